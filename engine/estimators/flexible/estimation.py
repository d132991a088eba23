"""stpm from the data to Estimates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor, stoppable
from engine.covariates.collinearity import collinear_columns, omission_note, without_collinear
from engine.covariates.design_matrix import design_matrix
from engine.covariates.wild_values import wild_value_notes
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError, name_rows
from engine.estimation.few_clusters import cluster_remedies
from engine.estimators.flexible.cautions import fit_warnings
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.knots import KnotRule, place_knots
from engine.estimators.flexible.model import FlexibleModel
from engine.estimators.flexible.solver import fitting
from engine.estimators.flexible.variance import sandwich
from engine.inference.estimates import Estimates, spread
from engine.inference.sample import Sample
from engine.inference.wald import rank_of, wald_test
from engine.language.design import Design
from engine.language.references import expand_equations
from engine.language.terms import Term, variables_of
from engine.numerics.spline import Spline
from engine.output.result import Note
from engine.times.timing import Spans, choose_rows


@dataclass(frozen=True, eq=False)
class Request:
    rows: Mask
    terms: tuple[Term, ...]
    scale: str
    knots: KnotRule | None  # None with given_spline.
    line: str = ""
    varying_terms: tuple[Term, ...] = ()
    theta: float | None = 1.0
    interval: tuple[str, ...] = ()
    left: str = ""
    given_spline: tuple[str, ...] = ()
    offset: str = ""
    constant: bool = True
    orthogonal: bool = True
    robust: bool = False
    cluster: str = ""
    plan: Sequence[tuple[str, int]] = fitting.NEWTON
    iterations: int = 300

    @property
    def variables(self) -> list[str]:
        others = filter(None, (*self.given_spline, self.offset, self.cluster))
        return [*variables_of(self.terms + self.varying_terms), *others]


@stoppable
def estimate(
    data: Dataset, request: Request, monitor: Monitor, random: Callable[[], np.random.Generator]
) -> tuple[Estimates, list[Note]]:
    timing, rows, notes = choose_rows(
        data, request.rows, request.variables, request.interval, request.left, request.cluster
    )
    spans = timing.spans(data, rows)
    if not spans.events.any():
        raise UserError("There are no events in the rows used.", Code.NO_ROWS)
    if request.given_spline:
        _check_given_spline(data, request.given_spline[1], rows, spans)
    main, varying, on_references = _designs(data, request, rows)
    spline = _spline(request, spans, timing.weight_kind == "fweight", random)
    if spline is not None:
        # As in Royston's program, unless moving the origin of log time would change the model.
        spline = spline.with_plain_log_time(centred=not _absorbs_shifts(data, rows, main, varying, request))
    form = Form(
        timing,
        main,
        varying,
        request.scale,
        request.theta,
        spline,
        request.given_spline,
        request.offset,
        request.constant,
    )
    problem = form.problem(data, rows)
    robust = request.robust or bool(request.cluster) or timing.weight_kind == "pweight"
    fit = fitting.fit(problem, monitor, plan=request.plan, iterations=request.iterations, influence=robust)

    coefficients = Design(form.coefficients).marking("infinite", fit.infinite).coefficients
    warnings = fit_warnings(coefficients, fit, form, problem, request.line)
    cautions = [note.text for note in warnings]
    covariance, stored = fit.covariance, _stored(request, form, spans, fit) | {"vce": "oim"}
    found = None
    if fit.influence is not None:
        found = sandwich(data, rows, form, problem, fit.influence, request.cluster, coefficients)
        covariance, stored, cautions = found.matrix, stored | found.stored, [*cautions, *found.cautions]
    b, variance = spread(coefficients, fit.parameters, covariance)
    effects = [j for j, c in enumerate(coefficients) if c.is_free and c.parts]
    test = wald_test(b[effects], variance[np.ix_(effects, effects)])
    stored |= {"chi2": test.chi2, "df_m": test.df, "p": test.p, "chi2type": "Wald", "rank": rank_of(variance)}
    estimates = Estimates(
        "stpm",
        "Flexible parametric survival model",
        coefficients,
        b,
        variance,
        Sample.of(data, rows, dict.fromkeys([*timing.variables, *request.variables])),
        stored,
        FlexibleModel(form, float(spans.times.min()), float(spans.times.max())),
        ratio={"hazard": "Hazard ratio", "odds": "Odds ratio"}.get(request.scale, "")
        if request.theta == 1
        else "",
        cautions=tuple(cautions),
    )
    warnings += cluster_remedies(estimates, repeated_events=found.repeated_events) if found else []
    omitted = filter(None, [omission_note(coefficients), *on_references])
    return estimates, [*notes, *warnings, *omitted, *wild_value_notes(data, coefficients, rows)]


def _designs(data: Dataset, request: Request, rows: Ints) -> tuple[Design, Design, list[Note]]:
    (main, varying), notes = expand_equations((request.terms, request.varying_terms), data, rows)
    main, varying = main.in_equation("xb"), varying.in_equation("s0")
    if request.terms:
        main = without_collinear(main, data, rows, centre=request.constant)[0]
    if request.varying_terms:
        varying = without_collinear(varying, data, rows)[0]
    # Wherever it is shown, such a coefficient must not pass for a constant ratio.
    moving = {c.name for c in varying.coefficients}
    marked = (
        replace(c, heading=f"{c.heading} (varies with time)") if c.name in moving else c
        for c in main.coefficients
    )
    return replace(main, coefficients=tuple(marked)), varying, notes


def _spline(
    request: Request, spans: Spans, counted: bool, random: Callable[[], np.random.Generator]
) -> Spline | None:
    if request.knots is None:
        return None
    times, events = spans.times, spans.events
    spline = Spline.plain(
        place_knots(request.knots, times[events], spans.weights[events] if counted else None, random)
    )
    if spline.size > 1 and request.orthogonal:
        return spline.orthogonalised(np.log(times), spans.weights if counted else None)
    return spline


def _absorbs_shifts(data: Dataset, rows: Ints, main: Design, varying: Design, request: Request) -> bool:
    """Whether xb can make up for a constant added to the spline, in every group that has its own spline."""
    if request.constant and {c.name for c in varying.free} <= {c.name for c in main.free}:
        return True
    ones = np.ones((len(rows), 1))
    columns = np.hstack([design_matrix(main, data, rows), design_matrix(varying, data, rows), ones])
    return bool(collinear_columns(columns, centre=request.constant)[len(main.free) :].all())


def _check_given_spline(data: Dataset, slope: str, rows: Ints, spans: Spans) -> None:
    second_time = (spans.entry > 0) | ((spans.left > 0) & (spans.left < spans.right) & spans.events)
    if second_time.any():
        raise UserError(
            "spline() gives the baseline at one time a row, but late entry or an interval needs it "
            "at two in "
            f"{name_rows(rows[second_time])}.",
            Code.BAD_DATA,
            field="spline",
        )
    if (falling := (data.numbers(slope)[rows] <= 0) & (spans.left == spans.right)).any():
        message = f"{slope} must be positive at every event, and is not in {name_rows(rows[falling])}."
        raise UserError(message, Code.BAD_DATA, field="spline")


def _stored(request: Request, form: Form, spans: Spans, fit: fitting.Fit) -> dict[str, StoredValue]:
    timing, exact, early = form.timing, spans.left == spans.right, spans.left == 0
    counts: Floats = spans.weights if timing.weight_kind == "fweight" else np.ones(len(exact))
    kinds = {"N_unc": exact, "N_lc": early, "N_rc": ~spans.events, "N_int": spans.events & ~exact & ~early}
    kinds |= {"N_fail": spans.events, "N_late": spans.entry > 0}
    texts = {
        "cmdline": request.line,
        "depvar": " ".join(timing.time_variables),
        "scale": form.scale,
        "left": timing.left,
        "offset": form.offset,
        "stratify": " ".join(map(str, request.varying_terms)),
        "wtype": timing.weight_kind,
        "technique": " ".join(name for name, _ in request.plan),
        "properties": "b V",
        "predict": "predict",
        "marginsnotok": "martingale deviance",
    }
    stored: dict[str, StoredValue] = {
        "N": float(counts.sum()),
        **{name: float(counts @ kind) for name, kind in kinds.items()},
        "ll": fit.log_likelihood,
        "dev": -2 * fit.log_likelihood,
        "aic": 2 * (len(fit.parameters) - fit.log_likelihood),
        "k": len(form.coefficients),
        "ic": fit.iterations,
        "converged": int(fit.converged),
        **{name: text for name, text in texts.items() if text},
    }
    if form.scale == "odds":
        stored["theta"] = float(np.exp(form.scale_at(fit.parameters).log_theta))
    if form.spline is not None:
        knots, names = form.spline.knots.tolist(), [*form.spline_equations, "_cons"]
        stored |= {"df": form.spline.size, "Q": Matrix.of(form.spline.transform, names, names)}
        stored |= {"knots": " ".join(map(repr, knots[1:-1])), "bknots": f"{knots[0]!r} {knots[-1]!r}"}
    return stored
