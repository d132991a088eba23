"""Locally weighted regression without robustness passes, and the running mean."""

import math

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks, in_parallel, kernel
from engine.base.monitor import SILENT, Monitor

EXACT_UP_TO = 5_000
KNOTS = 300  # At a bandwidth of 1. A narrower window costs less, and gets more.
KNOTS_PER_JOB = 64


def lowess(
    x: Floats,
    y: Floats,
    bandwidth: float = 0.8,
    *,
    mean: bool = False,
    weighted: bool = True,
    monitor: Monitor = SILENT,
) -> Floats:
    """The smooth at each x, in the order given. `mean` fits a level instead of a line.

    Tied x get the average over all their orders, so the result does not depend on the order of the rows.
    """
    order = np.argsort(x)
    # Powers of two change no digit, and keep the sums of huge values finite.
    x_power, y_power = (math.frexp(np.abs(values).max())[1] for values in (x, y))
    x, y = np.ldexp(x[order], -x_power), np.ldexp(y, -y_power)
    tie = np.cumsum(np.diff(x, prepend=x[0]) > 0)
    sizes = np.bincount(tie)
    centre = y.mean()
    y = (np.bincount(tie, y[order] - centre) / sizes)[tie]
    half_window = int(min(max(math.floor((len(x) * bandwidth - 0.5) / 2), 0), len(x)))
    if is_running_mean(mean, weighted):
        smooth = _running_mean(y, half_window)
    else:
        smooth = _local_fits(x, y, half_window, not mean, weighted, monitor)
    result = np.empty(len(x))
    result[order] = (np.bincount(tie, smooth) / sizes)[tie] + centre
    with np.errstate(over="ignore"):
        result = np.ldexp(result, y_power)
    return np.where(np.isinf(result), np.nan, result)


def is_running_mean(mean: bool, weighted: bool) -> bool:
    """A running mean is exact at any size; other smooths are interpolated above EXACT_UP_TO points."""
    return mean and not weighted


def _running_mean(y: Floats, half_window: int) -> Floats:
    totals, places = np.concatenate(([0.0], np.cumsum(y))), np.arange(len(y))
    start, stop = np.maximum(places - half_window, 0), np.minimum(places + half_window + 1, len(y))
    return (totals[stop] - totals[start]) / (stop - start)


def _local_fits(
    x: Floats, y: Floats, half_window: int, line: bool, weighted: bool, monitor: Monitor
) -> Floats:
    count = len(x)
    x = (x - x[0]) / ((x[-1] - x[0]) or 1.0)
    # Knots are even in rank plus x, so that both the crowded parts and the tails get some.
    position = np.arange(count) / count + x
    knots = np.arange(count)
    wanted = KNOTS * count // min(2 * half_window + 1, count)
    if count > max(EXACT_UP_TO, wanted):
        found = np.searchsorted(position, np.linspace(0, position[-1], wanted))
        # The smooth bends most where the outermost points enter or leave the window.
        near = np.geomspace(1, count, KNOTS // 6).astype(np.int64) - 1
        bends = np.concatenate((half_window + near, count - 1 - half_window - near))
        knots = np.unique(np.concatenate((found, found - 1, bends)).clip(0, count - 1))

    def job(piece: tuple[int, int]) -> Floats:
        monitor.check()
        return _fit_at(x, y, knots[slice(*piece)], half_window, line, weighted)

    level, slope = np.concatenate(in_parallel(job, chunks(len(knots), KNOTS_PER_JOB))).T
    if len(knots) == count:
        return level
    at = position[knots]
    return np.interp(position, at, level - slope * x[knots]) + np.interp(position, at, slope) * x


@kernel
def _fit_at(x: Floats, y: Floats, knots: Ints, half_window: int, line: bool, weighted: bool) -> Floats:
    """The level and slope of the fit at each knot."""
    fits = np.zeros((len(knots), 2))
    for place, i in enumerate(knots):
        start, stop = max(i - half_window, 0), min(i + half_window + 1, len(x))
        span = 1.0001 * max(x[stop - 1] - x[i], x[i] - x[start])
        scale = 1 / span if span > 0 else 0.0
        near_x, near_y = x[start:stop], y[start:stop]
        total = sum_d = sum_dd = sum_y = sum_dy = 0.0
        for j in range(len(near_x)):
            d = (near_x[j] - x[i]) * scale
            weight = (1 - abs(d * d * d)) ** 3 if weighted else 1.0
            total += weight
            sum_d += weight * d
            sum_dd += weight * d * d
            sum_y += weight * near_y[j]
            sum_dy += weight * d * near_y[j]
        spread = sum_dd - sum_d * sum_d / total
        slope = (sum_dy - sum_d * sum_y / total) / spread if line and spread > 0 else 0.0
        fits[place, 0], fits[place, 1] = (sum_y - slope * sum_d) / total, slope * scale
    return fits
