"""A distribution's hazard and cumulative hazard at given linear predictors, with their derivatives.

A row's log likelihood is made of three terms: minus the hazard accumulated from entry to the last time known
to be free of the event; for an exact time, the log hazard there; and for an interval, ln(1 - exp(-H)) of the
hazard H accumulated over it.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from engine.base.arrays import Floats
from engine.estimators.parametric.solver.distributions import EXTREME_VALUE, Distribution
from engine.estimators.parametric.solver.jet import Jet
from engine.estimators.parametric.solver.log_gamma import ShapedHazard
from engine.numerics.hazards import Hazard

_LOG_EXPREL = Polynomial([0, 1 / 2, 1 / 24, 0, -1 / 2880, 0, 1 / 181440, 0, -1 / 9676800])
_LOG_EXPREL_AND_DERIVATIVES = [_LOG_EXPREL.deriv(order) for order in range(3)]


class LocationScale:
    """A distribution with a location and scale on log time, at one log time for each row."""

    def __init__(
        self, distribution: Distribution, metric: str, predictors: Sequence[Floats], log_times: Floats
    ) -> None:
        self._standard, self._shape = distribution.standard, predictors[2:]
        main, sign = predictors[0], -distribution.sigma_power
        if len(predictors) == 1:
            direction = 1.0 if metric == "hazard" else -1.0
            self._z = Jet(log_times + direction * main, [direction], [0.0])
            self._log_slope = Jet(np.zeros(1), [0.0], [0.0])
            return
        slope, equations = np.exp(sign * predictors[1]), len(predictors)
        if metric == "hazard":
            rise = slope * log_times
            self._z = Jet(main + rise, [1.0, sign * rise], [0.0, 0.0, rise])
        else:
            z = slope * (log_times - main)
            self._z = Jet(z, [-slope, sign * z], [0.0, -sign * slope, z])
        self._log_slope = Jet(sign * predictors[1], [0.0, sign, 0.0][:equations], [0.0] * 6)

    def log_hazard(self) -> Jet:
        """The log hazard per unit of log time."""
        if self._standard is EXTREME_VALUE:
            return self._z + self._log_slope
        at = self._hazard
        jet = self._z.chained(at.log_rate, at.rate_slope, at.rate_curvature)
        if isinstance(at, ShapedHazard):
            jet = self._with_kappa(jet, at.rate_by_kappa, at.rate_by_z_and_kappa)
        return jet + self._log_slope

    def log_cumulative_since(self, start: "LocationScale | None") -> Jet:
        """The log of the hazard accumulated since an earlier time, or since zero."""
        if start is None:
            return self._log_cumulative
        gap = self._log_cumulative - start._log_cumulative
        # The share of the cumulative hazard that is new. Rounding must not make it zero.
        share = -np.expm1(-np.maximum(gap.value, 1e-16))
        slope = (1 - share) / share
        return self._log_cumulative + gap.chained(np.log(share), slope, -slope / share)

    @cached_property
    def _hazard(self) -> Hazard:
        return self._standard.hazard(self._z.value, *self._shape)

    @cached_property
    def _log_cumulative(self) -> Jet:
        if self._standard is EXTREME_VALUE:
            return self._z
        at = self._hazard
        slope = np.exp(at.log_rate - at.log_cumulative)
        jet = self._z.chained(at.log_cumulative, slope, slope * (at.rate_slope - slope))
        if isinstance(at, ShapedHazard):
            mixed = slope * (at.rate_by_kappa[0] - at.cumulative_by_kappa[0])
            return self._with_kappa(jet, at.cumulative_by_kappa, mixed)
        return jet

    def _with_kappa(self, jet: Jet, by_kappa: tuple[Floats, Floats], by_z_and_kappa: Floats) -> Jet:
        return jet.with_equation(
            by_kappa[0], [by_z_and_kappa * first for first in self._z.first], by_kappa[1]
        )


class Gompertz:
    """The hazard exp(main + gamma t), at one time for each row."""

    def __init__(self, predictors: Sequence[Floats], times: Floats) -> None:
        (self._main, self._gamma), self._times = predictors, times

    def log_hazard(self) -> Jet:
        """The log hazard per unit of log time."""
        times = self._times
        return Jet(self._main + self._gamma * times + np.log(times), [1.0, times], [0.0] * 3)

    def log_cumulative_since(self, start: "Gompertz | None") -> Jet:
        """The log of the hazard accumulated since an earlier time, or since zero.

        It is no difference of two cumulative hazards, which a negative gamma brings to the same limit.
        """
        since = 0.0 if start is None else start._times
        span = self._times - since
        value, slope, curvature = _log_exprel(self._gamma * span)
        value += self._main + self._gamma * since + np.log(span)
        return Jet(value, [1.0, since + span * slope], [0.0, 0.0, span**2 * curvature])


def log_survival(log_cumulative: Jet) -> Jet:
    """-H, from ln H."""
    value = -np.exp(log_cumulative.value)
    return log_cumulative.chained(value, value, value)


def log_failure(log_cumulative: Jet) -> Jet:
    """ln(1 - exp(-H)), from ln H. Beyond the clipped range it is ln H or 0, to the last digit."""
    clipped = np.clip(log_cumulative.value, -300.0, 6.5)
    cumulative = np.exp(clipped)
    odds = np.expm1(cumulative)
    slope = cumulative / odds
    value = np.minimum(log_cumulative.value - clipped, 0) - np.log1p(1 / odds)
    return log_cumulative.chained(value, slope, slope * (1 - cumulative - slope))


def _log_exprel(x: Floats) -> Floats:
    """ln((exp(x) - 1) / x) and its first two derivatives."""
    size, near_zero = np.abs(x), np.abs(x) < 0.1
    share = -np.expm1(-size)
    slope = 0.5 + np.sign(x) * (1 / share - 1 / size - 0.5)
    found = np.array([np.maximum(x, 0) + np.log(share / size), slope, 1 / x**2 - np.exp(-size) / share**2])
    found[:, near_zero] = [series(x[near_zero]) for series in _LOG_EXPREL_AND_DERIVATIVES]
    return found
