"""The scales: how the cumulative hazard H follows from z, the spline plus the linear predictor.

All is kept in logarithms, so that neither tail underflows.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, expit, log_ndtr, ndtri_exp

from engine.base.arrays import Floats

NEGLIGIBLE = -40.0  # Below exp(-40), 1 - exp(-H) is H to the last digit.
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Hazard:
    log_cumulative: Floats
    log_rate: Floats  # Of dH/dz.
    rate_slope: Floats  # The first and second derivatives of log_rate by z.
    rate_bend: Floats


@dataclass(frozen=True)
class Scale:
    """The odds scale is z = ln((S^-theta - 1) / theta); the others have no theta."""

    name: str
    log_theta: float = 0.0

    def hazard(self, z: Floats) -> Hazard:
        with np.errstate(all="ignore"):
            if self.name == "hazard":
                return Hazard(z, z, np.ones_like(z), np.zeros_like(z))
            return _normal(z) if self.name == "normal" else _odds(z, self.log_theta)

    def inverse(self, log_cumulative: Floats) -> Floats:
        """The z that gives this log cumulative hazard."""
        if self.name == "hazard":
            return log_cumulative
        with np.errstate(all="ignore"):
            if self.name == "odds":
                scaled = log_cumulative + self.log_theta
                return np.exp(scaled) + log_failure(scaled) - self.log_theta
            upper = -ndtri_exp(-np.exp(log_cumulative))
            return np.where(log_cumulative < 0, ndtri_exp(log_failure(log_cumulative)), upper)


def log_failure(log_cumulative: Floats) -> Floats:
    """ln(1 - exp(-H))."""
    with np.errstate(all="ignore"):
        usual = np.log(-np.expm1(-np.exp(log_cumulative)))
    return np.where(log_cumulative < NEGLIGIBLE, log_cumulative, usual)


def _odds(z: Floats, log_theta: float) -> Hazard:
    shifted = z + log_theta
    softplus, below = np.logaddexp(0, shifted), expit(-shifted)
    log_cumulative = np.where(shifted < NEGLIGIBLE, shifted, np.log(softplus)) - log_theta
    return Hazard(log_cumulative, z - softplus, below, -below * expit(shifted))


def _normal(z: Floats) -> Hazard:
    log_survival = log_ndtr(-z)
    log_cumulative, far = np.log(-log_survival), z < -10
    log_cumulative[far] = log_ndtr(z[far])
    rate = math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))
    log_rate = np.where(z > 0, np.log(rate), -0.5 * z * z - LOG_ROOT_TWO_PI - log_survival)
    return Hazard(log_cumulative, log_rate, rate - z, rate * (rate - z) - 1)
