"""stintcox and stmgintcox from a request to their maximum and variance."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from engine.base.arrays import Mask
from engine.base.monitor import Monitor
from engine.covariates.wild_values import wild_value_notes
from engine.data.dataset import Dataset
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError
from engine.estimation.estimator import Estimator, Problem, Report, Solution
from engine.estimation.few_clusters import ClusterTerm
from engine.estimation.fit_cautions import fit_cautions
from engine.estimation.fitting import completed
from engine.estimation.iteration_log import FitLog
from engine.estimation.starting_values import starting_vector
from engine.estimation.variance import Precision, Units, with_variance
from engine.estimators.interval_cox import report
from engine.estimators.interval_cox.fitting import (
    empty_strata_note,
    event_fit,
    small_strata_caution,
    solve_events,
    without_terms,
)
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.preparation import (
    PreparedEvent,
    about_each,
    changing_variables,
    prepare_events,
)
from engine.estimators.interval_cox.request import IntervalRequest, recovered_request
from engine.estimators.interval_cox.stored import describe_model
from engine.estimators.interval_cox.variance import STEP_RESULTS, profile_precision, units_of
from engine.inference.cautions import OF_VARIANCE
from engine.inference.coefficient_table import TableStyle
from engine.inference.estimates import Estimates
from engine.inference.sample import Sample
from engine.inference.wald import ChiSquaredTest, coefficient_test
from engine.numerics import npmle
from engine.output.result import Note, warning
from engine.output.table import Cell
from engine.times.intervals.study import interval_study

# Format 1 kept no kinds of caution. These are how its cautions about the variance began.
_ON_VARIANCE_IN_FORMAT_1 = (
    "The standard errors did not",
    "There are no more clusters",
    "Too few subjects bear on",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class IntervalProblem(Problem[IntervalRequest]):
    events: Sequence[PreparedEvent]
    units: Units


@dataclass(frozen=True, eq=False, kw_only=True)
class IntervalSolution(Solution):
    model: IntervalModel
    arrays: Sequence[npmle.Problem]


class IntervalEstimator(Estimator[IntervalRequest, IntervalProblem, IntervalSolution]):
    cluster_term = ClusterTerm.ESTIMATED_STRATA

    def prepare(
        self, data: Dataset, chosen: Mask, request: IntervalRequest, monitor: Monitor
    ) -> IntervalProblem:
        request, events, notes = prepare_events(data, chosen, request, monitor)
        covariates = (name for event in request.events for name in event.variables)
        return IntervalProblem(
            data=data,
            request=request,
            rows=np.concatenate([event.records.rows for event in events]),
            variables=(*request.layout.variables, *covariates, *request.other_variables),
            notes=notes,
            events=events,
            units=units_of(data, request, [event.records for event in events]),
        )

    def review(self, problem: IntervalProblem) -> list[Note]:
        data, request, notes = problem.data, problem.request, []
        others = request.other_variables
        for asked, event in zip(request.events, problem.events, strict=True):
            study = interval_study(data, request.layout, event.records, [*asked.variables, *others], others)
            wild = wild_value_notes(data, event.design.coefficients, event.records.rows)
            notes += about_each(asked.label, [*study, *wild])
        return notes

    def solve(self, problem: IntervalProblem, log: FitLog) -> IntervalSolution:
        data, request, events = problem.data, problem.request, problem.events
        rule = request.hurried or request.convergence
        settings = npmle.Settings(full=request.full, technique=request.technique, **asdict(rule))
        null = _smaller_model(problem, settings, log, keep_main=False) if request.lr_model_test else None
        main = _smaller_model(problem, settings, log, keep_main=True) if request.lr_hazards_test else None
        title = "the full model" if null or main else "the model"
        solved = solve_events(data, request.layout, events, _with_starts(problem, settings), log, title)
        starts = np.cumsum([0, *(len(event.records.rows) for event in events[:-1])]).tolist()
        fits = tuple(event_fit(data, *job) for job in zip(events, solved, starts, strict=True))
        model = IntervalModel(request.layout, fits, request.event_variable)
        coefficients = tuple(c for event in fits for c in event.design.coefficients)
        b = np.concatenate([event.fit.coefficients for event in fits])
        log_likelihood = sum(event.fit.log_likelihood for event in fits)
        converged = all(event.fit.converged for event in fits)
        stored = describe_model(model, settings) | _counts(problem) | {"chi2vce": request.variance.kind}
        if not len(b):
            stored["ll_0"] = log_likelihood
        if main:
            stored["ll_c"] = main[0]
            if any(event.design.timed.free for event in fits):
                gain = max(2 * (log_likelihood - main[0]), 0.0)
                stored |= _hazards_results("LR", ChiSquaredTest(gain, len(b) - main[1]))
        cautions = (*fit_cautions(coefficients, converged), *filter(None, map(small_strata_caution, solved)))
        return IntervalSolution(
            title=f"{'Marginal interval' if request.event_variable else 'Interval'}-censored Cox regression",
            coefficients=coefficients,
            b=b,
            log_likelihood=log_likelihood,
            iterations=max(event.fit.iterations for event in fits),
            converged=converged,
            model=model,
            ratio="Hazard ratio",
            null_log_likelihood=null[0] if null else None,
            stored=stored,
            cautions=[warning(text) for text in cautions],
            notes=[
                *(note for one in solved for note in one.notes),
                *filter(None, map(empty_strata_note, fits)),
            ],
            arrays=[one.problem for one in solved],
        )

    def precision(self, problem: IntervalProblem, solution: IntervalSolution, log: FitLog) -> Precision:
        events, monitor = solution.model.events, log.variance()
        return profile_precision(events, solution.arrays, problem.units, problem.request, monitor)

    def further_tests(self, estimates: Estimates) -> dict[str, StoredValue]:
        model, request = estimates.model, estimates.request
        assert isinstance(model, IntervalModel) and isinstance(request, IntervalRequest)
        equations = {c.equation for event in model.events for c in event.design.timed.free}
        if not equations or request.lr_hazards_test:
            return {}
        return _hazards_results("Wald", coefficient_test(estimates, estimates.free(*equations).tolist()))

    def header(self, estimates: Estimates) -> Iterable[tuple[str, Cell]]:
        return report.header_items(estimates)

    def report(self, estimates: Estimates, style: TableStyle, *, ratios: bool) -> Report:
        return report.report(estimates)

    def upgraded(self, estimates: Estimates) -> Estimates:
        kinds = {
            text: OF_VARIANCE for text in estimates.cautions if text.startswith(_ON_VARIANCE_IN_FORMAT_1)
        }
        return replace(estimates, request=recovered_request(estimates), caution_kinds=kinds)

    def with_other_variance(
        self, estimates: Estimates, data: Dataset, request: IntervalRequest, log: FitLog
    ) -> tuple[Estimates, list[Note]]:
        """The variance of `request`, from the stored maximum. As in Stata, the model test stays as it was."""
        model = estimates.model
        assert isinstance(model, IntervalModel)
        records = [model.records(estimates, data, place) for place in range(len(model.events))]
        arrays = [
            e.design.problem(data, model.layout, own) for e, own in zip(model.events, records, strict=True)
        ]
        units = units_of(data, request, records)
        precision = profile_precision(model.events, arrays, units, request, log.variance())
        log.finish()
        used = dict.fromkeys([*estimates.sample.fingerprints, *request.other_variables])
        estimates = replace(
            estimates,
            request=request,
            sample=Sample.of(data, estimates.sample.locate(data), used),
            stored={name: value for name, value in estimates.stored.items() if name not in STEP_RESULTS},
        )
        estimates, notes = with_variance(estimates, precision, data, self.cluster_term)
        return completed(self, estimates), notes


def _with_starts(problem: IntervalProblem, settings: npmle.Settings) -> list[npmle.Settings]:
    """The settings of each event."""
    designs = [event.design for event in problem.events]
    values = starting_vector(problem.request.start, [c for design in designs for c in design.coefficients])
    if values is None:
        return [settings] * len(designs)
    edges = np.cumsum([len(design.free) for design in designs[:-1]], dtype=np.int64)
    return [replace(settings, initial=own) for own in np.split(values, edges)]


def _smaller_model(
    problem: IntervalProblem, settings: npmle.Settings, log: FitLog, *, keep_main: bool
) -> tuple[float, int]:
    """The log likelihood and number of coefficients of a model that a likelihood-ratio test needs."""
    title = "the main model" if keep_main else "the model without covariates"
    reduced = [without_terms(event, keep_main=keep_main) for event in problem.events]
    solved = solve_events(
        problem.data, problem.request.layout, reduced, [settings] * len(reduced), log, title
    )
    if not all(one.fit.converged for one in solved):
        message = f"There is no likelihood-ratio test, because {title} did not converge. Raise emiterate()."
        raise UserError(message, Code.NOT_ESTIMABLE, field="emiterate")
    return sum(one.fit.log_likelihood for one in solved), sum(len(one.design.free) for one in solved)


def _counts(problem: IntervalProblem) -> dict[str, StoredValue]:
    data, layout, events = problem.data, problem.request.layout, problem.events
    censoring: Counter[str] = Counter()
    for event in events:
        censoring.update(event.records.censoring_counts())
    last_rows = np.concatenate([event.records.last_rows for event in events])
    subjects = len(np.unique(data[layout.id].sort_key()[last_rows])) if len(events) > 1 else len(last_rows)
    stored: dict[str, StoredValue] = {"N": len(problem.rows), "N_sub": subjects, **censoring}
    if changing := dict.fromkeys(name for event in events for name in changing_variables(data, event)):
        stored |= {"tvvariables": " ".join(changing), "tvcovimpute": layout.imputation}
    return stored


def _hazards_results(kind: str, test: ChiSquaredTest) -> dict[str, StoredValue]:
    return {"chi2_tvc": test.chi2, "df_tvc": test.df, "p_tvc": test.p, "phtest": kind}
