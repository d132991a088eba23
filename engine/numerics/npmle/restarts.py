"""With covariates that vary over time and few events, the likelihood can have several peaks."""

from itertools import product

from engine.base.arrays import Ints
from engine.base.monitor import Monitor
from engine.numerics.npmle.ascent import Ascent, ascend
from engine.numerics.npmle.em import baseline_step, even_start
from engine.numerics.npmle.layout import Layout

MOST_EVENTS = 50
MOST_COEFFICIENTS = 10
DISTANCE = 2.5  # In log hazard ratio per standard deviation.
ITERATIONS = 20
HIGHER = 1e-6


def higher_peak(layout: Layout, found: Ascent, moving: Ints, monitor: Monitor) -> Ascent | None:
    """The best climb from either side of each coefficient, if it beats `found`. It may be unfinished."""
    spans = layout.clear
    few = len(layout.events.subjects) <= MOST_EVENTS and len(moving) <= MOST_COEFFICIENTS
    if not (few and (spans.timed or spans.varying)):
        return None
    best = found
    for j, shift in product(moving, (-DISTANCE, DISTANCE)):
        coefficients = found.point.risks.coefficients.copy()
        coefficients[j] += shift
        start = baseline_step(even_start(layout, coefficients))
        if start.log_likelihood > -float("inf"):
            trial = ascend(layout, start, moving, monitor, limit=ITERATIONS)
            best = trial if trial.point.log_likelihood > best.point.log_likelihood + HIGHER else best
    return None if best is found else best
