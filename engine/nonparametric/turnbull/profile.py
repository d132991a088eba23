"""The profile likelihood of S(t): the maximum of the likelihood while S(t) is held at a level."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.nonparametric.turnbull.constrained import maximise_levels
from engine.nonparametric.turnbull.estimate import Turnbull

ITERATIONS_BETWEEN_CHECKS, MOST_CHECKS = 20, 1_000
BIN_GROWTH = 1.1
NOT_CONVERGED = "The confidence limits of Turnbull's estimate did not converge."


@dataclass(frozen=True, eq=False)
class Profile:
    """The profile likelihood at one position. Each maximisation starts from the levels of the last."""

    lower: Ints
    upper: Ints
    counts: Floats
    levels: Floats
    held: int

    def copy(self) -> "Profile":
        return replace(self, levels=self.levels.copy())

    def maximum(self, level: float, target: float, tolerance: float, monitor: Monitor) -> tuple[float, float]:
        """The profile log likelihood at this level, and its slope. Both are rough far from `target`."""
        self._move_to(level)
        problem = self.lower, self.upper, self.counts, self.levels, self.held
        for _ in range(MOST_CHECKS):
            monitor.check()
            value, slope, converged = maximise_levels(*problem, target, tolerance, ITERATIONS_BETWEEN_CHECKS)
            if converged:
                return value, slope
        raise NotEstimable(NOT_CONVERGED)

    def _move_to(self, level: float) -> None:
        """Rescale both sides to meet the level, so that every subject's probability stays above zero."""
        levels, held = self.levels, self.held
        if (old := levels[held]) < 1:
            levels[1:held] = 1 - (1 - levels[1:held]) * ((1 - level) / (1 - old))
        if old > 0:
            levels[held + 1 :] *= level / old
        levels[held] = level


class Profiles:
    """What the profiles at all positions share. A constrained curve may drop where the estimate is flat."""

    def __init__(self, curve: Turnbull) -> None:
        self._never = never = 2 * len(curve.ends)
        self._start, self._stop, self.counts = _distinct_intervals(
            curve.start, curve.stop, np.ones(len(curve.start))
        )
        self._drop_positions, self._levels = curve.positions(curve.times), curve.levels
        left_ends, self._right_ends = np.unique(self._start), np.union1d(self._stop, [never])
        self.last_left_end, self.first_right_end = int(left_ends[-1]), int(self._right_ends[0])
        self._innermost = np.unique(
            self._right_ends[np.searchsorted(self._right_ends, left_ends, side="right")]
        )
        # The derivative of the log likelihood in the probability of each innermost interval.
        entering, leaving = (
            np.bincount(ends, 1 / curve.probabilities, never + 1) for ends in (curve.start, curve.stop)
        )
        self._gradient = np.cumsum(entering - leaving)[self._innermost - 1]

    def at(self, position: int, *, approximate: bool) -> Profile:
        """The profile at a position. An approximate one allows fewer drops, so that many intervals merge."""
        beside = [
            position,
            self._right_ends[np.searchsorted(self._right_ends, position, side="right")],
            self._never,
        ]
        drops = np.union1d(self._candidate_drops(position) if approximate else self._innermost, beside)
        drops_by = np.repeat(np.arange(len(drops) + 1), np.diff(drops, prepend=0, append=self._never + 1))
        steps = np.searchsorted(self._drop_positions, drops[:-1], side="right")
        levels = np.concatenate(([1.0], self._levels[steps], [0.0]))
        intervals = drops_by[self._start], drops_by[self._stop], self.counts
        return Profile(
            *(_distinct_intervals(*intervals) if approximate else intervals), levels, int(drops_by[position])
        )

    def _candidate_drops(self, position: int) -> Ints:
        """The estimate's own drops, and the innermost interval with the largest gradient in each bin.

        Bins widen with their distance from the position.
        """
        count, middle = len(self._innermost), np.searchsorted(self._innermost, position)
        distances = (BIN_GROWTH ** np.arange(np.log(count) / np.log(BIN_GROWTH) + 1)).astype(np.int64)
        edges = np.unique(np.concatenate((middle - distances, [middle], middle + distances)).clip(0, count))
        best = [a + self._gradient[a:b].argmax() for a, b in pairwise(edges.tolist())]
        return np.append(self._drop_positions, self._innermost[best])


def _distinct_intervals(lower: Ints, upper: Ints, counts: Floats) -> tuple[Ints, Ints, Floats]:
    size = int(upper.max()) + 1
    keys = lower * size + upper
    if size**2 < 20 * len(keys):  # Counting is then quicker than sorting.
        totals = np.bincount(keys, counts).astype(np.float64)
        distinct = np.flatnonzero(totals > 0)
        return distinct // size, distinct % size, totals[distinct]
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct // size, distinct % size, np.bincount(which, counts).astype(np.float64)
