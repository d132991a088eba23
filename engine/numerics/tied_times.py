"""Times that are equal but for rounding, such as 48.5 - 46.7 and 57.2 - 55.4."""

import numpy as np

from engine.base.arrays import Floats
from engine.numerics.sorting import sorted_with_order

SAME_TIME = 1.5e-8  # Of the mean time; R's survival draws the line there too.


def resolution_of(times: Floats) -> float:
    """No time counts for more than a thousand medians, so that one wild code cannot tie all the others."""
    sizes = np.abs(times[:: len(times) // 100_000 + 1])
    return SAME_TIME * float(np.minimum(sizes, 1000 * np.median(sizes)).mean()) if len(sizes) else 0.0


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
