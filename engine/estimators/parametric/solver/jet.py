"""Values that carry their first and second derivatives, and the chain rule."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Jet:
    """A value for each row, with its derivatives by the linear predictors of the equations.

    `second` holds the lower triangle, in the order of `pairs`.
    """

    value: Floats
    first: Sequence[Floats | float]
    second: Sequence[Floats | float]

    def __add__(self, other: "Jet") -> "Jet":
        return self._combined(np.add, other)

    def __sub__(self, other: "Jet") -> "Jet":
        return self._combined(np.subtract, other)

    def chained(self, value: Floats, slope: Floats, curvature: Floats) -> "Jet":
        """A function of this value, given that function's own value and two derivatives."""
        curved = [curvature * first for first in self.first]
        places = zip(pairs(len(self.first)), self.second, strict=True)
        return Jet(
            value,
            [slope * first for first in self.first],
            [curved[i] * self.first[j] + slope * second for (i, j), second in places],
        )

    def with_equation(self, first: Floats, mixed: Sequence[Floats], second: Floats) -> "Jet":
        """This jet with the derivatives by one more predictor: alone, with each of the others, and twice."""
        return Jet(self.value, [*self.first, first], [*self.second, *mixed, second])

    def _combined(self, operation: np.ufunc, other: "Jet") -> "Jet":
        return Jet(
            operation(self.value, other.value),
            list(map(operation, self.first, other.first)),
            list(map(operation, self.second, other.second)),
        )


def pairs(equations: int) -> list[tuple[int, int]]:
    return [(i, j) for i in range(equations) for j in range(i + 1)]
