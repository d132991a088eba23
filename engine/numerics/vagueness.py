"""Estimates that the likelihood hardly holds, though its maximum may be finite."""

import numpy as np

from engine.base.arrays import Floats, Mask

# Standard errors of the linear predictor, as a root mean square over the subjects.
VAGUE = 10.0  # A typical ratio's limits then span 17 powers of ten.
UNHELD = 1e3  # Nothing is left of the curvature but rounding.


def loosely_held(covariance: Floats, spread: Floats, limit: float = VAGUE) -> Mask:
    """The coefficients to blame if the linear predictor's error passes the limit.

    `spread` is the covariance of the covariates. Judging the predictor first spares terms that are only
    nearly collinear, such as a year and its square.
    """
    with np.errstate(all="ignore"):
        own = np.diag(covariance) * np.diag(spread)
        overflowed = ~np.isfinite(own)
        own[overflowed] = np.inf
        is_loose = overflowed.any() or np.sum(covariance * spread) > limit**2
    return (own >= min(limit**2, own.max(initial=0))) & is_loose
