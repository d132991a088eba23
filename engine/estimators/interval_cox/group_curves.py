"""Curves for the groups of one variable from Cox models of their own, for stintcoxnp and stintphplot."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor, NotEstimable
from engine.covariates.collinearity import omission_note
from engine.estimation.fit_cautions import fit_cautions
from engine.estimators.interval_cox.event import EventDesign, EventFit
from engine.estimators.interval_cox.preparation import prepare_event
from engine.estimators.interval_cox.request import EventRequest, IntervalRequest
from engine.estimators.interval_cox.resampling import of_subjects
from engine.inference.fitted_model import HazardCurve, Pattern
from engine.language.terms import Term
from engine.nonparametric.turnbull.groups import IntervalGroups
from engine.numerics import npmle
from engine.numerics.npmle import Covariates, Fit, Problem
from engine.output.result import Note


def predicted_by_group(groups: IntervalGroups, monitor: Monitor) -> tuple[list[HazardCurve], list[str]]:
    """The curves of a Cox model whose only covariate is the group, and any cautions about that fit."""
    indicators = np.eye(len(groups.labels))[:, 1:]
    problem = Problem(groups.records.left, groups.records.right, Covariates(indicators[groups.codes]))
    fit = npmle.fit(problem, monitor=monitor)
    times, cumulative = fit.baseline.steps()
    risks: Floats = np.exp((indicators - fit.baseline.reference) @ fit.coefficients)
    curves = [HazardCurve(times, cumulative * risk, groups.last_time(g)) for g, risk in enumerate(risks)]
    cautions = list(fit_cautions((), fit.converged))
    if fit.infinite or fit.unidentified:
        cautions.append(
            "The Cox model has no finite hazard ratio for some group, as when a group has no events. Its "
            "predicted curve means little."
        )
    return curves, cautions


def adjustment_design(groups: IntervalGroups, terms: tuple[Term, ...]) -> tuple[EventDesign, Note | None]:
    """One design for all the groups, so that a covariate pattern means the same in each."""
    chosen = np.zeros(len(groups.data), bool)
    chosen[groups.records.rows] = True
    event = EventRequest(terms, strata=groups.by)
    design = prepare_event(
        groups.data, chosen, IntervalRequest(layout=groups.layout, events=(event,)), event
    ).design
    return design, omission_note(design.coefficients)


def adjusted_curves(
    groups: IntervalGroups,
    design: EventDesign,
    patterns: Sequence[Pattern],
    stratified: bool,
    monitor: Monitor,
) -> tuple[list[HazardCurve], list[str]]:
    """Each group at its pattern, from one stratified model or from a model of its own; and any cautions."""
    problem = design.problem(groups.data, groups.layout, groups.records)
    places, labels = range(len(groups.labels)), tuple(groups.labels)
    last_times = tuple(map(groups.last_time, places))
    if stratified:
        fit = npmle.fit(problem, monitor=monitor)
        whole = EventFit(design, fit, 0, 0, labels, last_times)
        return [whole.curves(patterns[g])[g] for g in places], _cautions(design, fit, "")
    curves: list[HazardCurve] = []
    cautions = []
    for g, label in enumerate(labels):
        try:
            fit = npmle.fit(replace(of_subjects(problem, groups.members(g)), strata=None), monitor=monitor)
        except NotEstimable as error:
            raise NotEstimable(f"For {label}: {error} Use strata() in place of by().") from None
        curves += EventFit(design, fit, 0, 0, (label,), (last_times[g],)).curves(patterns[g])
        cautions += _cautions(design, fit, f"For {label}: ")
    return curves, cautions


def _cautions(design: EventDesign, fit: Fit, where: str) -> list[str]:
    cautions = list(fit_cautions(design.marking("infinite", fit.infinite).coefficients, fit.converged))
    cautions += [
        f"The curve is not adjusted for {design.free[j].name}, whose effect these subjects cannot show."
        for j in fit.unidentified
    ]
    return [where + caution for caution in cautions]
