"""Stata's default definition of a percentile."""

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats


def percentiles(values: Floats, percents: ArrayLike, weights: Floats | None = None) -> Floats:
    """Percentiles as in `summarize`: the first value past the share, or the mean of two at a boundary."""
    order = np.argsort(values)
    ordered = values[order]
    cumulative = np.cumsum(np.ones(len(values)) if weights is None else weights[order])
    share = np.asarray(percents, dtype=np.float64) / 100 * cumulative[-1]
    rounding = 1e-12 * cumulative[-1]
    below = np.searchsorted(cumulative, share - rounding).clip(max=len(values) - 1)
    above = np.searchsorted(cumulative, share + rounding).clip(max=len(values) - 1)
    return (ordered[below] + ordered[above]) / 2
