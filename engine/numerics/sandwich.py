"""The sandwich variance, from each record's influence on the coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.numerics.wide import by_records, cross_products, summed


class Sandwich(NamedTuple):
    matrix: Floats  # With no small-sample factor.
    units: float


def sandwich(
    influence: Sequence[Floats],
    clusters: Sequence[Ints] | None = None,
    weights: Floats | None = None,
    *,
    copies: bool = False,
) -> Sandwich:
    """`influence` holds, for each outcome, its records' unweighted scores times the model's covariance.

    `clusters` holds the records' codes, which the outcomes share. Without it each record is a unit.
    `weights` are for a model of one outcome. With `copies` a weight counts independent copies of its unit,
    and otherwise it scales the record.
    """
    counts = weights if copies else None
    if weights is not None and not copies:
        (unweighted,) = influence
        influence = [by_records(lambda part: unweighted[part] * weights[part, None], *unweighted.shape)]
    if clusters is not None:
        size = max(int(codes.max()) for codes in clusters) + 1
        influence = [summed(own, codes, size) for own, codes in zip(influence, clusters, strict=True)]
        if counts is not None:
            counts = np.bincount(clusters[0], counts) / np.bincount(clusters[0])
    totals = influence[0] if len(influence) == 1 else np.hstack(influence)
    return Sandwich(cross_products(totals, counts), float(len(totals) if counts is None else counts.sum()))
