"""The steps of a fit: start, maximise, and deal with coefficients that the data do not determine."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import SILENT, Monitor, NotEstimable, stoppable
from engine.numerics.npmle import em
from engine.numerics.npmle.ascent import Ascent, ascend, pooled_start
from engine.numerics.npmle.baseline import stored_baseline, warm_start
from engine.numerics.npmle.identification import not_collinear, undetermined
from engine.numerics.npmle.layout import Layout, lay_out
from engine.numerics.npmle.likelihood import Point
from engine.numerics.npmle.problem import Problem, Settings
from engine.numerics.npmle.restarts import higher_maximum
from engine.numerics.npmle.results import Fit

DEFAULTS = Settings()
TRIAL_ITERATIONS = 300
# A reference level without events leaves every other level undetermined, and each trial is a whole fit.
MOST_FAILED_TRIALS = 6
SAME_LIKELIHOOD = 1e-7


@dataclass
class _IterationLog:
    """Numbers the iterations and, unless quiet, reports them."""

    monitor: Monitor
    quiet: bool
    number: int = -1

    def __call__(self, log_likelihood: float, step: str = "Newton") -> None:
        self.number += 1
        if not self.quiet:
            self.monitor.iteration(self.number, step, log_likelihood)


@stoppable
def fit(
    problem: Problem, settings: Settings = DEFAULTS, monitor: Monitor = SILENT, start: Fit | None = None
) -> Fit:
    """Maximise the likelihood, or raise NotEstimable. Safe to call from several threads at once.

    `start` is a fit to similar data with the same covariates and strata, as in a bootstrap.
    """
    with np.errstate(all="ignore"):
        _validate(problem, settings)
        if settings.technique != "em":
            return _maximum(problem, settings, _IterationLog(monitor, quiet=False), start)
        # EM stops too early to tell a large coefficient from an infinite one, so the maximum is found first.
        best = _maximum(problem, Settings(full=settings.full), _IterationLog(monitor, quiet=True), start)
        layout = lay_out(problem, monitor, full=settings.full, plain_em=True)
        estimated = np.setdiff1d(np.arange(len(layout.scale)), best.unidentified)
        point, iterations, converged = em.plain_em(
            layout, _initial_point(layout, settings.initial, estimated), estimated, settings, monitor
        )
        found = _result(problem, layout, Ascent(point, iterations, converged), settings)
        return replace(found, infinite=best.infinite, unidentified=best.unidentified)


def _maximum(problem: Problem, settings: Settings, log: _IterationLog, start: Fit | None) -> Fit:
    monitor = log.monitor
    layout = lay_out(problem, monitor, full=settings.full)
    count = len(layout.scale)
    if not len(layout.events.subjects):
        if count:
            raise NotEstimable(_why_nothing_to_compare(problem))
        point = em.uniform_start(layout, np.zeros(0))
        log(point.log_likelihood, "EM")
        return _result(problem, layout, Ascent(point, iterations=0, converged=True), settings)

    point, estimated, complete_information = _starting_point(layout, settings, log, start)
    max_iterations = max(settings.iterations - log.number, 0)
    ascent = ascend(layout, point, estimated, monitor, max_iterations=max_iterations, report=log)
    infinite: list[int] = []
    if ascent.converged or ascent.iterations < max_iterations:
        flat = undetermined(ascent, estimated, complete_information, monitor)
        is_regular = ascent.converged and not flat
        if is_regular and start is None and (higher := higher_maximum(layout, ascent, estimated, monitor)):
            ascent = ascend(
                layout, higher.point, estimated, monitor, max_iterations=TRIAL_ITERATIONS, report=log
            )
            flat = undetermined(ascent, estimated, complete_information, monitor)
        elif not is_regular and (start is not None or settings.initial is not None):
            # The fault may lie with the start, not with the data.
            return _maximum(problem, replace(settings, initial=None), log, None)
        ascent, estimated, infinite = _resolve_flat_coefficients(
            layout, ascent, estimated, flat, complete_information, monitor
        )
    found = _result(problem, layout, replace(ascent, iterations=log.number), settings)
    unidentified = tuple(j for j in range(count) if j not in estimated)
    return replace(found, infinite=tuple(infinite), unidentified=unidentified)


def _starting_point(
    layout: Layout, settings: Settings, log: _IterationLog, start: Fit | None
) -> tuple[Point, Ints, Floats]:
    """A starting point, the coefficients to estimate, and the complete-data information at zero."""
    count = len(layout.scale)
    if start is not None and not count:
        point = warm_start(layout, start)
        log(point.log_likelihood, "EM")
        return point, np.empty(0, np.int64), np.empty((0, 0))
    log.monitor.check()
    point = em.uniform_start(layout, np.zeros(count))
    log.monitor.check()
    # The first risk set holds everyone, so fixed covariates' collinearity shows on the pooled nodes too.
    pool_first = settings.iterations > 0 and settings.initial is None and not layout.changes_over_time
    point = pooled_start(point) if pool_first else point
    expected = em.e_step(point, log.monitor)
    estimated, complete_information = not_collinear(expected), expected.information
    if start is not None and not start.infinite and len(estimated) == count:
        point = warm_start(layout, start)
        log(point.log_likelihood, "EM")
        return point, estimated, complete_information
    if settings.initial is not None:
        point = _initial_point(layout, settings.initial, estimated)
        expected = em.e_step(point, log.monitor)
    log(point.log_likelihood, "EM")
    if settings.iterations > 0:
        point, _ = em.m_step(layout, point, expected, estimated, log.monitor)
        log.monitor.check()
        point = point if pool_first else pooled_start(point)
        log.monitor.check()
        point = em.baseline_em_step(point)
        log(point.log_likelihood, "EM")
    return point, estimated, complete_information


def _initial_point(layout: Layout, initial: Floats | None, estimated: Ints) -> Point:
    coefficients = np.zeros(len(layout.scale))
    if initial is not None:
        coefficients[estimated] = (initial * layout.scale)[estimated]
    point = em.uniform_start(layout, coefficients)
    if not np.isfinite(point.log_likelihood):
        raise NotEstimable("The likelihood cannot be computed at the initial values. Try values nearer zero.")
    return point


def _resolve_flat_coefficients(
    layout: Layout,
    ascent: Ascent,
    estimated: Ints,
    flat: list[int],
    complete_information: Floats,
    monitor: Monitor,
) -> tuple[Ascent, Ints, list[int]]:
    """Hold at zero each `flat` coefficient whose likelihood is as high there.

    Returns the search, the coefficients that are still estimated, and those of them that are infinite.
    """
    tried: set[int] = set()
    failures = 0
    while failures < MOST_FAILED_TRIALS and (untried := set(flat) - tried):
        tried.add(j := max(untried))
        fewer = estimated[estimated != j]
        start = em.baseline_em_step(pooled_start(em.uniform_start(layout, np.zeros(len(layout.scale)))))
        held = ascend(layout, start, fewer, monitor, max_iterations=TRIAL_ITERATIONS)
        if _is_higher(ascent, held):
            failures += 1
            continue
        # The first search may have stopped on a plateau below the maximum, so free the coefficient again.
        freed = ascend(layout, held.point, estimated, monitor, max_iterations=TRIAL_ITERATIONS)
        if _is_higher(freed, held) or j not in undetermined(freed, estimated, complete_information, monitor):
            ascent = freed
        else:
            ascent, estimated = held, fewer
        flat = undetermined(ascent, estimated, complete_information, monitor)
    return ascent, estimated, flat


def _is_higher(one: Ascent, other: Ascent) -> bool:
    return one.point.log_likelihood > other.point.log_likelihood + SAME_LIKELIHOOD + one.point.rounding_error


def _result(problem: Problem, layout: Layout, ascent: Ascent, settings: Settings) -> Fit:
    events = np.bincount(problem.codes, np.isfinite(problem.right))
    return Fit(
        coefficients=ascent.point.risks.coefficients / layout.scale,
        log_likelihood=ascent.point.log_likelihood,
        iterations=ascent.iterations,
        converged=bool(ascent.converged),
        baseline=stored_baseline(layout, ascent.point.jumps),
        empty_strata=tuple(np.flatnonzero(events == 0).tolist()),
        full=settings.full,
        technique=settings.technique,
    )


def _validate(problem: Problem, settings: Settings) -> None:
    if settings.technique not in ("newton", "em"):
        raise ValueError(f"unknown technique {settings.technique!r}")
    if not len(problem.left):
        raise NotEstimable("There are no subjects.")
    if not ((problem.left >= 0) & (problem.left <= problem.right) & np.isfinite(problem.left)).all():
        raise NotEstimable("Each interval needs a lower end between zero and its upper end.")


def _why_nothing_to_compare(problem: Problem) -> str:
    if not np.isfinite(problem.right).any():
        return "The model cannot be estimated, because no subject had the event."
    where = "" if problem.strata is None else " in the same stratum"
    return (
        f"The model cannot be estimated, because every interval overlaps every other{where}: no subject is "
        "known to have had the event before another, so the data say nothing about the covariates."
    )
