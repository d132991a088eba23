"""Residuals that follow from a subject's fitted cumulative hazard at the two ends of its interval."""

import numpy as np

from engine.base.arrays import Floats


def martingale_residuals(lower: Floats, upper: Floats) -> Floats:
    """Farrington's residual, (S_l ln S_l - S_u ln S_u) / (S_l - S_u), in a form that holds in the limits."""
    with np.errstate(all="ignore"):
        gap = upper - lower
        return np.select([gap <= 0, np.isinf(gap)], [1.0, 0.0], gap / np.expm1(gap)) - lower


def deviance_residuals(failures: Floats, expected: Floats) -> Floats:
    """Deviance residuals, from a subject's observed and expected numbers of failures."""
    martingale = failures - expected
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = np.where(failures > 0, failures * np.log(expected / failures), 0.0)
    return np.sign(martingale) * np.sqrt(np.maximum(-2 * (martingale + gain), 0))
