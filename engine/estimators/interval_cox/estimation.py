"""stintcox and stmgintcox from the data to Estimates."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.covariates.collinearity import omission_note
from engine.data.dataset import Dataset
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError
from engine.estimation.fit_cautions import fit_cautions
from engine.estimators.interval_cox import variance
from engine.estimators.interval_cox.fitting import (
    FitLog,
    empty_strata_note,
    event_fit,
    small_strata_caution,
    solve_events,
    without_terms,
)
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.preparation import (
    EventRequest,
    PreparedEvent,
    changing_variables,
    prepare_event,
)
from engine.estimators.interval_cox.references import with_shared_references
from engine.estimators.interval_cox.stored import describe_model
from engine.estimators.interval_cox.variance import VarianceRequest, cluster_codes, estimate_variance
from engine.inference.estimates import Estimates, spread
from engine.inference.sample import Sample
from engine.inference.wald import ChiSquaredTest, rank_of, wald_test
from engine.language.design import Coefficient
from engine.numerics.npmle import Problem, Settings
from engine.output.result import Note
from engine.times.intervals.layout import Layout

TITLES = {
    "stintcox": "Interval-censored Cox regression",
    "stmgintcox": "Marginal interval-censored Cox regression",
}


@dataclass(frozen=True, eq=False)
class Request:
    command: str
    line: str
    layout: Layout
    events: Sequence[EventRequest]
    settings: Settings
    variance: VarianceRequest
    event_variable: str = ""
    initial: Callable[[Sequence[Coefficient]], Floats] | None = None  # Gives one value for each coefficient.
    lr_model_test: bool = False
    lr_hazards_test: bool = False


def estimate(data: Dataset, request: Request, log: FitLog) -> tuple[Estimates, list[Note]]:
    layout = request.layout
    also = [name for name in (request.variance.cluster, request.event_variable) if name]
    events = with_shared_references(
        request.events, lambda e: prepare_event(data, layout, e, also, log.monitor)
    )
    log.monitor.check()
    clusters = cluster_codes(data, layout, [event.records for event in events], request.variance)
    notes = [note for event in events for note in event.notes]
    notes += filter(None, [omission_note([c for event in events for c in event.design.coefficients])])
    smaller = _smaller_models(data, request, events, log)
    title = "the full model" if smaller else "the model"
    solved = solve_events(data, layout, events, _settings(request, events), log, title)
    starts = np.cumsum([0, *(len(event.records.rows) for event in events[:-1])]).tolist()
    fits = tuple(event_fit(data, *job) for job in zip(events, solved, starts, strict=True))
    notes += [note for one in solved for note in one.notes] + [*filter(None, map(empty_strata_note, fits))]
    model = IntervalModel(layout, fits, request.event_variable)
    log.monitor.check()

    coefficients = tuple(c for event in fits for c in event.design.coefficients)
    free_b = np.concatenate([event.fit.coefficients for event in fits])
    rows = np.concatenate([event.records.rows for event in events])
    used = [*layout.variables, *(name for event in request.events for name in event.variables), *also]
    stored = (
        describe_model(model, request.settings) | _counts(data, layout, events) | {"cmdline": request.line}
    )
    stored |= {name: log_likelihood for name, (log_likelihood, _) in smaller.items()}
    if changing := list(dict.fromkeys(name for event in events for name in changing_variables(data, event))):
        stored |= {"tvvariables": " ".join(changing), "tvcovimpute": layout.imputation}
    log.monitor.check()
    estimates = Estimates(
        request.command,
        TITLES[request.command],
        coefficients,
        *spread(coefficients, free_b, np.zeros((len(free_b),) * 2)),
        Sample.of(data, rows, dict.fromkeys(used)),
        stored,
        model,
        ratio="Hazard ratio",
        cautions=(
            *fit_cautions(coefficients, all(event.fit.converged for event in fits)),
            *filter(None, map(small_strata_caution, solved)),
        ),
    )
    estimates = _with_variance(
        estimates, model, [one.problem for one in solved], clusters, request.variance, log
    )
    return _with_tests(estimates, model, {name: free for name, (_, free) in smaller.items()}), notes


def reestimate_variance(
    estimates: Estimates, data: Dataset, request: VarianceRequest, log: FitLog
) -> Estimates:
    """Another vce() from the stored fit. As in Stata, the model test stays that of the estimation."""
    model = estimates.model
    assert isinstance(model, IntervalModel)
    if request.is_robust and "LR" in (estimates.stored.get("chi2type"), estimates.stored.get("phtest")):
        raise UserError(
            "Robust standard errors do not go with this fit's likelihood-ratio test.", field="vce"
        )
    records = [model.records(estimates, data, place) for place in range(len(model.events))]
    problems = [
        event.design.problem(data, model.layout, own)
        for event, own in zip(model.events, records, strict=True)
    ]
    clusters = cluster_codes(data, model.layout, records, request)
    estimates = _with_variance(estimates, model, problems, clusters, request, log)
    if request.cluster:
        used = [*estimates.sample.fingerprints, request.cluster]
        estimates = replace(estimates, sample=Sample.of(data, estimates.sample.locate(data), used))
    if estimates.stored.get("phtest") != "Wald":
        return estimates
    return replace(estimates, stored={**estimates.stored, **_hazards_test(estimates, model, None)})


def _settings(request: Request, events: Sequence[PreparedEvent]) -> list[Settings]:
    if request.initial is None:
        return [request.settings] * len(events)
    coefficients = [c for event in events for c in event.design.coefficients]
    values = request.initial(coefficients)[[c.is_free for c in coefficients]]
    edges = np.cumsum([len(event.design.free) for event in events[:-1]], dtype=np.int64)
    return [replace(request.settings, initial=own) for own in np.split(values, edges)]


def _smaller_models(
    data: Dataset, request: Request, events: Sequence[PreparedEvent], log: FitLog
) -> dict[str, tuple[float, int]]:
    """The log likelihood and number of coefficients of each model that a likelihood-ratio test needs."""
    wanted = [("ll_0", "the model without covariates", False)] * request.lr_model_test
    wanted += [("ll_c", "the main model", True)] * request.lr_hazards_test
    found = {}
    for name, title, keep_main in wanted:
        reduced = [without_terms(event, keep_main=keep_main) for event in events]
        solved = solve_events(data, request.layout, reduced, [request.settings] * len(events), log, title)
        if not all(one.fit.converged for one in solved):
            message = (
                f"There is no likelihood-ratio test, because {title} did not converge. Raise emiterate()."
            )
            raise UserError(message, Code.NOT_ESTIMABLE, field="emiterate")
        found[name] = (
            sum(one.fit.log_likelihood for one in solved),
            sum(len(one.design.free) for one in solved),
        )
    return found


def _counts(data: Dataset, layout: Layout, events: Sequence[PreparedEvent]) -> dict[str, StoredValue]:
    censoring: Counter[str] = Counter()
    for event in events:
        censoring.update(event.records.censoring_counts())
    last_rows = np.concatenate([event.records.last_rows for event in events])
    subjects = len(np.unique(data[layout.id].sort_key()[last_rows])) if len(events) > 1 else len(last_rows)
    return {"N": sum(len(event.records.rows) for event in events), "N_sub": subjects, **censoring}


def _with_variance(
    estimates: Estimates,
    model: IntervalModel,
    problems: Sequence[Problem],
    clusters: Sequence[Ints],
    request: VarianceRequest,
    log: FitLog,
) -> Estimates:
    found = estimate_variance(model.events, problems, clusters, request, log.variance())
    log.finish()
    _, matrix = spread(estimates.coefficients, estimates.b[estimates.free()], found.matrix)
    kept = {name: value for name, value in estimates.stored.items() if name not in variance.STORED_NAMES}
    cautions = [text for text in estimates.cautions if not text.startswith(variance.CAUTIONS)]
    stored = kept | found.stored | {"rank": rank_of(matrix)}
    return replace(estimates, V=matrix, stored=stored, cautions=(*cautions, *found.cautions))


def _with_tests(estimates: Estimates, model: IntervalModel, smaller: dict[str, int]) -> Estimates:
    """`smaller` gives the number of coefficients of the models in e(ll_0) and e(ll_c)."""
    free = estimates.free()
    test = _likelihood_ratio(estimates, "ll_0", 0) if "ll_0" in smaller else _wald(estimates, free)
    stored = {
        **estimates.stored,
        "chi2": test.chi2,
        "df_m": test.df,
        "p": test.p,
        "chi2type": "LR" if "ll_0" in smaller else "Wald",
        "chi2vce": estimates.e("vce"),
    }
    if not len(free):
        stored["ll_0"] = stored["ll"]
    if any(event.design.timed.free for event in model.events):
        stored |= _hazards_test(estimates, model, smaller.get("ll_c"))
    return replace(estimates, stored=stored)


def _hazards_test(
    estimates: Estimates, model: IntervalModel, main_size: int | None
) -> dict[str, StoredValue]:
    timed = estimates.free(*{c.equation for event in model.events for c in event.design.timed.free})
    test = _wald(estimates, timed) if main_size is None else _likelihood_ratio(estimates, "ll_c", main_size)
    return {
        "chi2_tvc": test.chi2,
        "df_tvc": test.df,
        "p_tvc": test.p,
        "phtest": "Wald" if main_size is None else "LR",
    }


def _wald(estimates: Estimates, positions: Ints) -> ChiSquaredTest:
    return wald_test(estimates.b[positions], estimates.V[np.ix_(positions, positions)])


def _likelihood_ratio(estimates: Estimates, smaller: str, its_size: int) -> ChiSquaredTest:
    gain = estimates.number("ll") - estimates.number(smaller)
    return ChiSquaredTest(max(2 * gain, 0.0), len(estimates.free()) - its_size)
