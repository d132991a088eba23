"""streg and stintreg from a request to their maximum and variance."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor, NotEstimable
from engine.covariates.collinearity import without_collinear
from engine.data.dataset import Dataset
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError, name_rows
from engine.estimation.estimator import Estimator, Problem, Report, Solution
from engine.estimation.fit_cautions import fit_cautions, vague_caution
from engine.estimation.iteration_log import FitLog
from engine.estimation.starting_values import starting_vector
from engine.estimation.variance import Influence, Precision, Units
from engine.estimators.parametric import report, solver
from engine.estimators.parametric.form import METRICS, NAMES, Form, capitalised
from engine.estimators.parametric.model import DistributionModel
from engine.estimators.parametric.request import ParametricRequest
from engine.inference.coefficient_table import TableStyle
from engine.inference.estimates import Estimates
from engine.inference.metrics import TIME_RATIO
from engine.inference.request import Convergence
from engine.language.design import Coefficient, Design
from engine.language.references import expand_equations
from engine.numerics.wide import by_records, product
from engine.output.result import Note, warning
from engine.output.table import Cell
from engine.postestimation.parametric import fingerprint_of_spans
from engine.times.timing import Spans, Timing


@dataclass(frozen=True, eq=False, kw_only=True)
class ParametricProblem(Problem[ParametricRequest]):
    form: Form
    spans: Spans
    arrays: solver.Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class ParametricSolution(Solution):
    fit: solver.Fit


class ParametricEstimator(Estimator[ParametricRequest, ParametricProblem, ParametricSolution]):
    def prepare(
        self, data: Dataset, chosen: Mask, request: ParametricRequest, monitor: Monitor
    ) -> ParametricProblem:
        timing = request.timing
        rows, notes = timing.usable_rows(data, chosen, request.variables)
        spans = timing.spans(data, rows)
        if not spans.events.any():
            cause = f"{timing.interval[1]} is always empty" if timing.interval else "every record is censored"
            raise UserError(f"There are no events: {cause} in the rows used.", Code.NO_ROWS)
        timing, on_narrow = _with_epsilon_if_needed(timing, data, rows, spans)
        designs, on_references = _designs(data, rows, request)
        form = Form(timing, request.distribution, request.metric, designs, request.offset)
        if not any(design.free for design in designs):
            raise UserError(
                "With no covariates and no constant there is nothing to estimate.", field="noconstant"
            )
        return ParametricProblem(
            data=data,
            request=request,
            rows=rows,
            variables=(*timing.variables, *request.variables),
            notes=(*notes, on_narrow, *on_references),
            form=form,
            spans=spans,
            arrays=form.problem(data, rows, spans),
        )

    def review(self, problem: ParametricProblem) -> list[Note]:
        request = problem.request
        return request.timing.study_notes(
            problem.data, problem.rows, request.variables, request.variance.cluster, problem.form.coefficients
        )

    def solve(self, problem: ParametricProblem, log: FitLog) -> ParametricSolution:
        form, times = problem.form, problem.spans.times
        fit = _maximum(problem, *log.stage())
        coefficients = Design(form.coefficients).marking("infinite", fit.infinite).coefficients
        vague = vague_caution(Design(coefficients).free, fit.vague)
        fingerprint = fingerprint_of_spans(form.timing, problem.data, problem.rows)
        return ParametricSolution(
            title=f"{capitalised(NAMES[form.distribution])} {METRICS[form.metric]} regression",
            coefficients=coefficients,
            b=fit.parameters,
            log_likelihood=fit.log_likelihood,
            iterations=fit.iterations,
            converged=fit.converged,
            model=DistributionModel(form, float(times.min()), float(times.max()), fingerprint),
            ratio="Hazard ratio" if form.metric == "hazard" else TIME_RATIO,
            null_log_likelihood=None if math.isnan(fit.null_log_likelihood) else fit.null_log_likelihood,
            tested_equations=[_main_equation(problem.request)],
            stored=_stored(problem, fit),
            cautions=[warning(text) for text in (*fit_cautions(coefficients, fit.converged), *vague)],
            fit=fit,
        )

    def precision(self, problem: ParametricProblem, solution: ParametricSolution, log: FitLog) -> Precision:
        request, arrays, covariance = problem.request, problem.arrays, solution.fit.covariance
        if not request.variance.is_robust:
            return Precision(covariance)
        by_equation = solver.scores(arrays, solution.b)

        def scores(part: slice) -> Floats:
            columns = []
            for equation, design in enumerate(arrays.designs):
                own = by_equation[part, equation, None]
                columns += (
                    [design[part] * own, own] if arrays.has_constant(equation) else [design[part] * own]
                )
            return np.hstack(columns)

        units = Units.of(problem.data, problem.rows, request.variance.cluster, request.timing)
        influence = product(by_records(scores, len(by_equation), len(covariance)), covariance)
        leverage = units.leverage(arrays.designs, problem.spans.events.astype(np.float64))
        covariates = [c for c in solution.coefficients if c.is_free and c.parts]
        return Precision(covariance, Influence(units, [influence], [leverage], covariates))

    def header(self, estimates: Estimates) -> Iterable[tuple[str, Cell]]:
        return report.header_items(estimates)

    def report(self, estimates: Estimates, style: TableStyle, *, ratios: bool) -> Report:
        return report.report(estimates, style, ratios=ratios)


def _with_epsilon_if_needed(
    timing: Timing, data: Dataset, rows: Ints, spans: Spans
) -> tuple[Timing, Note | None]:
    """Where no interval is narrow, the likelihood is that of any other model of these times."""
    plain = replace(timing, epsilon=0.0)
    exact = rows[spans.left == spans.right] if timing.epsilon else rows[:0]
    given = plain.spans(data, exact)
    if not len(narrow := exact[given.left != given.right]):
        return plain, None
    text = f"Intervals narrower than {timing.epsilon:g} count as exact times: {name_rows(narrow)}."
    return timing, Note(text)


def _main_equation(request: ParametricRequest) -> str:
    """As in Stata, it is named after the time variable."""
    name = request.timing.time_variables[0]
    return "main" if name in solver.DISTRIBUTIONS[request.distribution].ancillary else name


def _designs(data: Dataset, rows: Ints, request: ParametricRequest) -> tuple[tuple[Design, ...], list[Note]]:
    expanded, notes = expand_equations(request.equations, data, rows)
    names = (_main_equation(request), *solver.DISTRIBUTIONS[request.distribution].ancillary)
    designs = []
    for place, (name, design) in enumerate(zip(names, expanded, strict=True)):
        has_constant = request.constant or place > 0
        if design.coefficients:
            design = without_collinear(design, data, rows, centre=has_constant)
        if not place:  # Wherever it is shown, such a coefficient must not pass for a constant ratio.
            design = design.marked_as_varying({name for other in expanded[1:] for name in other.variables})
        if has_constant:
            design = replace(
                design, coefficients=(*design.coefficients, Coefficient("_cons", heading="Constant"))
            )
        designs.append(design.in_equation(name))
    return tuple(designs), notes


def _maximum(problem: ParametricProblem, monitor: Monitor) -> solver.Fit:
    request, name = problem.request, NAMES[problem.request.distribution]
    start = starting_vector(request.start, problem.form.coefficients)
    try:
        fit = solver.fit(
            problem.arrays, monitor, settings=solver.Settings(**asdict(request.convergence)), start=start
        )
    except solver.AncillaryNotEstimable as error:
        where = "" if error.rows is None else f" It does so in {name_rows(problem.rows[error.rows])}."
        raise NotEstimable(str(error).replace("The model", f"The {name} model", 1) + where) from None
    is_cut_short = request.convergence.iterations <= min(fit.iterations, Convergence.iterations - 1)
    if request.distribution == "ggamma" and not (fit.converged or is_cut_short):
        raise NotEstimable(
            "The generalised gamma model did not converge: its likelihood is too flat in kappa for these "
            "data. Choose a distribution with fewer parameters, such as the Weibull or the lognormal."
        )
    return fit


def _stored(problem: ParametricProblem, fit: solver.Fit) -> dict[str, StoredValue]:
    request, form, timing = problem.request, problem.form, problem.request.timing
    stored: dict[str, StoredValue] = {**problem.spans.counts(are_frequencies=timing.weight_kind == "fweight")}
    stored |= (
        {"N_sub": stored["N"]} if timing.interval else timing.records(problem.data, problem.rows).counts()
    )
    lone = report.lone_parameters(form, fit.parameters)
    texts = {
        "cmd2": "stintreg" if timing.interval else "streg",
        "depvar": " ".join(timing.time_variables),
        "distribution": form.distribution,
        "frm2": form.metric,
        "strata": request.stratum,
        "offset": form.offset,
        "wtype": timing.weight_kind,
        "wexp": timing.weight and f"= {timing.weight}",
    }
    sizes = {"k_eq": len(form.designs), "k_aux": len(lone)}
    return {**stored, **sizes, **lone, **{name: text for name, text in texts.items() if text}}
