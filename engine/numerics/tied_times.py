"""Times that are equal but for rounding, such as 48.5 - 46.7 and 57.2 - 55.4."""

import numpy as np

from engine.base.arrays import Floats
from engine.numerics.sorting import sorted_with_order

SAME_TIME = 1.5e-8  # Of the mean time; R's survival draws the line there too.


# A file may hold its times in single precision, and a typed time is never rounded in that way.
SINGLE_PRECISION = float(np.finfo(np.float32).eps)


def resolution_of(times: Floats) -> float:
    """The distance within which two of these times are the same time.

    No time counts for more than a thousand medians, so that one huge code cannot tie all the others.
    """
    sizes = np.abs(times[:: len(times) // 100_000 + 1])
    return SAME_TIME * float(np.minimum(sizes, 1000 * np.median(sizes)).mean()) if len(sizes) else 0.0


def interval_resolution(ends: Floats, left: Floats) -> float:
    """The same distance for the finite `ends` of censoring intervals, whose lower ends are `left`.

    An upper end such as 1e99, written for "never", must not make all the real times one.
    """
    return SAME_TIME * float(np.minimum(ends, left.max() or ends.min()).mean()) if len(ends) else 0.0


def tied(times: Floats) -> Floats:
    """Each run of nearly equal times becomes its earliest. The times are positive."""
    ordered, order = sorted_with_order(times)
    steps = np.diff(ordered, prepend=-np.inf)
    new = steps > resolution_of(ordered[steps > 0])
    if not steps[~new].any():
        return times
    merged = np.empty_like(times)
    merged[order] = ordered[new][np.cumsum(new) - 1]
    return merged


def snapped(times: Floats, targets: Floats, resolution: Floats) -> Floats:
    """Each time, or its own target where they differ only by rounding."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(times - targets) <= resolution, targets, times)


def snapped_to_observed(times: Floats, observed: Floats) -> Floats:
    """Each typed time, or the nearest of the ascending `observed` if the two agree to single precision."""
    after = np.searchsorted(observed, times).clip(max=len(observed) - 1)
    below, above = observed[(after - 1).clip(min=0)], observed[after]
    nearest = np.where(times - below < above - times, below, above)
    return snapped(times, nearest, SINGLE_PRECISION * np.abs(times))
