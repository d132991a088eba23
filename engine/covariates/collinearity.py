"""The columns of a design that others explain, which a model must omit."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import checkpoint
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.errors import listed
from engine.language.design import Coefficient, Design
from engine.numerics.wide import by_records, cross_products
from engine.output.result import Note

COLLINEARITY_TOLERANCE = 1e-11


def collinear_columns(matrix: Floats, strata: Ints | None = None, *, centre: bool = True) -> Mask:
    """The columns that earlier ones explain, together with a constant for each stratum if `centre`."""
    centred = matrix
    if centre and len(matrix):
        # A constant column becomes exactly zero.
        centred = by_records(lambda part: matrix[part] - matrix[0], *matrix.shape)
        if strata is None:
            centred -= np.einsum("ij->j", centred) / len(centred)  # mean() is slow down short rows.
        else:
            sizes = np.maximum(np.bincount(strata), 1)
            for column in centred.T:
                checkpoint()
                column -= (np.bincount(strata, column) / sizes)[strata]
    products = cross_products(centred)
    # What is left of a column after centring may be only the rounding of its large values.
    rounding = 1e-26 * np.einsum("ij,ij->j", matrix, matrix)
    threshold = np.maximum(COLLINEARITY_TOLERANCE * np.diag(products), rounding)
    collinear = np.zeros(len(products), bool)
    for j in range(len(products)):
        checkpoint()
        collinear[j] = products[j, j] <= threshold[j]
        if not collinear[j]:
            products[j + 1 :, j + 1 :] -= (
                np.outer(products[j + 1 :, j], products[j, j + 1 :]) / products[j, j]
            )
    return collinear


def without_collinear(design: Design, data: Dataset, rows: Ints, *, centre: bool = True) -> Design:
    """The design with its collinear columns marked as omitted."""
    return design.marking("omitted", collinear_columns(design_matrix(design, data, rows), centre=centre))


def omission_note(coefficients: Sequence[Coefficient]) -> Note | None:
    omitted = [c.full_name for c in coefficients if c.status == "omitted"]
    return Note(f"{listed(omitted)} omitted because of collinearity.") if omitted else None
