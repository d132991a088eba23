"""The events' part of the log likelihood, f(B), which every trial step needs for every event.

An expm1 and a log for each event would be most of a step's time, so both are replaced by plain arithmetic.
"""

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.compiled import kernel

# Beyond this hazard 1 - exp(-B) is 1 to the last digit.
SATURATED = 38.0
HALVINGS = 8
FACTORS_PER_LOG = 16
# So many factors within this range cannot overflow or underflow.
SMALLEST, LARGEST = 1e-18, 1e18


def event_terms(hazard: Floats, exact: Mask) -> tuple[Floats, Floats, float]:
    """f'(B) and -f''(B) for each event's hazard B, and the sum of f(B). likelihood.py defines f."""
    probability, exact_at = event_probability(hazard), np.flatnonzero(exact)
    probability[exact_at] = exact_hazard = hazard[exact_at]
    total = float(_logs_of_products(probability).sum() - exact_hazard.sum())
    inverse = np.reciprocal(probability, out=probability)
    slope = inverse - 1
    curvature = np.multiply(inverse, slope, out=inverse)
    curvature[exact_at] = exact_hazard**-2
    return slope, curvature, total


@kernel
def event_probability(hazard: Floats) -> Floats:
    """1 - exp(-B), by a Taylor series at B / 2^HALVINGS and then the doubling formula.

    No step magnifies a rounding error.
    """
    probabilities = np.empty(len(hazard))
    for i in range(len(hazard)):
        part, series = hazard[i] * 0.5**HALVINGS, 1.0
        for power in range(6, 1, -1):
            series = 1 - part * (1 / power) * series
        probability = part * series
        for _ in range(HALVINGS):
            probability += probability * (1 - probability)
        probabilities[i] = 1.0 if hazard[i] > SATURATED else probability
    return probabilities


@kernel
def _logs_of_products(values: Floats) -> Floats:
    """Sums of logs over short runs of the values, with one logarithm for each run.

    A value that is not positive makes its sum -inf or NaN, as its own log would.
    """
    logs = np.empty((len(values) + FACTORS_PER_LOG - 1) // FACTORS_PER_LOG)
    for run in range(len(logs)):
        first, stop = run * FACTORS_PER_LOG, min((run + 1) * FACTORS_PER_LOG, len(values))
        product, in_range = 1.0, True
        for i in range(first, stop):
            product *= values[i]
            in_range &= (values[i] > SMALLEST) & (values[i] < LARGEST)
        logs[run] = np.log(product) if in_range else np.log(values[first:stop]).sum()
    return logs
