"""Typed times that are those of the data but for rounding."""

import numpy as np

from engine.base.arrays import Floats

# A file may hold its times in single precision, and a typed time is never rounded in that way.
SAME_BUT_FOR_ROUNDING = float(np.finfo(np.float32).eps)


def snapped(times: Floats, observed: Floats) -> Floats:
    """Each time, or the one among the ascending `observed` from which only rounding parts it."""
    after = np.searchsorted(observed, times).clip(max=len(observed) - 1)
    below, above = observed[(after - 1).clip(min=0)], observed[after]
    nearest = np.where(times - below < above - times, below, above)
    return np.where(np.abs(nearest - times) <= SAME_BUT_FOR_ROUNDING * np.abs(times), nearest, times)
