"""The sandwich variance of a model fitted to weighted records, as stcox and stpm report it."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.errors import Code, UserError
from engine.numerics.wide import by_records, cross_products, summed


@dataclass(frozen=True, eq=False)
class RobustVariance:
    matrix: Floats
    units: float


def robust_variance(
    influence: Floats, weights: Floats, clusters: Ints | None, *, copies: bool, adjust: bool = True
) -> RobustVariance:
    """`influence` holds each record's unweighted scores times the model's covariance.

    With `copies` a weight counts independent copies of its cluster; otherwise it scales the record.
    """
    counts = weights if copies else np.ones(len(weights))
    totals = (
        influence
        if copies
        else by_records(lambda part: influence[part] * weights[part, None], *influence.shape)
    )
    if clusters is not None:
        totals = summed(totals, clusters)
        counts = np.bincount(clusters, counts) / np.bincount(clusters)
    units = float(counts.sum())
    if units < 2:
        raise UserError("Robust standard errors need at least two clusters.", Code.NOT_ESTIMABLE, field="vce")
    matrix = cross_products(totals, counts) * (units / (units - 1) if adjust else 1)
    return RobustVariance(matrix, units)
