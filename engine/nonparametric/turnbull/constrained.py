"""Kernels that maximise Turnbull's likelihood while one level of the curve is held fixed.

The curve is its levels, from 1 down to 0. Each distinct interval has the probability
levels[lower] - levels[upper], and a count of subjects. A step of the iterative convex minorant algorithm,
which finds where the curve falls, alternates with one of EM, which is quick where times are exact
(Wellner and Zhan 1997).
"""

import math

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import kernel

MOST_HALVINGS = 12
_NEAR_UNDERFLOW = 1e-200


@kernel
def maximise_levels(
    lower: Ints,
    upper: Ints,
    counts: Floats,
    levels: Floats,
    held: int,
    target: float,
    tolerance: float,
    iterations: int,
) -> tuple[float, float, bool]:
    """Raise the likelihood by changing all the levels but levels[held], in place.

    Returns the log likelihood, its derivative in the held level, and whether it converged. Far from the
    `target` log likelihood it stops sooner, since only the side and a rough distance matter there.
    """
    value, slope = _log_likelihood(lower, upper, counts, levels), 0.0
    for _ in range(iterations):
        _convex_minorant_step(lower, upper, counts, levels, held, value)
        slope = _em_step(lower, upper, counts, levels, held)
        before, value = value, _log_likelihood(lower, upper, counts, levels)
        if value - before <= max(tolerance, 1e-3 * abs(value - target)):
            return value, slope, True
    return value, slope, False


@kernel
def _log_likelihood(lower: Ints, upper: Ints, counts: Floats, levels: Floats) -> float:
    # A logarithm costs more than all the rest, so single subjects share one.
    total, product = 0.0, 1.0
    for i in range(len(counts)):
        probability = levels[lower[i]] - levels[upper[i]]
        if probability <= 0:
            return -math.inf
        if counts[i] > 1:
            total += counts[i] * math.log(probability)
        else:
            product *= probability
            if product < _NEAR_UNDERFLOW:
                total, product = total + math.log(product), 1.0
    return total + math.log(product)


@kernel
def _convex_minorant_step(
    lower: Ints, upper: Ints, counts: Floats, levels: Floats, held: int, value: float
) -> None:
    """A diagonal Newton step, projected on non-increasing levels and halved until it gains."""
    gradient, curvature = np.zeros(len(levels)), np.zeros(len(levels))
    for i in range(len(counts)):
        inverse = 1 / (levels[lower[i]] - levels[upper[i]])
        first = counts[i] * inverse
        gradient[lower[i]] += first
        gradient[upper[i]] -= first
        curvature[lower[i]] += first * inverse
        curvature[upper[i]] += first * inverse
    trial = levels.copy()
    for above, below in ((0, held), (held, len(levels) - 1)):
        free = slice(above + 1, below)
        wanted = levels[free] + gradient[free] / curvature[free]
        _pool_violators(wanted, curvature[free], levels[below], levels[above], trial[free])
    for _ in range(MOST_HALVINGS):
        is_better = _log_likelihood(lower, upper, counts, trial) > value
        for j in range(len(levels)):
            if is_better:
                levels[j] = trial[j]
            else:
                trial[j] = (trial[j] + levels[j]) / 2
        if is_better:
            return


@kernel
def _pool_violators(values: Floats, weights: Floats, minimum: float, maximum: float, fitted: Floats) -> None:
    """Put in `fitted` the nearest sequence that never rises and stays within the bounds."""
    means, sizes, stops = np.empty(len(values)), np.empty(len(values)), np.empty(len(values), np.int64)
    blocks = 0
    for j in range(len(values)):
        mean, size = values[j], weights[j]
        while blocks and means[blocks - 1] <= mean:
            blocks -= 1
            size += sizes[blocks]
            mean += (means[blocks] - mean) * sizes[blocks] / size
        means[blocks], sizes[blocks], stops[blocks] = mean, size, j + 1
        blocks += 1
    block = 0
    for j in range(len(values)):
        block += j == stops[block]
        fitted[j] = min(max(means[block], minimum), maximum)


@kernel
def _em_step(lower: Ints, upper: Ints, counts: Floats, levels: Floats, held: int) -> float:
    """An EM step on each side of the held level. Returns the log likelihood's derivative in that level."""
    expected = np.zeros(len(levels))  # In the end: the events expected after each level.
    for i in range(len(counts)):
        first = counts[i] / (levels[lower[i]] - levels[upper[i]])
        expected[upper[i] - 1] += first
        if lower[i]:
            expected[lower[i] - 1] -= first
    rate = events = 0.0
    for j in range(len(levels) - 2, -1, -1):
        rate += expected[j]
        events += max(rate, 0.0) * (levels[j] - levels[j + 1])
        expected[j] = events
    level, later, earlier = levels[held], expected[held], events - expected[held]
    for j in range(1, len(levels) - 1):
        if j < held and earlier > 0:
            levels[j] = level + (1 - level) * (expected[j] - later) / earlier
        elif j > held and later > 0:
            levels[j] = level * (expected[j] / later)
    return later / level - earlier / (1 - level)
