"""The iterative convex minorant step, which finds the few times at which the baseline jumps."""

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.compiled import kernel
from engine.base.monitor import Monitor
from engine.numerics.npmle.jump_hessian import curvature_floor, hessian_band
from engine.numerics.npmle.likelihood import Point, evaluate
from engine.numerics.products import dot

MOST_REPEATS = 3
GAIN_WORTH_REPEATING = 5.0


def icm_steps(point: Point, monitor: Monitor) -> tuple[Point, float]:
    """A better point, and the gain that the gradient predicted, which is zero only at the best jumps.

    Far from the maximum the step is repeated, since that is cheaper than a Newton step on the wrong jumps.
    """
    total = 0.0
    for _ in range(MOST_REPEATS):
        point, predicted_gain = _step(point, monitor)
        total += abs(predicted_gain)
        if predicted_gain < GAIN_WORTH_REPEATING:
            break
    return point, total


def _step(point: Point, monitor: Monitor) -> tuple[Point, float]:
    """One step towards the isotonic target, halved until it meets Armijo's condition."""
    weights = np.maximum(hessian_band(point, 0, monitor)[:, 0], curvature_floor(point))
    gradient = point.gradient
    target = _isotonic_target(point.jumps, gradient, weights, point.risks.origin)
    predicted_gain = dot(gradient, target - point.jumps)
    for halvings in range(40):
        monitor.check()
        length = 0.5**halvings
        trial = evaluate(point.risks, (1 - length) * point.jumps + length * target)
        if (
            trial.log_likelihood
            >= point.log_likelihood + 0.1 * length * predicted_gain - point.rounding_error
        ):
            return trial, predicted_gain
    return point, predicted_gain


@kernel
def _isotonic_target(jumps: Floats, gradient: Floats, weights: Floats, origin: Mask) -> Floats:
    """The jumps of the non-decreasing cumulative hazard that is nearest to a diagonal Newton step.

    This is weighted isotonic regression, by pooling adjacent violators on a stack of blocks.
    """
    count = len(jumps)
    first, weight, level = np.empty(count, np.int64), np.empty(count), np.empty(count)
    top, cumulative = -1, 0.0
    for k in range(count):
        top += 1
        first[top] = k
        if origin[k]:
            cumulative, weight[top], level[top] = 0.0, np.inf, 0.0
            continue
        cumulative += jumps[k]
        slope = gradient[k] - (gradient[k + 1] if k + 1 < count and not origin[k + 1] else 0.0)
        mass, total = weights[k], weights[k] * cumulative + slope
        while total <= mass * level[top - 1] and not origin[first[top - 1]]:
            top -= 1
            mass, total = mass + weight[top], total + weight[top] * level[top]
        if total <= 0:
            top -= 1
        else:
            weight[top], level[top] = mass, total / mass
    target = np.zeros(count)
    for block in range(1, top + 1):
        if not origin[first[block]]:
            target[first[block]] = max(level[block] - level[block - 1], 0.0)
    return target
