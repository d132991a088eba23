"""Functions of matrices."""

import math
import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.column import Values
from engine.data.matrix import Matrix
from engine.errors import Code, UserError
from engine.language.functions.function import Function, each
from engine.language.operators import as_values, is_text

LONGEST_SIDE = 2_000


def checked_shape(rows: float, columns: float) -> tuple[int, int]:
    if not (1 <= rows <= LONGEST_SIDE and 1 <= columns <= LONGEST_SIDE):
        raise UserError(f"A matrix has from 1 to {LONGEST_SIDE:,} rows and columns.", Code.TOO_LARGE)
    return int(rows), int(columns)


def place_of(name: str, names: tuple[str, ...]) -> float:
    """From 1, or missing. The equation may be left out, and 1b.drug is 1.drug."""
    wanted = re.sub(r"(?<=\d)(?:bn?|o)\.", ".", name)
    places = (i + 1 for i, known in enumerate(names) if wanted in (known, known.rpartition(":")[2]))
    return next(places, math.nan)


def matrix_element(matrix: Matrix, row: Values, column: Values) -> Values:
    """By position from 1, or by name; missing outside the matrix."""
    places = []
    for index, names in ((row, matrix.row_names), (column, matrix.column_names)):
        if is_text(index) and index.ndim == 0:
            index = as_values(place_of(index.item(), names))
        places.append(subscript_places(index, np.array(len(names))))
    (i, row_inside), (j, column_inside) = places
    if matrix.values.size == 0:
        return as_values(math.nan)
    return np.where(row_inside & column_inside, matrix.values[i, j], np.nan)


def subscript_places(index: Values, size: Ints) -> tuple[Ints, Mask]:
    """Each subscript as a position from zero, and whether it lies within `size`."""
    if is_text(index):
        raise UserError("A subscript must be a number.", Code.TYPE_MISMATCH)
    inside = (index >= 1) & (index < size + 1)
    return np.where(inside, index - 1, 0).astype(np.int64), inside


def _first(values: Values) -> float:
    return float(values.flat[0]) if values.size else math.nan


def _square(matrix: Matrix) -> Floats:
    if len(matrix.row_names) != len(matrix.column_names):
        raise UserError("The matrix must be square.", Code.TYPE_MISMATCH)
    if np.isnan(matrix.values).any():
        raise UserError("The matrix has missing values.", Code.BAD_DATA)
    return matrix.values


def _inverse(matrix: Matrix) -> Matrix:
    values = _square(matrix)
    # Scaling makes the verdict independent of the units of the rows and columns.
    scaled = np.nan_to_num(values / np.abs(values).max(axis=1, keepdims=True, initial=0))
    scaled = np.nan_to_num(scaled / np.abs(scaled).max(axis=0, initial=0))
    if values.size and np.linalg.matrix_rank(scaled) < len(values):
        raise UserError("The matrix is singular, so it has no inverse.", Code.BAD_DATA)
    return Matrix.of(np.linalg.inv(values), matrix.column_names, matrix.row_names)


def _symmetric_inverse(matrix: Matrix) -> Matrix:
    values = _square(matrix)
    if not np.allclose(values, values.T, rtol=1e-8, atol=0):
        raise UserError("invsym() needs a symmetric matrix.", Code.BAD_DATA)
    used = np.ix_(*[np.flatnonzero(values.any(axis=0))] * 2)
    inverse = np.zeros_like(values)
    inverse[used] = _inverse(Matrix.of(values[used])).values
    return replace(matrix, values=inverse)


def _diagonal(vector: Matrix) -> Matrix:
    if 1 not in vector.values.shape:
        raise UserError("diag() needs a single row or column.", Code.TYPE_MISMATCH)
    names = vector.column_names if len(vector.row_names) == 1 else vector.row_names
    return Matrix(np.diag(vector.values.ravel()), names, names)


def _largest_difference(a: Matrix, b: Matrix) -> float:
    if a.values.shape != b.values.shape:
        raise UserError("mreldif() needs two matrices of one shape.", Code.TYPE_MISMATCH)
    gaps = np.abs(a.values - b.values) / (np.abs(b.values) + 1)
    return float(np.where(np.isnan(a.values) & np.isnan(b.values), 0, gaps).max(initial=0))


MATRICES = (
    Function("rowsof(M)", "m", lambda m: len(m.row_names), "The number of rows."),
    Function("colsof(M)", "m", lambda m: len(m.column_names), "The number of columns."),
    Function("el(M, i, j)", "mnn", matrix_element, "The element in row i and column j."),
    Function(
        "rownumb(M, name)",
        "ms",
        lambda m, names: each(lambda name: place_of(name, m.row_names), float)(names),
        "The number of the row with this name.",
    ),
    Function(
        "colnumb(M, name)",
        "ms",
        lambda m, names: each(lambda name: place_of(name, m.column_names), float)(names),
        "The number of the column with this name.",
    ),
    Function("trace(M)", "m", lambda m: np.trace(_square(m)), "The sum of the diagonal."),
    Function("det(M)", "m", lambda m: np.linalg.det(_square(m)), "The determinant."),
    Function("mreldif(A, B)", "mm", _largest_difference, "The largest reldif() between their elements."),
    Function("inv(M)", "m", _inverse, "The inverse."),
    Function("invsym(M)", "m", _symmetric_inverse, "The inverse of a symmetric matrix; zero rows stay zero."),
    Function("diag(v)", "m", _diagonal, "A square matrix with v on its diagonal."),
    Function(
        "vecdiag(M)",
        "m",
        lambda m: Matrix.of(np.diag(_square(m)), columns=m.column_names),
        "The diagonal, as a row.",
    ),
    Function(
        "I(n)", "n", lambda n: Matrix.of(np.eye(*checked_shape(_first(n), _first(n)))), "The identity matrix."
    ),
    Function(
        "J(rows, columns, x)",
        "nnn",
        lambda rows, columns, x: Matrix.of(np.full(checked_shape(_first(rows), _first(columns)), _first(x))),
        "A matrix filled with x.",
    ),
)
