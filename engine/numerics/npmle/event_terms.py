"""The events' part of the log likelihood, f(B), which every trial step needs for every event.

An expm1 and a log for each event would be most of a step's time, so both are replaced by plain arithmetic.
"""

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.compiled import kernel

# Beyond this hazard 1 - exp(-B) is 1 to the last digit.
SURE = 38.0
HALVINGS = 8
FACTORS = 16
# So many factors within this range cannot overflow or underflow.
SMALLEST, LARGEST = 1e-18, 1e18


def event_terms(hazard: Floats, exact: Mask) -> tuple[Floats, Floats, float]:
    """f' and -f'' for each event, and the sum of f."""
    chance, places = chance_of_event(hazard), np.flatnonzero(exact)
    chance[places] = own = hazard[places]
    total = float(_logs_of_products(chance).sum() - own.sum())
    inverse = np.reciprocal(chance, out=chance)
    slope = inverse - 1
    curvature = np.multiply(inverse, slope, out=inverse)
    curvature[places] = own**-2
    return slope, curvature, total


@kernel
def chance_of_event(hazard: Floats) -> Floats:
    """1 - exp(-B): by its series for a small part of B, which is then doubled. No step magnifies an error."""
    chances = np.empty(len(hazard))
    for i in range(len(hazard)):
        part, series = hazard[i] * 0.5**HALVINGS, 1.0
        for power in range(6, 1, -1):
            series = 1 - part * (1 / power) * series
        chance = part * series
        for _ in range(HALVINGS):
            chance += chance * (1 - chance)
        chances[i] = 1.0 if hazard[i] > SURE else chance
    return chances


@kernel
def _logs_of_products(values: Floats) -> Floats:
    """Sums of logs over short runs. A value that is not positive spoils its sum, as its log would."""
    logs = np.empty((len(values) + FACTORS - 1) // FACTORS)
    for run in range(len(logs)):
        first, stop = run * FACTORS, min((run + 1) * FACTORS, len(values))
        product, ordinary = 1.0, True
        for i in range(first, stop):
            product *= values[i]
            ordinary &= (values[i] > SMALLEST) & (values[i] < LARGEST)
        logs[run] = np.log(product) if ordinary else np.log(values[first:stop]).sum()
    return logs
