"""The default maximiser: iterative convex minorant (ICM) and Newton steps in turn."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.base.monitor import Monitor
from engine.numerics.npmle.em import baseline_em_step
from engine.numerics.npmle.icm import icm_steps
from engine.numerics.npmle.layout import Layout
from engine.numerics.npmle.likelihood import Point, evaluate
from engine.numerics.npmle.newton import newton_step
from engine.numerics.npmle.running_sums import running_total

TOLERANCE = 1e-9
STARTING_JUMPS = 64
MOST_STALLS = 8
# With more events than this, a Newton step that would gain nothing is not taken merely to confirm it.
MANY_EVENTS = 20_000
ITERATIONS_BEFORE_DIVERGENCE = 100
# A log hazard ratio, per standard deviation, beyond which a search that has not converged is diverging.
DIVERGED = 30.0


@dataclass(frozen=True)
class Ascent:
    """Where a search ended. `information` is the profile information just before its last step."""

    point: Point
    iterations: int
    converged: bool
    information: Floats | None = None


def ascend(
    layout: Layout,
    point: Point,
    estimated: Ints,
    monitor: Monitor,
    *,
    max_iterations: int,
    tolerance: float = TOLERANCE,
    report: Callable[[float], None] | None = None,
) -> Ascent:
    """Alternate ICM and Newton steps until neither predicts a gain in the log likelihood."""
    information, stalls = None, 0
    last_gain, next_gain = 0.0, np.inf
    for iteration in range(1, max_iterations + 1):
        before = point.log_likelihood
        point, predicted_gain = icm_steps(point, monitor)
        if len(point.slope) > MANY_EVENTS and predicted_gain + next_gain < tolerance / 10:
            return Ascent(point, iterations=iteration - 1, converged=True, information=information)
        step = newton_step(layout, point, estimated, monitor)
        point, information = step.point, step.information
        converged = predicted_gain + abs(step.predicted_gain) < tolerance + point.rounding_error
        # Near the maximum each gain is proportional to the square of the last, which predicts the next.
        # The factor is about one over the number of events, and that cruder forecast must be small too.
        near = np.sqrt(len(point.slope) * TOLERANCE / 20)
        quadratic = step.length == 1 and 0 < step.predicted_gain < min(1e-3 * last_gain, near)
        last_gain, next_gain = (
            step.predicted_gain,
            step.predicted_gain**3 / last_gain**2 if quadratic else np.inf,
        )
        if step.length < 1 and not converged:
            # Newton only doubles a jump that is far too small; EM rescales it at once.
            rescaled = baseline_em_step(point)
            point = rescaled if rescaled.log_likelihood > point.log_likelihood else point
        if report:
            report(point.log_likelihood)
        stalls = stalls + 1 if point.log_likelihood <= before + point.rounding_error else 0
        diverged = (
            iteration >= ITERATIONS_BEFORE_DIVERGENCE
            and (np.abs(point.risks.coefficients[estimated]) > DIVERGED).any()
        )
        if converged or diverged or stalls == MOST_STALLS:
            return Ascent(point, iterations=iteration, converged=converged, information=information)
    return Ascent(point, iterations=max_iterations, converged=False, information=information)


def pooled_start(point: Point) -> Point:
    """Pool the jumps at a few nodes, with one in every window. The ICM steps add any that are needed."""
    risks = point.risks
    spans, starts, origin = risks.windows.spans, risks.events.starts, risks.origin
    latest_start = np.full(len(origin), -1)
    np.maximum.at(latest_start, spans.end[starts[1:] - 1], spans.start[starts[:-1]].astype(np.int64))
    chosen = _minimal_hitting_set(latest_start)
    chosen[:: len(origin) // STARTING_JUMPS + 1] = True
    chosen |= origin | np.roll(origin, -1)
    pooled = running_total(point.jumps, np.roll(chosen, 1))
    return evaluate(risks, np.where(chosen, pooled, 0.0))


@kernel
def _minimal_hitting_set(latest_start: Ints) -> Mask:
    """The fewest nodes that meet every window, given the latest start of those that end at each node."""
    chosen = np.zeros(len(latest_start), np.bool_)
    last = 0
    for k in range(len(latest_start)):
        if latest_start[k] >= last:
            chosen[k], last = True, k
    return chosen
