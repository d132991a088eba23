"""Likelihood-ratio limits of a Turnbull curve: the values of S(t) that the data do not reject."""

import math
from bisect import bisect_left
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.base.arrays import Floats, Ints
from engine.base.compiled import in_parallel
from engine.base.monitor import SILENT, Monitor, NotEstimable
from engine.nonparametric.turnbull.estimate import Turnbull
from engine.nonparametric.turnbull.limits import HALF, Median, median_span
from engine.nonparametric.turnbull.profile import NOT_CONVERGED, Profile, Profiles

# In the log likelihood. An error there moves a limit by about half as many standard errors.
TOLERANCE, ROUGH_TOLERANCE = 1e-8, 2e-3
LARGE = 2_000  # With more distinct intervals, the band and the median use rough profiles.
FEWEST_PLACES = 18
MOST_TRIALS = 100
PLACES_BETWEEN_REPORTS = 8
BELOW, ABOVE = -1, 1


class LikelihoodRatio:
    """Limits at any places of the curve; see Turnbull for what a place is."""

    def __init__(self, curve: Turnbull, level: float, monitor: Monitor = SILENT) -> None:
        self._curve, self._monitor, self._profiles = curve, monitor, Profiles(curve)
        self._falls, self._levels = curve.places(curve.times), curve.levels
        self._z = float(ndtri(0.5 + level / 200))
        self._best = float(np.log(curve.probabilities).sum())
        self._target = self._best - self._z**2 / 2
        self._is_large = len(self._profiles.counts) > LARGE

    def limits(self, places: Ints, *, rough: bool = False) -> tuple[Floats, Floats]:
        low, high = self._limits(places, rough, 0, len(places))
        return low, high

    def affordable(self, work: float) -> int:
        """How many places can have their limits worked out, if each costs a pass over its intervals."""
        return max(int(work / self._cost), FEWEST_PLACES)

    def interpolated_limits(self, places: Ints, most: int) -> tuple[Floats, Floats]:
        """Limits at ascending places, of which at most so many are worked out."""
        if len(places) <= most:
            return self.limits(places, rough=self._is_large)
        # Limits are smoother than the estimate. They follow it only if too few are known to have a shape.
        centres = np.zeros((2, len(places)))
        if len(self._falls) > 2 * most:
            centres = _angle(np.array([self._estimate(places, side) for side in (BELOW, ABOVE)]))
        known, new, exact = np.empty(0, np.int64), self._spread(places, most // 2), np.empty_like(centres)
        while len(new):
            exact[:, new] = self._limits(places[new], self._is_large, len(known), most)
            known = np.union1d(known, new)
            distances = _angle(exact[:, known]) - centres[:, known]
            # The next go halfway between the neighbours that differ most.
            changes = np.abs(np.diff(distances)).max(axis=0) * (np.diff(known) > 1)
            worst = np.argsort(-changes, kind="stable")[: min(most // 16 + 1, most - len(known))]
            new = ((known[:-1] + known[1:]) // 2)[worst[changes[worst] > 0]]
        angles = centres + np.array([np.interp(places, places[known], own) for own in distances])
        # A limit never rises, so it lies between the two that are known on either side.
        every = np.arange(len(places))
        after, before = (
            known[np.searchsorted(known, every)],
            known[np.searchsorted(known, every, "right") - 1],
        )
        low, high = np.clip(np.sin(angles.clip(0, np.pi / 2)) ** 2, exact[:, after], exact[:, before])
        return np.minimum.accumulate(low), np.maximum.accumulate(high[::-1])[::-1]

    def median(self) -> Median:
        """The median, and the first and last times at which one half is within the curve's limits."""
        ends = self._curve.ends
        places = range(2 * len(ends) - 1)
        first = bisect_left(places, True, key=lambda place: self._reaches_half(place, BELOW))
        last = bisect_left(places, True, lo=first, key=lambda place: not self._reaches_half(place, ABOVE))
        lower, upper = (float(ends[p // 2]) if p in places else math.nan for p in (first, last))
        return Median(*median_span(self._curve), lower, upper)

    @cached_property
    def _cost(self) -> float:
        intervals = len(self._profiles.counts)
        if not self._is_large:
            return intervals
        return len(self._profiles.at(len(self._curve.ends), rough=True).counts) + intervals / 20

    def _limits(self, places: Ints, rough: bool, done: int, total: int) -> Floats:
        """The lower limits, and then the upper. `done` and `total` count the places of the whole job."""

        def both(place: int) -> tuple[float, float]:
            if place == 0:
                return 1.0, 1.0
            profile = self._profiles.at(place, rough=rough)
            tolerance = ROUGH_TOLERANCE if rough else TOLERANCE
            low = self._limit(profile.copy(), place, BELOW, tolerance)
            return low, self._limit(profile, place, ABOVE, tolerance)

        found: list[tuple[float, float]] = []
        for first in range(0, len(places), PLACES_BETWEEN_REPORTS):
            found += in_parallel(both, places[first : first + PLACES_BETWEEN_REPORTS].tolist())
            if total > PLACES_BETWEEN_REPORTS:
                self._monitor.progress(done + len(found), total)
        return np.reshape(found, (-1, 2)).T

    def _spread(self, places: Ints, count: int) -> Ints:
        """Positions among the places, with the first and last: half even in time, and half in the data."""
        times = np.linspace(0, self._curve.last_time, count // 2 + 2)[1:-1]
        by_time = np.searchsorted(places, self._curve.places(times)).clip(max=len(places) - 1)
        return np.union1d(
            by_time, np.linspace(0, len(places) - 1, count - len(times)).round().astype(np.int64)
        )

    def _estimate(self, places: Ints | int, side: int) -> Floats:
        """The estimate; inside a span, the end of its range that is on this side."""
        early = (self._curve.after < self._curve.times) & (side == BELOW)
        return self._levels[np.searchsorted(self._falls - early, places, side="right")]

    def _is_unbounded(self, place: int, side: int) -> bool:
        """Whether nobody is known to be free of the event there (below), or to have had it (above)."""
        return place > self._profiles.last_open if side == BELOW else place < self._profiles.first_close

    def _reaches_half(self, place: int, side: int) -> bool:
        """Whether the limit on this side is at one half or beyond it."""
        if place == 0:
            return side == ABOVE
        if self._is_unbounded(place, side) or (self._estimate(place, side) > HALF) == (side == ABOVE):
            return True
        profile = self._profiles.at(place, rough=self._is_large)
        tolerance = ROUGH_TOLERANCE if self._is_large else TOLERANCE
        return profile.maximum(0.5, self._target, tolerance, self._monitor)[0] >= self._target

    def _limit(self, profile: Profile, place: int, side: int, tolerance: float) -> float:
        """Newton's method on the root of the deviance, which is nearly straight, kept within a bracket."""
        inner, outer = float(self._estimate(place, side)), float(side == ABOVE)
        if self._is_unbounded(place, side):
            return outer
        # The first try is the limit of a simple proportion among a third of the subjects.
        angle = math.asin(math.sqrt(inner)) + side * self._z * math.sqrt(0.75 / len(self._curve.start))
        level = math.sin(min(max(angle, 0.0), math.pi / 2)) ** 2
        for _ in range(MOST_TRIALS):
            if not min(inner, outer) < level < max(inner, outer):
                level = (inner + outer) / 2
            if abs(outer - inner) < 1e-12:
                return level
            value, slope = profile.maximum(level, self._target, tolerance, self._monitor)
            root = math.sqrt(2 * max(self._best - value, 0.0))
            inner, outer = (level, outer) if root < self._z else (inner, level)
            level = level + (root - self._z) * root / slope if slope * side < 0 < root else math.nan
            # What the last step leaves is about the square of what it mends.
            if (root - self._z) ** 2 < tolerance and 0 < level < 1:
                return level
        raise NotEstimable(NOT_CONVERGED)


def _angle(shares: Floats) -> Floats:
    """A scale on which the width of limits changes little as a curve nears 0 or 1."""
    return np.arcsin(np.sqrt(shares))
