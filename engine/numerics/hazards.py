"""The hazards of the standard extreme-value, logistic and normal distributions of z.

All is kept in logarithms, so that neither tail underflows. Callers silence numpy's warnings.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, expit, log_ndtr

from engine.base.arrays import Floats

NEGLIGIBLE = -40.0  # Below exp(-40), 1 - exp(-H) is H to the last digit.
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Hazard:
    log_cumulative: Floats
    log_rate: Floats  # The rate is dH/dz.
    rate_slope: Floats  # The first and second derivatives of log_rate by z.
    rate_curvature: Floats


def extreme_value(z: Floats) -> Hazard:
    return Hazard(log_cumulative=z, log_rate=z, rate_slope=np.ones_like(z), rate_curvature=np.zeros_like(z))


def logistic(z: Floats, log_theta: float = 0.0) -> Hazard:
    """The hazard of S = (1 + theta exp(z))^(-1 / theta)."""
    shifted = z + log_theta
    softplus, below = np.logaddexp(0, shifted), expit(-shifted)
    return Hazard(
        log_cumulative=np.where(shifted < NEGLIGIBLE, shifted, np.log(softplus)) - log_theta,
        log_rate=z - softplus,
        rate_slope=below,
        rate_curvature=-below * expit(shifted),
    )


def normal(z: Floats) -> Hazard:
    log_survival = log_ndtr(-z)
    log_cumulative, far = np.log(-log_survival), z < -10
    log_cumulative[far] = log_ndtr(z[far])
    rate = math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))
    return Hazard(
        log_cumulative=log_cumulative,
        log_rate=np.where(z > 0, np.log(rate), -0.5 * z * z - LOG_ROOT_TWO_PI - log_survival),
        rate_slope=rate - z,
        rate_curvature=rate * (rate - z) - 1,
    )


def log_failure(log_cumulative: Floats) -> Floats:
    """ln(1 - exp(-H)), from ln H."""
    with np.errstate(all="ignore"):
        usual = np.log(-np.expm1(-np.exp(log_cumulative)))
    return np.where(log_cumulative < NEGLIGIBLE, log_cumulative, usual)
