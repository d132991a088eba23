"""Points with a lowess smooth through them, as lowess, estat covform and estat phtest draw them."""

import numpy as np

from engine.base.arrays import Floats
from engine.numerics.smoothing.lowess import EXACT_UP_TO, is_running_mean
from engine.output.figure import Series

MOST_LINE_POINTS = 2_000


def smooth_series(x: Floats, smooth: Floats) -> Series:
    """The smooth as a solid line in the second colour, which stands out from points in the first."""
    distinct, first = np.unique(x, return_index=True)
    if len(distinct) > MOST_LINE_POINTS:
        by_value = np.searchsorted(distinct, np.linspace(distinct[0], distinct[-1], MOST_LINE_POINTS // 2))
        by_rank = np.linspace(0, len(distinct) - 1, MOST_LINE_POINTS // 2).astype(np.int64)
        first = first[np.union1d(by_value, by_rank)]
    return Series("line", x[first], smooth[first], group=1, dashed=False)


def smooth_note(bandwidth: float, count: int, *, mean: bool, weighted: bool) -> str:
    kind = ("Running mean" if mean else "Local line") + (" with tricube weights" if weighted else "")
    grid = count > EXACT_UP_TO and not is_running_mean(mean, weighted)
    return f"{kind}, bandwidth {bandwidth:g}{', interpolated from a grid' if grid else ''}."
