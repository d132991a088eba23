"""Fitting an interval-censored Cox model again, to resampled subjects or to new intervals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.prediction import hazard_at_ends
from engine.estimators.interval_cox.solver.prediction import cumulative_hazard
from engine.inference.fitted_model import HazardCurve, Pattern, Refitting
from engine.numerics import npmle
from engine.numerics.npmle import Covariates, Fit, Problem, Settings
from engine.postestimation.curves.replication import joined_ranges

MOST_ITERATIONS = 300


def interval_refitting(event: EventFit, problem: Problem, clusters: Ints | None) -> Refitting:
    subjects = np.arange(len(problem.left))

    def refit(changed: Problem, monitor: Monitor) -> Fit:
        settings = Settings(full=event.fit.full, iterations=MOST_ITERATIONS)
        fit = npmle.fit(changed, settings, monitor, start=event.fit)
        if not fit.converged or fit.unidentified:
            raise NotEstimable("The model cannot be fitted to this sample.")
        return fit

    def curves(drawn: Ints, patterns: Sequence[Pattern], monitor: Monitor) -> list[tuple[HazardCurve, ...]]:
        sample = of_subjects(problem, drawn)
        if not np.bincount(sample.codes, minlength=len(event.last_times)).all():
            raise NotEstimable("The sample lacks a stratum.")
        refitted = replace(event, fit=refit(sample, monitor))
        return [refitted.curves(pattern) for pattern in patterns]

    def residuals(left: Floats, right: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
        changed = replace(problem, left=left, right=right)
        return hazard_at_ends(refit(changed, monitor), changed)

    def cumulative(times: Floats) -> Floats:
        return cumulative_hazard(event.fit, problem.covariates, subjects, times, problem.strata)

    return Refitting(problem.left, problem.right, problem.codes, clusters, cumulative, residuals, curves)


def of_subjects(problem: Problem, subjects: Ints) -> Problem:
    """The problem of these subjects, who may repeat."""
    given, rows, starts = problem.covariates, subjects, None
    if given.starts is not None:
        sizes = np.diff(given.starts)[subjects]
        starts = np.concatenate(([0], np.cumsum(sizes)))
        rows = joined_ranges(given.starts[subjects], sizes)
    z, times = (None if values is None else values[rows] for values in (given.z, given.times))
    return Problem(
        problem.left[subjects],
        problem.right[subjects],
        Covariates(given.x[rows], z, starts, times, given.rule),
        None if problem.strata is None else problem.strata[subjects],
        problem.time_function,
    )
