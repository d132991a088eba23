"""The profile likelihood of S(t): the most that the likelihood can be while S(t) is held at a level."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.nonparametric.turnbull.constrained import climb
from engine.nonparametric.turnbull.estimate import Turnbull

ITERATIONS_BETWEEN_CHECKS, MOST_CHECKS = 20, 1_000
STRETCH_GROWTH = 1.1
NOT_CONVERGED = "The confidence limits of Turnbull's estimate did not converge."


@dataclass(frozen=True, eq=False)
class Profile:
    """At one place. Each maximum starts from the levels that the last one left."""

    lower: Ints
    upper: Ints
    counts: Floats
    levels: Floats
    held: int

    def copy(self) -> "Profile":
        return replace(self, levels=self.levels.copy())

    def maximum(self, level: float, target: float, tolerance: float, monitor: Monitor) -> tuple[float, float]:
        """The log likelihood at this level, and its slope. It is rough where it is far from `target`."""
        self._move_to(level)
        problem = self.lower, self.upper, self.counts, self.levels, self.held
        for _ in range(MOST_CHECKS):
            monitor.check()
            value, slope, settled = climb(*problem, target, tolerance, ITERATIONS_BETWEEN_CHECKS)
            if settled:
                return value, slope
        raise NotEstimable(NOT_CONVERGED)

    def _move_to(self, level: float) -> None:
        """Stretch both sides to meet the level, so that every subject's probability stays above zero."""
        levels, held = self.levels, self.held
        if (old := levels[held]) < 1:
            levels[1:held] = 1 - (1 - levels[1:held]) * ((1 - level) / (1 - old))
        if old > 0:
            levels[held + 1 :] *= level / old
        levels[held] = level


class Profiles:
    """What the profiles at all places share. A held curve may fall where the estimate does not."""

    def __init__(self, curve: Turnbull) -> None:
        self._never = never = 2 * len(curve.ends)
        self._start, self._stop, self.counts = _distinct(curve.start, curve.stop, np.ones(len(curve.start)))
        self._falls, self._levels = curve.places(curve.times), curve.levels
        opens, self._closes = np.unique(self._start), np.union1d(self._stop, [never])
        self.last_open, self.first_close = int(opens[-1]), int(self._closes[0])
        self._innermost = np.unique(self._closes[np.searchsorted(self._closes, opens, side="right")])
        # The derivative of the log likelihood in the probability of each innermost interval.
        entering, leaving = (
            np.bincount(ends, 1 / curve.probabilities, never + 1) for ends in (curve.start, curve.stop)
        )
        self._gains = np.cumsum(entering - leaving)[self._innermost - 1]

    def at(self, place: int, *, rough: bool) -> Profile:
        """A rough profile lets the curve fall at fewer places, so that many intervals become the same."""
        beside = [place, self._closes[np.searchsorted(self._closes, place, side="right")], self._never]
        falls = np.union1d(self._promising(place) if rough else self._innermost, beside)
        fallen = np.repeat(np.arange(len(falls) + 1), np.diff(falls, prepend=0, append=self._never + 1))
        steps = np.searchsorted(self._falls, falls[:-1], side="right")
        levels = np.concatenate(([1.0], self._levels[steps], [0.0]))
        intervals = fallen[self._start], fallen[self._stop], self.counts
        return Profile(*(_distinct(*intervals) if rough else intervals), levels, int(fallen[place]))

    def _promising(self, place: int) -> Ints:
        """The estimate's own falls, and the best place in each stretch. Stretches grow with distance."""
        count, middle = len(self._innermost), np.searchsorted(self._innermost, place)
        distances = (STRETCH_GROWTH ** np.arange(np.log(count) / np.log(STRETCH_GROWTH) + 1)).astype(np.int64)
        edges = np.unique(np.concatenate((middle - distances, [middle], middle + distances)).clip(0, count))
        best = [a + self._gains[a:b].argmax() for a, b in pairwise(edges.tolist())]
        return np.append(self._falls, self._innermost[best])


def _distinct(lower: Ints, upper: Ints, counts: Floats) -> tuple[Ints, Ints, Floats]:
    size = int(upper.max()) + 1
    keys = lower * size + upper
    if size**2 < 20 * len(keys):  # Counting is then quicker than sorting.
        totals = np.bincount(keys, counts).astype(np.float64)
        distinct = np.flatnonzero(totals > 0)
        return distinct // size, distinct % size, totals[distinct]
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct // size, distinct % size, np.bincount(which, counts).astype(np.float64)
