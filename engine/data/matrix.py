"""A matrix with named rows and columns, as kept in e(), r() and by the matrix command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Matrix:
    values: Floats
    row_names: tuple[str, ...]
    column_names: tuple[str, ...]

    @staticmethod
    def of(values: ArrayLike, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> "Matrix":
        """A vector becomes one row. Names default to r1, r2, ... and c1, c2, ..."""
        numbers = np.atleast_2d(np.asarray(values, dtype=np.float64))
        return Matrix(
            numbers,
            tuple(rows) or tuple(f"r{i + 1}" for i in range(numbers.shape[0])),
            tuple(columns) or tuple(f"c{j + 1}" for j in range(numbers.shape[1])),
        )


StoredValue = float | str | Matrix
Stored = Mapping[str, StoredValue]
