"""The table of distributions. In each, some function z of time has a standard distribution.

For all but the Gompertz z = (ln t - mu) / sigma. In the time metric mu is the linear predictor, and in the
hazard metric the linear predictor is -mu / sigma. The Gompertz's z is its log cumulative hazard.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.base.arrays import Floats
from engine.estimators.parametric.solver import log_gamma
from engine.numerics import hazards


@dataclass(frozen=True)
class Standard:
    """A distribution of z. The log gamma's functions take its shape, kappa, as one more argument."""

    hazard: Callable[..., hazards.Hazard]
    quantile: Callable[..., Floats]
    mean: Callable[..., Floats | float]
    log_mean_of_exp: Callable[..., Floats]  # ln E exp(sigma z), given sigma.
    tail_slopes: Callable[..., tuple[Floats | float, Floats | float]]  # Of the log hazard, at -inf and inf.


EXTREME_VALUE = Standard(
    hazard=hazards.extreme_value,
    quantile=lambda p: np.log(-np.log1p(-p)),
    mean=lambda: -np.euler_gamma,
    log_mean_of_exp=lambda sigma: special.gammaln(1 + sigma),
    tail_slopes=lambda: (1.0, 1.0),
)
NORMAL = Standard(
    hazard=hazards.normal,
    quantile=special.ndtri,
    mean=lambda: 0.0,
    log_mean_of_exp=lambda sigma: sigma**2 / 2,
    tail_slopes=lambda: (np.inf, 0.0),
)
LOGISTIC = Standard(
    hazard=hazards.logistic,
    quantile=special.logit,
    mean=lambda: 0.0,
    log_mean_of_exp=lambda sigma: np.where(sigma >= 1, np.inf, -np.log(np.sinc(sigma))),
    tail_slopes=lambda: (1.0, 0.0),
)
LOG_GAMMA = Standard(
    hazard=log_gamma.hazard,
    quantile=log_gamma.quantile,
    mean=log_gamma.mean,
    log_mean_of_exp=log_gamma.log_mean_of_exp,
    tail_slopes=lambda kappa: (1 / np.maximum(kappa, 0.0), np.maximum(kappa, 0.0)),
)


@dataclass(frozen=True)
class Distribution:
    standard: Standard
    metrics: tuple[str, ...]  # The first is the default.
    ancillary: tuple[str, ...]
    sigma_power: int = 1  # ln sigma is this multiple of the first ancillary parameter.
    on_log_time: bool = True


DISTRIBUTIONS = {
    "exponential": Distribution(EXTREME_VALUE, ("hazard", "time"), ()),
    "weibull": Distribution(EXTREME_VALUE, ("hazard", "time"), ("ln_p",), sigma_power=-1),
    "gompertz": Distribution(EXTREME_VALUE, ("hazard",), ("gamma",), on_log_time=False),
    "lognormal": Distribution(NORMAL, ("time",), ("lnsigma",)),
    "loglogistic": Distribution(LOGISTIC, ("time",), ("lngamma",)),
    "ggamma": Distribution(LOG_GAMMA, ("time",), ("lnsigma", "kappa")),
}
