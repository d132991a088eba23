"""Coefficients whose standard errors are so large that the data hardly determine them."""

import numpy as np

from engine.base.arrays import Floats, Mask

# Standard errors of the linear predictor, as a root mean square over the subjects.
VAGUE = 10.0  # A typical ratio's limits then span 17 powers of ten.
UNHELD = 1e3  # Nothing is left of the curvature but rounding.


def loosely_held(covariance: Floats, spread: Floats, limit: float = VAGUE) -> Mask:
    """The coefficients to blame if the standard error of the linear predictor passes the limit.

    `spread` is the covariance of the covariates. Judging the predictor first spares terms that are only
    nearly collinear, such as a year and its square.
    """
    with np.errstate(all="ignore"):
        contributions = np.diag(covariance) * np.diag(spread)
        overflowed = ~np.isfinite(contributions)
        contributions[overflowed] = np.inf
        is_too_large = overflowed.any() or np.sum(covariance * spread) > limit**2
    return (contributions >= min(limit**2, contributions.max(initial=0))) & is_too_large
