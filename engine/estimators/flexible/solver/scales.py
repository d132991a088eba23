"""The scales: how the cumulative hazard H follows from z, the spline plus the linear predictor."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from engine.base.arrays import Floats
from engine.numerics.hazards import Hazard, extreme_value, log_failure, logistic, normal


@dataclass(frozen=True)
class Scale:
    """The link from S to z. That of the odds is z = ln((S^-theta - 1) / theta); the others have no theta."""

    name: str
    log_theta: float = 0.0

    def hazard(self, z: Floats) -> Hazard:
        with np.errstate(all="ignore"):
            if self.name == "hazard":
                return extreme_value(z)
            return normal(z) if self.name == "normal" else logistic(z, self.log_theta)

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
