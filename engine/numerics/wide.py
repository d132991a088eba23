"""Work on a design of many columns, in blocks between which Cancel can act. A narrow design is one block."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import checkpoint

NARROW = 16  # Up to so many covariates are one block.
BLOCK = 2**20  # The numbers in a block.


def record_blocks(records: int, covariates: int) -> Iterator[slice]:
    return _blocks(records, records if covariates <= NARROW else BLOCK // covariates)


def covariate_blocks(covariates: int, records: int) -> Iterator[slice]:
    return _blocks(covariates, covariates if covariates <= NARROW else BLOCK // max(records, 1))


def by_records(work: Callable[[slice], Floats], records: int, covariates: int) -> Floats:
    """The array whose rows are records, given a function that makes some of its rows."""
    return _stacked(work, record_blocks(records, covariates), records)


def by_covariates(work: Callable[[slice], Floats], covariates: int, records: int) -> Floats:
    """The array whose rows are covariates, given a function that makes some of its rows."""
    return _stacked(work, covariate_blocks(covariates, records), covariates)


def product(matrix: Floats, other: Floats) -> Floats:
    """matrix @ other, for a matrix of records by covariates."""
    return by_records(lambda rows: matrix[rows] @ other, *matrix.shape)


def cross_products(matrix: Floats, weights: Floats | None = None) -> Floats:
    """matrix.T @ diag(weights) @ matrix, for a matrix of records by covariates."""
    total = np.zeros((matrix.shape[1],) * 2)
    for rows in record_blocks(*matrix.shape):
        block = matrix[rows]
        total += block.T @ (block if weights is None else block * weights[rows, None])
    return total


def summed(matrix: Floats, codes: Ints, count: int | None = None) -> Floats:
    """The records' rows, added up by their codes, of which there may be more than those that occur."""
    sums = np.zeros((matrix.shape[1], int(codes.max()) + 1 if count is None else count))
    for total, column in zip(sums, matrix.T, strict=True):
        checkpoint()
        total[:] = np.bincount(codes, column, len(total))
    return sums.T


def _blocks(length: int, size: int) -> Iterator[slice]:
    """Slices that cover the length, with a checkpoint before each. There is always one, even if empty."""
    size = max(size, 1)
    for start in range(0, max(length, 1), size):
        checkpoint()
        yield slice(start, min(start + size, length))


def _stacked(work: Callable[[slice], Floats], blocks: Iterator[slice], length: int) -> Floats:
    first = work(next(blocks))
    if len(first) == length:
        return first
    whole = np.empty((length, *first.shape[1:]))
    whole[: len(first)] = first
    for block in blocks:
        whole[block] = work(block)
    return whole
