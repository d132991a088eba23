"""Each covariate of a fitted Cox model fitted alone, with everything else about the model kept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor
from engine.covariates.collinearity import without_collinear
from engine.data.dataset import Dataset
from engine.errors import listed
from engine.estimation.fit_cautions import fit_cautions
from engine.estimators.cox import solver
from engine.estimators.cox import variance as cox_variance
from engine.estimators.cox.model import cox_model
from engine.estimators.interval_cox import variance as interval_variance
from engine.estimators.interval_cox.fitting import event_fit, solve_events
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.preparation import PreparedEvent
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Outcome
from engine.language.design import Coefficient, Design
from engine.numerics import npmle

Names = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Fit:
    free: Sequence[Coefficient]
    b: Floats
    variance: Floats
    converged: bool
    cautions: tuple[str, ...]


def linked_variables(outcome: Outcome) -> list[Names]:
    """The covariates in groups, of which no two share a term."""
    order = list(dict.fromkeys(name for design in outcome.designs for name in design.variables))
    groups = {name: {name} for name in order}
    for coefficient in (c for design in outcome.designs for c in design.coefficients):
        joined = set().union(*(groups[part.variable] for part in coefficient.parts))
        groups |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(tuple(sorted(groups[name], key=order.index)) for name in order))


def unadjusted_estimates(estimates: Estimates, data: Dataset, monitor: Monitor, *, adjust: bool) -> Estimates:
    """The coefficients of `estimates`, each from its own fit. Covariances between two fits are left at zero.

    `adjust` is stcox's factor n/(n - 1). The events of a marginal model take their turns side by side.
    """
    turns = list(zip_longest(*map(linked_variables, estimates.model.outcomes()), fillvalue=()))
    places = {name: place for place, name in enumerate(estimates.names)}
    coefficients = [replace(c, status="omitted") if c.is_free else c for c in estimates.coefficients]
    b, variance = np.zeros_like(estimates.b), np.zeros_like(estimates.V)
    cautions: list[str] = []
    for done, turn in enumerate(turns):
        monitor.progress(done, len(turns))
        if isinstance(estimates.model, IntervalModel):
            fit = _interval_fit(estimates, estimates.model, data, turn, _Quiet(monitor))
        else:
            fit = _cox_fit(estimates, data, turn[0], _Quiet(monitor), adjust)
        own = [places[c.full_name] for c in fit.free]
        b[own], variance[np.ix_(own, own)] = fit.b, fit.variance
        for place, coefficient in zip(own, fit.free, strict=True):
            coefficients[place] = coefficient
        names = listed(list(dict.fromkeys(name for group in turn for name in group)))
        found = (*fit_cautions(fit.free, fit.converged), *fit.cautions)
        cautions += [f"Unadjusted model of {names}: {text}" for text in found]
    monitor.progress(len(turns), len(turns))
    return replace(estimates, coefficients=tuple(coefficients), b=b, V=variance, cautions=tuple(cautions))


class _Quiet(Monitor):
    """Heeds Cancel, and keeps one fit's progress from passing for that of all. It is a FitLog too."""

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor

    def check(self) -> None:
        self.monitor.check()

    def iteration(self, number: int, step: str, log_likelihood: float) -> None:
        self.check()

    def progress(self, done: int, total: int) -> None:
        self.check()

    def stage(self, title: str, events: Sequence[str]) -> list[Monitor]:
        return [self] * len(events)

    def variance(self) -> Monitor:
        return self

    def finish(self) -> None:
        self.check()


def _only(design: Design, names: Names) -> Design:
    """What was collinear or infinite beside the other covariates may not be so alone."""
    kept = (c for c in design.coefficients if c.parts[0].variable in names)
    fresh = (replace(c, status="estimated") if c.status in ("omitted", "infinite") else c for c in kept)
    return replace(design, coefficients=tuple(fresh))


def _cox_fit(estimates: Estimates, data: Dataset, names: Names, monitor: Monitor, adjust: bool) -> _Fit:
    model = cox_model(estimates)
    terms = replace(model.terms, main=_only(model.terms.main, names), timed=_only(model.terms.timed, names))
    records, kind = model.records(estimates, data), str(estimates.e("vce"))
    problem = terms.problem(data, records)
    fit = solver.fit(problem, solver.Settings(), monitor)
    cluster = str(estimates.e("clustvar")) if kind == "cluster" else ""
    marked = Design(terms.coefficients).marking("infinite", fit.infinite).marking("omitted", fit.unidentified)
    variance = cox_variance.estimate_variance(
        data, records, problem, fit, kind, cluster, adjust=adjust, coefficients=marked.free
    )
    kept = ~fit.unidentified
    matrix = variance.matrix[np.ix_(kept, kept)]
    cautions = (*cox_variance.theta_caution(fit, terms.shared), *variance.cautions)
    return _Fit(marked.free, fit.coefficients[kept], matrix, fit.converged, cautions)


def _interval_fit(
    estimates: Estimates, model: IntervalModel, data: Dataset, turn: Sequence[Names], log: _Quiet
) -> _Fit:
    events = []
    for number, (event, names) in enumerate(zip(model.events, turn, strict=True)):
        records, design = model.records(estimates, data, number), event.design
        strata = design.stratum_codes(data, records.rows)
        main, timed = (
            without_collinear(part, data, records.rows, strata)[0] if part.coefficients else part
            for part in (_only(design.main, names), _only(design.timed, names))
        )
        events.append(PreparedEvent(replace(design, main=main, timed=timed), records, ()))
    settings, request = _interval_choices(estimates)
    solved = solve_events(data, model.layout, events, [settings] * len(events), log, "")
    fits = [event_fit(data, event, one, 0) for event, one in zip(events, solved, strict=True)]
    clusters = interval_variance.cluster_codes(data, model.layout, [e.records for e in events], request)
    variance = interval_variance.estimate_variance(fits, [s.problem for s in solved], clusters, request, log)
    return _Fit(
        [c for one in solved for c in one.design.free],
        np.concatenate([one.fit.coefficients for one in solved]),
        variance.matrix,
        all(one.fit.converged for one in solved),
        variance.cautions,
    )


def _interval_choices(
    estimates: Estimates,
) -> tuple[npmle.Settings, interval_variance.VarianceRequest]:
    number, stored = estimates.number, estimates.stored
    settings = npmle.Settings(
        full=stored["intervals"] == "full",
        technique="em" if stored["technique"] == "em" else "newton",
        iterations=int(number("emiterate")),
        tolerance=number("emtolerance"),
        likelihood_tolerance=number("emltolerance"),
        gradient_tolerance=None if math.isnan(number("emhsgtolerance")) else number("emhsgtolerance"),
    )
    request = interval_variance.VarianceRequest(
        str(stored["vce"]),
        str(stored.get("clustvar", "")),
        number("delta") if "delta" in stored else None,
        int(number("vceiterate")),
        number("vcetolerance"),
    )
    return settings, request
