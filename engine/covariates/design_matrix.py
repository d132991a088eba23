"""A design's matrix, built so that Cancel can act meanwhile."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.language.design import Design, Order
from engine.numerics.wide import NARROW, record_blocks


def design_matrix(design: Design, data: Dataset, rows: Ints | None = None, order: Order = "C") -> Floats:
    """The design's matrix for the given rows, or for all of them."""
    if len(design.free) <= NARROW:
        return design.matrix(data, slice(None) if rows is None else rows, order)
    matrix = np.empty((len(data if rows is None else rows), len(design.free)), order=order)
    for part in record_blocks(*matrix.shape):
        matrix[part] = design.matrix(data, part if rows is None else rows[part], "F")
    return matrix
