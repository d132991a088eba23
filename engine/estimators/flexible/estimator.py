"""stpm from a request to its maximum and variance."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.base.monitor import Monitor
from engine.covariates.collinearity import collinear_columns, without_collinear
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError, name_rows
from engine.estimation.estimator import Estimator, Problem, Report, Solution
from engine.estimation.iteration_log import FitLog
from engine.estimation.variance import Influence, Precision, Units
from engine.estimators.flexible import report
from engine.estimators.flexible.cautions import fit_warnings
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.knots import KnotRule, place_knots
from engine.estimators.flexible.model import FlexibleModel
from engine.estimators.flexible.request import FlexibleRequest, recovered_request
from engine.estimators.flexible.solver import fitting
from engine.estimators.flexible.solver.problem import Problem as Arrays
from engine.inference.coefficient_table import TableStyle
from engine.inference.estimates import Estimates
from engine.language.design import VARYING_MARK, Design
from engine.language.references import expand_equations
from engine.numerics.spline import Spline
from engine.output.result import Note
from engine.output.table import Cell
from engine.times.timing import Spans

_RATIOS = {"hazard": "Hazard ratio", "odds": "Odds ratio"}


@dataclass(frozen=True, eq=False, kw_only=True)
class FlexibleProblem(Problem[FlexibleRequest]):
    form: Form
    spans: Spans
    arrays: Arrays


@dataclass(frozen=True, eq=False, kw_only=True)
class FlexibleSolution(Solution):
    fit: fitting.Fit


class FlexibleEstimator(Estimator[FlexibleRequest, FlexibleProblem, FlexibleSolution]):
    def prepare(
        self, data: Dataset, chosen: Mask, request: FlexibleRequest, monitor: Monitor
    ) -> FlexibleProblem:
        timing = request.timing
        rows, notes = timing.usable_rows(data, chosen, request.variables)
        spans = timing.spans(data, rows)
        if not spans.events.any():
            raise UserError("There are no events in the rows used.", Code.NO_ROWS)
        if request.given_spline:
            _check_given_spline(data, request.given_spline[1], rows, spans)
        main, varying, on_references = _designs(data, request, rows)
        spline = _spline(request, spans)
        if spline is not None:
            # As in Royston's program, unless moving the origin of log time would change the model.
            spline = spline.with_plain_log_time(
                centred=not _absorbs_shifts(data, rows, main, varying, request)
            )
            if request.knots and request.knots.field == "knots":
                request = replace(request, knots=KnotRule.of_spline(spline))  # Chosen knots stay in a refit.
        form = Form(
            timing=timing,
            main=main,
            varying=varying,
            scale=request.scale,
            theta=request.theta,
            spline=spline,
            given_spline=request.given_spline,
            offset=request.offset,
            constant=request.constant,
        )
        return FlexibleProblem(
            data=data,
            request=request,
            rows=rows,
            variables=(*timing.variables, *request.variables),
            notes=(*notes, *on_references),
            form=form,
            spans=spans,
            arrays=form.problem(data, rows),
        )

    def review(self, problem: FlexibleProblem) -> list[Note]:
        request = problem.request
        return request.timing.study_notes(
            problem.data, problem.rows, request.variables, request.variance.cluster, problem.form.coefficients
        )

    def solve(self, problem: FlexibleProblem, log: FitLog) -> FlexibleSolution:
        request, form, times = problem.request, problem.form, problem.spans.times
        fit = fitting.fit(
            problem.arrays,
            *log.stage(),
            plan=request.techniques,
            iterations=request.convergence.iterations,
            influence=request.variance.is_robust,
        )
        coefficients = Design(form.coefficients).marking("infinite", fit.infinite).coefficients
        return FlexibleSolution(
            title="Flexible parametric survival model",
            coefficients=coefficients,
            b=fit.parameters,
            log_likelihood=fit.log_likelihood,
            iterations=fit.iterations,
            converged=fit.converged,
            model=FlexibleModel(form, float(times.min()), float(times.max())),
            ratio=_RATIOS.get(request.scale, "") if request.theta == 1 else "",
            stored=_stored(problem, fit),
            cautions=fit_warnings(coefficients, fit, form, problem.arrays),
            fit=fit,
        )

    def precision(self, problem: FlexibleProblem, solution: FlexibleSolution, log: FitLog) -> Precision:
        request, arrays, fit = problem.request, problem.arrays, solution.fit
        if fit.influence is None:
            return Precision(fit.covariance)
        units = Units.of(problem.data, problem.rows, request.variance.cluster, request.timing)
        blocks = (arrays.varying[:, :-1], arrays.x[:, : len(problem.form.main.free)])
        leverage = units.leverage(blocks, problem.spans.events.astype(np.float64))
        effects = [c for c in solution.coefficients if c.is_free and c.parts and c.equation in ("s0", "xb")]
        return Precision(fit.covariance, Influence(units, [fit.influence], [leverage], effects))

    def header(self, estimates: Estimates) -> Iterable[tuple[str, Cell]]:
        return report.header_items(estimates)

    def report(self, estimates: Estimates, style: TableStyle, *, ratios: bool) -> Report:
        return report.report(estimates, ratios=ratios)

    def upgraded(self, estimates: Estimates) -> Estimates:
        return replace(estimates, request=recovered_request(estimates))


def _designs(data: Dataset, request: FlexibleRequest, rows: Ints) -> tuple[Design, Design, list[Note]]:
    (main, varying), notes = expand_equations(
        (request.covariates, request.timed), data, rows, share=request.shares_references
    )
    main, varying = main.in_equation("xb"), varying.in_equation("s0")
    if request.covariates:
        main = without_collinear(main, data, rows, centre=request.constant)
    if request.timed:
        varying = without_collinear(varying, data, rows)
    # Wherever it is shown, such a coefficient must not pass for a constant ratio.
    moving = {c.name for c in varying.coefficients}
    marked = (
        replace(c, heading=c.heading + VARYING_MARK) if c.name in moving else c for c in main.coefficients
    )
    return replace(main, coefficients=tuple(marked)), varying, notes


def _spline(request: FlexibleRequest, spans: Spans) -> Spline | None:
    if request.knots is None:
        return None
    counts = spans.weights if request.timing.weight_kind == "fweight" else None
    events = spans.events
    spline = Spline.plain(
        place_knots(request.knots, spans.times[events], None if counts is None else counts[events])
    )
    return (
        spline.orthogonalised(np.log(spans.times), counts)
        if spline.size > 1 and request.orthogonal
        else spline
    )


def _absorbs_shifts(
    data: Dataset, rows: Ints, main: Design, varying: Design, request: FlexibleRequest
) -> bool:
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


def _stored(problem: FlexibleProblem, fit: fitting.Fit) -> dict[str, StoredValue]:
    request, form, timing = problem.request, problem.form, problem.request.timing
    texts = {
        "depvar": " ".join(timing.time_variables),
        "scale": form.scale,
        "left": timing.left,
        "offset": form.offset,
        "stratify": " ".join(map(str, request.timed)),
        "wtype": timing.weight_kind,
        "technique": " ".join(name for name, _ in request.techniques),
        "predict": "predict",
        "marginsnotok": "martingale deviance",
    }
    stored: dict[str, StoredValue] = {
        **problem.spans.counts(are_frequencies=timing.weight_kind == "fweight"),
        "dev": -2 * fit.log_likelihood,
        "aic": 2 * (len(fit.parameters) - fit.log_likelihood),
        **{name: text for name, text in texts.items() if text},
    }
    if form.scale == "odds":
        stored["theta"] = float(np.exp(form.scale_at(fit.parameters).log_theta))
    if form.spline is not None:
        knots, names = form.spline.knots.tolist(), [*form.spline_equations, "_cons"]
        stored |= {"df": form.spline.size, "Q": Matrix.of(form.spline.transform, names, names)}
        stored |= {"knots": " ".join(map(repr, knots[1:-1])), "bknots": f"{knots[0]!r} {knots[-1]!r}"}
    return stored
