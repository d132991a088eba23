"""Restarts, since with time-varying covariates and few events the likelihood can have local maxima."""

from itertools import product

from engine.base.arrays import Ints
from engine.base.monitor import Monitor
from engine.numerics.npmle.ascent import Ascent, ascend
from engine.numerics.npmle.em import baseline_em_step, uniform_start
from engine.numerics.npmle.layout import Layout

MOST_EVENTS = 50
MOST_COEFFICIENTS = 10
DISTANCE = 2.5  # In log hazard ratio per standard deviation.
ITERATIONS = 20
MIN_GAIN = 1e-6


def higher_maximum(layout: Layout, found: Ascent, estimated: Ints, monitor: Monitor) -> Ascent | None:
    """The best search from either side of each coefficient, if it beats `found`. It may be unfinished."""
    few = len(layout.events.subjects) <= MOST_EVENTS and len(estimated) <= MOST_COEFFICIENTS
    if not (few and layout.changes_over_time):
        return None
    best = found
    for j, shift in product(estimated, (-DISTANCE, DISTANCE)):
        coefficients = found.point.risks.coefficients.copy()
        coefficients[j] += shift
        start = baseline_em_step(uniform_start(layout, coefficients))
        if start.log_likelihood > -float("inf"):
            trial = ascend(layout, start, estimated, monitor, max_iterations=ITERATIONS)
            best = trial if trial.point.log_likelihood > best.point.log_likelihood + MIN_GAIN else best
    return None if best is found else best
