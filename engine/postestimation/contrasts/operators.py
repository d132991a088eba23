"""The named contrasts of one categorical variable: r., a., ar., g., h., j., p. and q."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.language.design import CategoricalVariable

OPERATORS = ("ar", "r", "a", "g", "h", "j", "p", "q")
POLYNOMIAL = ("p", "q")
_DEGREES = ("Linear", "Quadratic", "Cubic", "Quartic", "Quintic")


@dataclass(frozen=True, eq=False)
class Weighting:
    """A weight for each level of a variable."""

    weights: Floats
    name: str  # As in r2vs1.stage, without the variable.
    label: str
    number: float  # The level, or the degree, by which it can be picked.


def single_levels(factor: CategoricalVariable) -> list[Weighting]:
    rows = zip(np.eye(len(factor.levels)), factor.levels, factor.labels, strict=True)
    return [Weighting(row, f"{level:.0f}", label, level) for row, level, label in rows]


def named_contrasts(operator: str, factor: CategoricalVariable, base: float) -> list[Weighting]:
    if operator in POLYNOMIAL:
        return _polynomials(operator, factor)
    levels, found = single_levels(factor), []
    for i, level in enumerate(levels):
        others, label = {
            "r": ([other for other in levels if other.number == base != level.number], ""),
            "a": (levels[i + 1 : i + 2], ""),
            "ar": (levels[max(i - 1, 0) : i], ""),
            "g": (levels, "mean"),
            "h": (levels[i + 1 :], "later levels"),
            "j": (levels[:i], "earlier levels"),
        }[operator]
        if others:
            weights = level.weights - np.mean([other.weights for other in others], axis=0)
            name = f"{operator}{level.name}" + ("" if label else f"vs{others[0].name}")
            against = others[0].label if len(others) == 1 else label
            found.append(Weighting(weights, name, f"{level.label} vs {against}", level.number))
    return found


def _polynomials(operator: str, factor: CategoricalVariable) -> list[Weighting]:
    """Each contrast is the coefficient of an orthogonal polynomial whose mean square over the levels is 1."""
    count = len(factor.levels)
    x = np.array(factor.levels) if operator == "p" else np.arange(float(count))
    x = (x - x.mean()) / x.std()
    basis = np.ones((1, count))
    for _ in range(count - 1):
        higher = x * basis[-1]
        for _ in range(2):  # A second pass removes what rounding left of the lower degrees.
            higher -= basis.T @ (basis @ higher) / count
        basis = np.vstack([basis, higher / higher.std()])
    labels = [*_DEGREES, *(f"Degree {degree}" for degree in range(len(_DEGREES) + 1, count))]
    return [Weighting(basis[d] / count, f"{operator}{d}", labels[d - 1], d) for d in range(1, count)]
