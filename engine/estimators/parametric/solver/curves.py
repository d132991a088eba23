"""Fitted distributions: their hazards, quantiles and means."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from engine.base.arrays import Floats
from engine.base.compiled import chunks
from engine.estimators.parametric.solver.distributions import Distribution
from engine.numerics.products import on_the_pool

VALUES_AT_ONCE = 32_768
FAR = 700.0  # A z at which a log hazard has come to its asymptote.


@dataclass(frozen=True, eq=False)
class Curves:
    """A distribution for each row of `predictors`, whose last axis is the equations.

    The other axes broadcast against the argument: one row takes any times, and a column of times gives a
    table of times by rows.
    """

    distribution: Distribution
    metric: str
    predictors: Floats

    def cumulative_hazard(self, times: Floats | float) -> Floats:
        return self._at(self._family.cumulative_hazard, times)

    def hazard(self, times: Floats | float) -> Floats:
        return self._at(self._family.hazard, times)

    def quantile(self, shares: Floats | float) -> Floats:
        """The time by which a share has failed; inf if it never does."""
        return self._at(self._family.quantile, shares)

    def mean_time(self) -> Floats:
        """The mean time: inf if the tail is too heavy, and NaN for the Gompertz."""
        return self._at(self._family.mean_time)

    def mean_log_time(self) -> Floats:
        return self._at(self._family.mean_log_time)

    @property
    def _family(self) -> "_LocationScale | _Gompertz":
        return (
            _LocationScale(self.distribution, self.metric) if self.distribution.on_log_time else _Gompertz()
        )

    def _at(self, function: Callable[..., Floats], *arguments: Floats | float) -> Floats:
        arrays = np.broadcast_arrays(*arguments, *np.moveaxis(self.predictors, -1, 0))

        @np.errstate(all="ignore")
        def part(span: tuple[int, int]) -> Floats:
            values = np.array([array.flat[slice(*span)] for array in arrays], np.float64)
            return np.where(np.isnan(values).any(axis=0), np.nan, function(*values))

        parts = on_the_pool(part, chunks(arrays[0].size, VALUES_AT_ONCE))
        return np.concatenate([np.empty(0), *parts]).reshape(arrays[0].shape)


class _LocationScale:
    def __init__(self, distribution: Distribution, metric: str) -> None:
        self._standard, self._sigma_power, self._metric = (
            distribution.standard,
            distribution.sigma_power,
            metric,
        )

    def cumulative_hazard(self, times: Floats, *predictors: Floats) -> Floats:
        mu, sigma, shape = self._parameters(*predictors)
        z = (np.log(times) - mu) / sigma
        return np.exp(np.where(np.isinf(z), z, self._standard.hazard(z, *shape).log_cumulative))

    def hazard(self, times: Floats, *predictors: Floats) -> Floats:
        mu, sigma, shape = self._parameters(*predictors)
        z = (np.log(times) - mu) / sigma
        # Towards either end the hazard is a power of time, so its limit is 0 or inf unless that power is 0.
        at_end, (low, high) = np.isinf(z), self._standard.tail_slopes(*shape)
        power = np.where(z < 0, low, high) / sigma - 1
        z = np.where(at_end, np.sign(z) * FAR, z)
        log_hazard = self._standard.hazard(z, *shape).log_rate - sigma * z - mu
        return np.exp(np.where(at_end & (np.abs(power) > 1e-14), power * z * np.inf, log_hazard)) / sigma

    def quantile(self, shares: Floats, *predictors: Floats) -> Floats:
        mu, sigma, shape = self._parameters(*predictors)
        return np.exp(mu + sigma * self._standard.quantile(shares, *shape))

    def mean_time(self, *predictors: Floats) -> Floats:
        mu, sigma, shape = self._parameters(*predictors)
        return np.exp(mu + self._standard.log_mean_of_exp(sigma, *shape))

    def mean_log_time(self, *predictors: Floats) -> Floats:
        mu, sigma, shape = self._parameters(*predictors)
        return mu + sigma * self._standard.mean(*shape)

    def _parameters(self, main: Floats, *ancillary: Floats) -> tuple[Floats, Floats, tuple[Floats, ...]]:
        """mu, sigma, and kappa if there is one."""
        sigma = np.exp(self._sigma_power * ancillary[0]) if ancillary else np.ones(len(main))
        return -main * sigma if self._metric == "hazard" else main, sigma, ancillary[1:]


class _Gompertz:
    def cumulative_hazard(self, times: Floats, main: Floats, gamma: Floats) -> Floats:
        # The growth is taken out and added to the exponent, where a low level can offset it.
        size = np.abs(gamma)
        rest = np.where(np.isinf(times), 1 / size, times * exprel(-size * times))
        return self.hazard(times, main, np.maximum(gamma, 0)) * rest

    def hazard(self, times: Floats, main: Floats, gamma: Floats) -> Floats:
        return np.exp(main + np.where(gamma == 0, 0, gamma * times))

    def quantile(self, shares: Floats, main: Floats, gamma: Floats) -> Floats:
        without_gamma = -np.log1p(-np.where(shares < 0, np.nan, shares)) * np.exp(-main)
        return np.where(gamma == 0, without_gamma, np.log1p(np.maximum(gamma * without_gamma, -1)) / gamma)

    def mean_time(self, main: Floats, gamma: Floats) -> Floats:
        return np.full(len(main), np.nan)

    mean_log_time = mean_time
