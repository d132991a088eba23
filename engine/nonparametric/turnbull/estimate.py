"""The nonparametric maximum likelihood estimate of a distribution from intervals (left, right]."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import SILENT, Monitor, NotEstimable
from engine.numerics import npmle
from engine.numerics.thin_tail import Tail, interval_tail
from engine.numerics.tied_times import interval_resolution


@dataclass(frozen=True, eq=False)
class Turnbull:
    """The curve falls to survival[k] somewhere in the span (after[k], times[k]], and is flat between spans.

    An exact time has after == times. Subject i's probability is levels[lower[i]] - levels[upper[i]].

    Only the order of times matters, so each has a position: ends[k] is at 2k, and every time between it and
    the next end is at 2k + 1. Subject i's event lies in the positions (start[i], stop[i]].
    """

    after: Floats
    times: Floats
    survival: Floats
    lower: Ints
    upper: Ints
    is_product_limit: bool  # Every time is exact or right-censored.
    ends: Floats  # Zero, and then the distinct ends of the intervals.
    start: Ints
    stop: Ints  # A right-censored subject's lies beyond every time.

    @property
    def last_time(self) -> float:
        return float(self.ends[-1])

    @property
    def levels(self) -> Floats:
        return np.concatenate(([1.0], self.survival, [0.0]))

    @property
    def cumulative(self) -> Floats:
        with np.errstate(divide="ignore"):
            return 0.0 - np.log(self.survival)

    @property
    def probabilities(self) -> Floats:
        levels = self.levels
        return levels[self.lower] - levels[self.upper]

    def positions(self, times: Floats) -> Ints:
        before = np.searchsorted(self.ends, times, side="right") - 1
        return 2 * before + (times > self.ends[before])

    def is_undetermined(self, times: Floats) -> Mask:
        """Whether each time is inside a span, where any path down fits equally well."""
        return times > np.append(self.after, np.inf)[np.searchsorted(self.times, times, side="right")]

    def at(self, times: Floats) -> Floats:
        """Survival, on a straight line across a span. After the last time it is unknown, unless zero."""
        drops, levels = np.searchsorted(self.times, times, side="right"), self.levels
        values, inside = levels[drops], self.is_undetermined(times)
        span = drops[inside]
        share = (times[inside] - self.after[span]) / (self.times[span] - self.after[span])
        values[inside] += share * (levels[span + 1] - levels[span])
        return np.where((times > self.last_time) & (values > 0), np.nan, values)

    def tail(self) -> Tail | None:
        ends = np.append(self.ends, np.inf)
        return interval_tail(ends[(self.start + 1) // 2], ends[self.stop // 2], self.times, self.cumulative)

    def risk_sets(
        self, weights: Floats | None = None, among: Mask | slice = slice(None)
    ) -> tuple[Floats, Floats]:
        """The events and the number at risk at each time, for a product-limit estimate."""
        count, upper = len(self.times), self.upper[among]
        last = np.where(upper <= count, upper, self.lower[among])
        weights = np.ones(len(upper)) if weights is None else weights[among]
        leaving = np.bincount(last, weights, count + 1).astype(np.float64)
        events = np.bincount(upper, weights, count + 2)[1:-1].astype(np.float64)
        return events, np.cumsum(leaving[::-1])[::-1][1:]


def turnbull(left: Floats, right: Floats, monitor: Monitor = SILENT) -> Turnbull:
    """Turnbull's estimate from the intervals (left, right].

    `left` is 0 if left-censored, and `right` is inf if right-censored. Equal ends are an exact time.
    """
    times, start, stop = _as_positions(left, right)
    closed = np.isfinite(stop)
    is_product_limit = bool((stop - start == 1)[closed].all())
    if is_product_limit:
        ends, events = np.unique(stop[closed], return_counts=True)
        at_risk = len(start) - np.searchsorted(np.sort(start), ends - 1)
        lower_ends, survival = ends - 1, np.cumprod(1 - events / at_risk)
    else:
        problem = npmle.Problem(start, stop, npmle.Covariates(np.empty((len(start), 0))))
        fit = npmle.fit(problem, monitor=monitor)
        if not fit.converged:
            raise NotEstimable("Turnbull's estimate did not converge.")
        ends, cumulative = fit.baseline.steps()
        lower_ends, survival = fit.baseline.after, np.exp(-cumulative)
    return Turnbull(
        after=times[((lower_ends + 1) // 2).astype(np.int64)],
        times=times[(ends // 2).astype(np.int64)],
        survival=survival.astype(np.float64),
        lower=np.searchsorted(ends, start, side="right"),
        upper=np.where(closed, np.searchsorted(ends, stop, side="right"), len(ends) + 1),
        is_product_limit=is_product_limit,
        ends=times,
        start=start.astype(np.int64),
        stop=np.where(closed, stop, 2 * len(times)).astype(np.int64),
    )


def _as_positions(left: Floats, right: Floats) -> tuple[Floats, Floats, Floats]:
    """Zero and the distinct ends, and then the positions of each interval's two ends.

    An exact time becomes the interval from the odd position before it, which holds nothing else.
    """
    has_left, has_right = (left > 0) | (right == 0), np.isfinite(right)
    ends = np.concatenate((left[has_left], right[has_right]))
    order = np.argsort(ends)
    new = np.diff(ends[order], prepend=-np.inf) > interval_resolution(ends, left)
    positions = np.empty(len(ends))
    positions[order] = 2 * np.cumsum(new)
    start, stop = np.zeros(len(left)), np.full(len(left), np.inf)
    start[has_left], stop[has_right] = np.split(positions, [np.count_nonzero(has_left)])
    return np.concatenate(([0.0], ends[order][new])), start - (start == stop), stop
