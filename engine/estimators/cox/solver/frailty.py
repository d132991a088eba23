"""Shared gamma frailty, by the penalised partial likelihood of Therneau and Grambsch (2000).

The information of the log frailties is dense, but its product with a vector costs one pass over the records.
So Newton's equations are solved by conjugate gradients, and no groups-by-groups matrix is formed.
"""

import math
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.estimators.cox.solver.layout import Layout
from engine.estimators.cox.solver.likelihood import CoxDerivatives, Likelihood
from engine.estimators.cox.solver.problem import Fit, Frailty
from engine.numerics.newton import MOST_HALVINGS, ROUNDING, Settings
from engine.numerics.wide import summed

FIRST_VARIANCE = 0.5
SMALLEST_VARIANCE = 1e-6
LARGEST_VARIANCE = 1e3
WIDENING = math.log(4)
LONGEST_STEP = 5.0  # In a log frailty.
FLAT = 1e-11
MOST_STEPS = 100
MOST_PRODUCTS = 500
RUNAWAY = (
    "The frailty cannot be estimated, because some coefficients have no finite estimate: there are too few "
    "events for these covariates. Fit the model without shared() to see which, and leave those out."
)


def fit_frailty(layout: Layout, groups: Ints, plain: Fit, settings: Settings, monitor: Monitor) -> Fit:
    """Add a frailty to the `plain` fit. Its variance is where the profile likelihood's slope is zero."""
    profile = _Profile(layout, groups, plain, monitor)
    log_variance, found = _search(profile, settings.iterations)
    if log_variance is not None:
        profile.slope(log_variance)
    point = profile.point
    if log_variance is None or (found and point.value <= plain.log_likelihood):
        none = Frailty(
            variance=0.0,
            variance_error=math.nan,
            effects=np.zeros(profile.count),
            log_likelihood_without=plain.log_likelihood,
        )
        return replace(plain, frailty=none)
    covariance, iterations = point.covariance(), plain.iterations + len(profile.slopes)
    profile.logged, h = False, 1e-3
    curvature = (profile.slope(log_variance - h) - profile.slope(log_variance + h)) / (2 * h)
    variance = math.exp(log_variance)
    error = variance / math.sqrt(curvature) if curvature > 0 else math.nan
    return replace(
        plain,
        coefficients=point.b,
        covariance=covariance,
        log_likelihood=point.value,
        iterations=iterations,
        converged=plain.converged and found and point.converged,
        frailty=Frailty(
            variance=variance,
            variance_error=error,
            effects=point.effects,
            log_likelihood_without=plain.log_likelihood,
        ),
    )


def _search(profile: "_Profile", iterations: int) -> tuple[float | None, bool]:
    """The log of the best variance, or None for zero; and whether it was found."""
    from scipy.optimize import brentq

    here = math.log(FIRST_VARIANCE)
    direction = 1 if profile.slope(here) > 0 else -1
    while True:
        there = here + direction * WIDENING
        if there < math.log(SMALLEST_VARIANCE):
            return None, True
        if there > math.log(LARGEST_VARIANCE) or not iterations:
            return here, False
        if profile.slope(there) * direction <= 0:
            break
        here = there

    def slope(at: float) -> float:
        return profile.slopes[at] if at in profile.slopes else profile.slope(at)

    root, outcome = brentq(slope, here, there, xtol=1e-8, maxiter=iterations, full_output=True, disp=False)
    return float(root), bool(outcome.converged)


class _Profile:
    """The likelihood as a function of the variance. Each fit starts from the one before."""

    def __init__(self, layout: Layout, groups: Ints, plain: Fit, monitor: Monitor) -> None:
        self.layout, self.groups, self.monitor = layout, groups, monitor
        self.count = int(groups.max()) + 1
        self.deaths = np.bincount(groups[layout.sets.failures], minlength=self.count).astype(np.float64)
        # How many groups have more than 0, 1, 2, ... failures.
        self.exceeding = self.count - np.cumsum(np.bincount(self.deaths.astype(np.int64)))
        self.slopes: dict[float, float] = {}
        self.logged = True
        self._iterations = plain.iterations
        self.point = _Point(self, FIRST_VARIANCE, plain.coefficients, np.zeros(self.count))

    def slope(self, log_variance: float) -> float:
        """The profile's slope in the log variance. At the inner maximum it is the penalty's alone."""
        variance = math.exp(log_variance)
        self.point = point = _Point(self, variance, self.point.b, self.point.effects).maximised()
        each = point.effects - np.expm1(point.effects) - np.log1p(self.deaths * variance)
        digammas = self.exceeding @ (1 / (1 / variance + np.arange(len(self.exceeding))))
        if self.logged and log_variance not in self.slopes:
            self._iterations += 1
            self.monitor.iteration(self._iterations, f"frailty variance {variance:.6g}", point.value)
        self.slopes[log_variance] = -float(each.sum() + digammas) / variance
        return self.slopes[log_variance]

    def by_group(self, values: Floats) -> Floats:
        return np.bincount(self.groups, values, self.count).astype(np.float64, copy=False)


