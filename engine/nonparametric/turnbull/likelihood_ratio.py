"""Likelihood-ratio limits of a Turnbull curve: the values of S(t) that the data do not reject."""

import math
from bisect import bisect_left
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import in_parallel
from engine.base.monitor import SILENT, Monitor, NotEstimable
from engine.inference.wald import critical_value
from engine.nonparametric.turnbull.estimate import Turnbull
from engine.nonparametric.turnbull.limits import HALF, Median, median_span
from engine.nonparametric.turnbull.profile import NOT_CONVERGED, Profile, Profiles

# In the log likelihood. An error there moves a limit by about half as many standard errors.
TOLERANCE, APPROXIMATE_TOLERANCE = 1e-8, 2e-3
LARGE = 2_000  # With more distinct intervals, the band and the median use approximate profiles.
FEWEST_POSITIONS = 18
MOST_ITERATIONS = 100
POSITIONS_BETWEEN_REPORTS = 8
BELOW, ABOVE = -1, 1


class LikelihoodRatio:
    """The limits at any positions of the curve; Turnbull says what a position is."""

    def __init__(self, curve: Turnbull, level: float, monitor: Monitor = SILENT) -> None:
        self._curve, self._monitor, self._profiles = curve, monitor, Profiles(curve)
        self._drop_positions, self._levels = curve.positions(curve.times), curve.levels
        self._z = critical_value(level)
        self._maximum = float(np.log(curve.probabilities).sum())
        self._target = self._maximum - self._z**2 / 2
        self._is_large = len(self._profiles.counts) > LARGE

    def limits(self, positions: Ints, *, approximate: bool = False) -> tuple[Floats, Floats]:
        low, high = self._limits(positions, approximate, 0, len(positions))
        return low, high

    def affordable_positions(self, work: float) -> int:
        """How many positions' limits fit a budget of `work`, if each costs a pass over its intervals."""
        return max(int(work / self._cost), FEWEST_POSITIONS)

    def interpolated_limits(self, positions: Ints, most: int) -> tuple[Floats, Floats]:
        """The limits at ascending positions. At most `most` are computed, and the rest interpolated."""
        if len(positions) <= most:
            return self.limits(positions, approximate=self._is_large)
        # Limits are smoother than the estimate, so they are interpolated as they are. Only where too few are
        # computed to show the curve's shape is their distance from the estimate interpolated instead.
        centres = np.zeros((2, len(positions)))
        if len(self._drop_positions) > 2 * most:
            centres = _arcsine_root(np.array([self._estimate(positions, side) for side in (BELOW, ABOVE)]))
        known, new = np.empty(0, np.int64), self._first_knots(positions, most // 2)
        exact = np.empty_like(centres)
        while len(new):
            exact[:, new] = self._limits(positions[new], self._is_large, len(known), most)
            known = np.union1d(known, new)
            distances = _arcsine_root(exact[:, known]) - centres[:, known]
            # The next knots go halfway between the neighbours that differ most.
            changes = np.abs(np.diff(distances)).max(axis=0) * (np.diff(known) > 1)
            worst = np.argsort(-changes, kind="stable")[: min(most // 16 + 1, most - len(known))]
            new = ((known[:-1] + known[1:]) // 2)[worst[changes[worst] > 0]]
        angles = centres + np.array([np.interp(positions, positions[known], own) for own in distances])
        # A limit never rises, so it lies between the two that are known on either side.
        every = np.arange(len(positions))
        after = known[np.searchsorted(known, every)]
        before = known[np.searchsorted(known, every, "right") - 1]
        low, high = np.clip(np.sin(angles.clip(0, np.pi / 2)) ** 2, exact[:, after], exact[:, before])
        return np.minimum.accumulate(low), np.maximum.accumulate(high[::-1])[::-1]

    def median(self) -> Median:
        """The median, and the first and last times at which one half is within the curve's limits."""
        ends = self._curve.ends
        positions = range(2 * len(ends) - 1)
        first = bisect_left(positions, True, key=lambda position: self._reaches_half(position, BELOW))
        last = bisect_left(
            positions, True, lo=first, key=lambda position: not self._reaches_half(position, ABOVE)
        )
        lower, upper = (float(ends[p // 2]) if p in positions else math.nan for p in (first, last))
        return Median(*median_span(self._curve), lower, upper)

    @cached_property
    def _cost(self) -> float:
        intervals = len(self._profiles.counts)
        if not self._is_large:
            return intervals
        return len(self._profiles.at(len(self._curve.ends), approximate=True).counts) + intervals / 20

    def _limits(self, positions: Ints, approximate: bool, done: int, total: int) -> Floats:
        """The lower limits, and then the upper. `done` and `total` count the positions of the whole job."""

        def both(position: int) -> tuple[float, float]:
            if position == 0:
                return 1.0, 1.0
            profile = self._profiles.at(position, approximate=approximate)
            tolerance = APPROXIMATE_TOLERANCE if approximate else TOLERANCE
            low = self._limit(profile.copy(), position, BELOW, tolerance)
            return low, self._limit(profile, position, ABOVE, tolerance)

        found: list[tuple[float, float]] = []
        for first in range(0, len(positions), POSITIONS_BETWEEN_REPORTS):
            found += in_parallel(both, positions[first : first + POSITIONS_BETWEEN_REPORTS].tolist())
            if total > POSITIONS_BETWEEN_REPORTS:
                self._monitor.progress(done + len(found), total)
        return np.reshape(found, (-1, 2)).T

    def _first_knots(self, positions: Ints, count: int) -> Ints:
        """Indices of the positions to compute first: both ends, half even in time and half even in rank."""
        times = np.linspace(0, self._curve.last_time, count // 2 + 2)[1:-1]
        by_time = np.searchsorted(positions, self._curve.positions(times)).clip(max=len(positions) - 1)
        return np.union1d(
            by_time, np.linspace(0, len(positions) - 1, count - len(times)).round().astype(np.int64)
        )

    def _estimate(self, positions: Ints | int, side: int) -> Floats:
        """The estimate; inside a span, the end of its range that is on this side."""
        early = (self._curve.after < self._curve.times) & (side == BELOW)
        return self._levels[np.searchsorted(self._drop_positions - early, positions, side="right")]

    def _is_unbounded(self, position: int, side: int) -> bool:
        """Whether nobody is known to be free of the event there (below), or to have had it (above)."""
        if side == BELOW:
            return position > self._profiles.last_left_end
        return position < self._profiles.first_right_end

    def _reaches_half(self, position: int, side: int) -> bool:
        """Whether the limit on this side is at one half or beyond it."""
        if position == 0:
            return side == ABOVE
        if self._is_unbounded(position, side) or (self._estimate(position, side) > HALF) == (side == ABOVE):
            return True
        profile = self._profiles.at(position, approximate=self._is_large)
        tolerance = APPROXIMATE_TOLERANCE if self._is_large else TOLERANCE
        return profile.maximum(0.5, self._target, tolerance, self._monitor)[0] >= self._target

    def _limit(self, profile: Profile, position: int, side: int, tolerance: float) -> float:
        """One limit, by bracketed Newton steps on the square root of the deviance, which is nearly linear."""
        inner, outer = float(self._estimate(position, side)), float(side == ABOVE)
        if self._is_unbounded(position, side):
            return outer
        # The first try is the limit of a simple proportion among a third of the subjects.
        angle = math.asin(math.sqrt(inner)) + side * self._z * math.sqrt(0.75 / len(self._curve.start))
        level = math.sin(min(max(angle, 0.0), math.pi / 2)) ** 2
        for _ in range(MOST_ITERATIONS):
            if not min(inner, outer) < level < max(inner, outer):
                level = (inner + outer) / 2
            if abs(outer - inner) < 1e-12:
                return level
            value, slope = profile.maximum(level, self._target, tolerance, self._monitor)
            root = math.sqrt(2 * max(self._maximum - value, 0.0))
            inner, outer = (level, outer) if root < self._z else (inner, level)
            level = level + (root - self._z) * root / slope if slope * side < 0 < root else math.nan
            # Convergence is quadratic, so the error after this step is about the square of that before it.
            if (root - self._z) ** 2 < tolerance and 0 < level < 1:
                return level
        raise NotEstimable(NOT_CONVERGED)


def _arcsine_root(shares: Floats) -> Floats:
    """The variance-stabilising scale, on which limits keep their width as a curve nears 0 or 1."""
    return np.arcsin(np.sqrt(shares))
