"""Parameters of unit scale: those of a design whose columns are centred, uncorrelated and of unit size."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import NotEstimable
from engine.numerics.wide import cross_products

SINGULAR = 1e-13


@dataclass(frozen=True, eq=False)
class Whitening:
    matrix: Floats  # The coefficients are matrix @ parameters.
    max_effect_per_unit: Floats  # Of each coefficient, on the centred linear predictor.
    spread: Floats  # The covariance of the design's columns.

    @staticmethod
    def of(design: Floats, constant: bool, if_collinear: str) -> "Whitening":
        """The whitening of a design, which it centres in place if its last column is the `constant`."""
        centring = np.eye(design.shape[1])
        if constant:
            centring[-1, :-1] = -design[:, :-1].mean(axis=0)
            design[:, :-1] += centring[-1, :-1]
        products = cross_products(design) / len(design)
        sizes = np.sqrt(np.diag(products))
        with np.errstate(all="ignore"):
            values, vectors = np.linalg.eigh(np.nan_to_num(products / np.outer(sizes, sizes)))
        if (values < SINGULAR).any():
            raise NotEstimable(if_collinear)
        if constant:
            products[-1, -1] = 0
        return Whitening(
            matrix=centring @ (vectors / np.sqrt(values) / sizes[:, None]),
            max_effect_per_unit=np.maximum(design.max(axis=0), -design.min(axis=0)),
            spread=products,
        )

    def with_one_more(self) -> "Whitening":
        """This whitening, followed by a parameter that has unit scale as it is."""
        matrix = np.pad(self.matrix, (0, 1))
        matrix[-1, -1] = 1
        return Whitening(matrix, np.append(self.max_effect_per_unit, 1.0), np.pad(self.spread, (0, 1)))
