"""Fit the model."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import SILENT, Monitor, NotEstimable, stoppable
from engine.numerics.npmle import em
from engine.numerics.npmle.ascent import Ascent, ascend, thinned
from engine.numerics.npmle.baseline import resumed, stored_baseline
from engine.numerics.npmle.identification import distinguishable, undetermined
from engine.numerics.npmle.layout import Layout, lay_out
from engine.numerics.npmle.likelihood import Point
from engine.numerics.npmle.problem import Problem, Settings
from engine.numerics.npmle.restarts import higher_peak
from engine.numerics.npmle.results import Fit

DEFAULTS = Settings()
TRIAL_ITERATIONS = 300
# A reference level without events makes every other level a suspect, and each trial is a whole fit.
MOST_FAILED_TRIALS = 6
SAME_LIKELIHOOD = 1e-7


@dataclass
class _Log:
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
        _check(problem, settings)
        if settings.technique != "em":
            return _maximum(problem, settings, _Log(monitor, quiet=False), start)
        # EM stops too early to tell a large coefficient from an infinite one, so the maximum is found first.
        best = _maximum(problem, Settings(full=settings.full), _Log(monitor, quiet=True), start)
        layout = lay_out(problem, monitor, full=settings.full, plain_em=True)
        moving = np.setdiff1d(np.arange(len(layout.scale)), best.unidentified)
        point, iterations, converged = em.plain_em(
            layout, _initial(layout, settings.initial, moving), moving, settings, monitor
        )
        found = _result(problem, layout, Ascent(point, iterations, converged, None), settings)
        return replace(found, infinite=best.infinite, unidentified=best.unidentified)


def _maximum(problem: Problem, settings: Settings, log: _Log, start: Fit | None) -> Fit:
    monitor = log.monitor
    layout = lay_out(problem, monitor, full=settings.full)
    count = len(layout.scale)
    if not len(layout.events.subjects):
        if count:
            raise NotEstimable(_why_nothing_to_compare(problem))
        point = em.even_start(layout, np.zeros(0))
        log(point.log_likelihood, "EM")
        return _result(problem, layout, Ascent(point, 0, True, None), settings)

    point, moving, yardstick = _start(layout, settings, log, start)
    limit = max(settings.iterations - log.number, 0)
    ascent = ascend(layout, point, moving, monitor, limit=limit, report=log)
    infinite: list[int] = []
    if ascent.converged or ascent.iterations < limit:
        suspects = undetermined(ascent, moving, yardstick, monitor)
        sound = ascent.converged and not suspects
        if sound and start is None and (peak := higher_peak(layout, ascent, moving, monitor)):
            ascent = ascend(layout, peak.point, moving, monitor, limit=TRIAL_ITERATIONS, report=log)
            suspects = undetermined(ascent, moving, yardstick, monitor)
        elif not sound and (start is not None or settings.initial is not None):
            # The fault may lie with the start, not with the data.
            return _maximum(problem, replace(settings, initial=None), log, None)
        ascent, moving, infinite = _settle(layout, ascent, moving, suspects, yardstick, monitor)
    found = _result(problem, layout, replace(ascent, iterations=log.number), settings)
    unidentified = tuple(j for j in range(count) if j not in moving)
    return replace(found, infinite=tuple(infinite), unidentified=unidentified)


def _start(layout: Layout, settings: Settings, log: _Log, start: Fit | None) -> tuple[Point, Ints, Floats]:
    """A point to ascend from, the coefficients that may move, and the complete-data information at zero."""
    count = len(layout.scale)
    if start is not None and not count:
        point = resumed(layout, start)
        log(point.log_likelihood, "EM")
        return point, np.empty(0, np.int64), np.empty((0, 0))
    log.monitor.check()
    point = em.even_start(layout, np.zeros(count))
    log.monitor.check()
    # Covariates that never change differ at the first jump if they do at any, so few nodes show as much.
    thin = settings.iterations > 0 and settings.initial is None and not layout.changes_over_time
    point = thinned(point) if thin else point
    expected = em.expect(point, log.monitor)
    moving, yardstick = distinguishable(expected), expected.information
    if start is not None and not start.infinite and len(moving) == count:
        point = resumed(layout, start)
        log(point.log_likelihood, "EM")
        return point, moving, yardstick
    if settings.initial is not None:
        point = _initial(layout, settings.initial, moving)
        expected = em.expect(point, log.monitor)
    log(point.log_likelihood, "EM")
    if settings.iterations > 0:
        point, _ = em.maximise(layout, point, expected, moving, log.monitor)
        log.monitor.check()
        point = point if thin else thinned(point)
        log.monitor.check()
        point = em.baseline_step(point)
        log(point.log_likelihood, "EM")
    return point, moving, yardstick


def _initial(layout: Layout, initial: Floats | None, moving: Ints) -> Point:
    coefficients = np.zeros(len(layout.scale))
    if initial is not None:
        coefficients[moving] = (initial * layout.scale)[moving]
    point = em.even_start(layout, coefficients)
    if not np.isfinite(point.log_likelihood):
        raise NotEstimable("The likelihood cannot be computed at the initial values. Try values nearer zero.")
    return point


def _settle(
    layout: Layout, ascent: Ascent, moving: Ints, suspects: list[int], yardstick: Floats, monitor: Monitor
) -> tuple[Ascent, Ints, list[int]]:
    """Hold at zero each undetermined coefficient that does as well there. The others are infinite."""
    tried: set[int] = set()
    failures = 0
    while failures < MOST_FAILED_TRIALS and (untried := set(suspects) - tried):
        tried.add(max(untried))
        fewer = moving[moving != max(untried)]
        start = em.baseline_step(thinned(em.even_start(layout, np.zeros(len(layout.scale)))))
        held = ascend(layout, start, fewer, monitor, limit=TRIAL_ITERATIONS)
        if _is_higher(ascent, held):
            failures += 1
            continue
        # The first search may have stopped on a plateau below the maximum, so let the coefficient go again.
        freed = ascend(layout, held.point, moving, monitor, limit=TRIAL_ITERATIONS)
        if _is_higher(freed, held) or max(untried) not in undetermined(freed, moving, yardstick, monitor):
            ascent = freed
        else:
            ascent, moving = held, fewer
        suspects = undetermined(ascent, moving, yardstick, monitor)
    return ascent, moving, suspects


def _is_higher(one: Ascent, other: Ascent) -> bool:
    return one.point.log_likelihood > other.point.log_likelihood + SAME_LIKELIHOOD + one.point.noise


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


def _check(problem: Problem, settings: Settings) -> None:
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
