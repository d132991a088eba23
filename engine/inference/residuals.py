"""Residuals that follow from a subject's fitted cumulative hazard at the two ends of its interval."""

import numpy as np

from engine.base.arrays import Floats


def martingale_residuals(lower: Floats, upper: Floats) -> Floats:
    """Farrington's residual, (S_l ln S_l - S_u ln S_u) / (S_l - S_u), in a form that holds in the limits."""
    with np.errstate(all="ignore"):
        gap = upper - lower
        return np.select([gap <= 0, np.isinf(gap)], [1.0, 0.0], gap / np.expm1(gap)) - lower
