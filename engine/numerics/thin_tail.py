"""Where a survival curve comes to rest on only one or two subjects."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats

FEW = 2.5  # A number at risk that rounds to two or less.


@dataclass(frozen=True)
class Tail:
    """The part of a curve after the time `after`, at which survival is `height`."""

    after: float
    height: float
    # With late entry: the last fall among so few that comes before more are at risk.
    last_early_fall: float | None = None


def interval_tail(left: Floats, right: Floats, times: Floats, cumulative: Floats) -> Tail | None:
    """The tail of a curve, given by its cumulative hazard, that was fitted to the intervals (left, right].

    A subject whose interval holds a time is at risk there by the chance that the event is still to come. With
    exact times that is the usual number at risk.
    """
    steps, closed = np.concatenate(([0.0], cumulative)), np.isfinite(right)
    ends = np.unique(np.concatenate(([0.0], left, right[closed])))

    def is_thin(time: float) -> bool:
        if (certain := np.count_nonzero(left >= time)) >= FEW:
            return False
        inside = closed & (left < time) & (time <= right)
        first, last = (steps[np.searchsorted(times, end[inside], side="right")] for end in (left, right))
        with np.errstate(invalid="ignore", divide="ignore"):
            still_at_risk = 1 - np.expm1(first - steps[np.searchsorted(times, time)]) / np.expm1(first - last)
        return bool(certain + np.nansum(still_at_risk) < FEW)

    thin = bisect_left(ends, True, lo=1, key=is_thin)
    after = float(ends[thin - 1])
    height = float(np.exp(-steps[np.searchsorted(times, after, side="right")]))
    return Tail(after, height) if thin < len(ends) and height > 0 else None