class _Point:
    """The penalised likelihood at given coefficients, log frailties and variance."""

    def __init__(self, profile: _Profile, variance: float, b: Floats, effects: Floats) -> None:
        self.profile, self.variance, self.b, self.effects = profile, variance, b, effects
        self.converged = False
        self.likelihood = Likelihood(profile.layout, b, effects[profile.groups], profile.monitor)
        deaths, exceeding = profile.deaths, profile.exceeding
        # The gamma terms, arranged so that nothing large cancels as the variance nears zero.
        each = (effects - np.expm1(effects)) / variance + deaths
        each -= (1 / variance + deaths) * np.log1p(deaths * variance)
        rising = exceeding @ np.log1p(np.arange(len(exceeding)) * variance)
        self.value = self.likelihood.log_likelihood + float(each.sum() + rising)

    def maximised(self) -> "_Point":
        point, noise = self, ROUNDING * (abs(self.value) + 1)
        for _ in range(MOST_STEPS):
            system = _NewtonEquations(point)
            step = system.solve(system.gradient, 1e-4)
            last = system.gradient @ step < noise
            step *= min(1.0, LONGEST_STEP / max(np.abs(step[len(self.b) :]).max(), 1e-300))
            for _ in range(MOST_HALVINGS):
                moved = np.r_[point.b, point.effects] + step
                trial = _Point(self.profile, self.variance, moved[: len(self.b)], moved[len(self.b) :])
                if math.isfinite(trial.value) and trial.value > point.value - noise:
                    break
                step /= 2
            else:
                return point
            point, trial.converged = trial, bool(last)
            if last:
                break
        return point

    def covariance(self) -> Floats:
        """The coefficients' block of the inverse information, with the variance taken as known."""
        system, size = _NewtonEquations(self), len(self.b)
        units = (np.eye(1, size + len(self.effects), j)[0] for j in range(size))
        return np.array([system.solve(unit, 1e-10)[:size] for unit in units]).reshape(size, size)


def _pseudo_inverse(at: CoxDerivatives) -> Floats:
    """Invert the information but for directions in which coefficients are infinite, which so stay put."""
    scale = np.sqrt(np.maximum(at.magnitude, 1e-300))
    values, vectors = np.linalg.eigh(at.information / scale / scale[:, None])
    curved = vectors[:, values > FLAT] / scale[:, None]
    return (curved / values[values > FLAT]) @ curved.T


class _NewtonEquations:
    """Newton's equations for the coefficients and then the log frailties."""

    def __init__(self, point: _Point) -> None:
        self.profile, self.likelihood = profile, likelihood = point.profile, point.likelihood
        at, self.size = likelihood.derivatives(), len(point.b)
        if not np.isfinite(at.information).all():
            raise NotEstimable(RUNAWAY)
        expected = profile.by_group(likelihood.expected[0])
        frailty_gradient = profile.deaths - expected - np.expm1(point.effects) / point.variance
        self.gradient = np.r_[at.gradient, frailty_gradient]
        self.information, self.inverse = at.information, _pseudo_inverse(at)
        self.diagonal = expected + np.exp(point.effects) / point.variance
        self.cross = summed(likelihood.compensators().T, profile.groups, profile.count).T

    def times(self, vector: Floats) -> Floats:
        """The information times a vector."""
        b, effects, likelihood = vector[: self.size], vector[self.size :], self.likelihood
        means = likelihood.totals(effects[self.profile.groups][None])[1:] / likelihood.size
        shared = self.profile.by_group(likelihood.accumulated(means * likelihood.hazard)[0])
        own = self.diagonal * effects - shared
        return np.r_[self.information @ b + self.cross @ effects, b @ self.cross + own]

    def solve(self, target: Floats, tolerance: float) -> Floats:
        """Solve the equations by preconditioned conjugate gradients."""
        solution, residual, direction = np.zeros(len(target)), target.copy(), np.zeros(len(target))
        first = previous = math.inf
        for number in range(MOST_PRODUCTS):
            self.profile.monitor.check()
            preconditioned = np.r_[
                self.inverse @ residual[: self.size], residual[self.size :] / self.diagonal
            ]
            left = float(residual @ preconditioned)
            first = first if number else left
            if not left > tolerance**2 * first:
                break
            direction = preconditioned + left / previous * direction
            image = self.times(direction)
            length, previous = left / (direction @ image), left
            solution += length * direction
            residual -= length * image
        return solution
