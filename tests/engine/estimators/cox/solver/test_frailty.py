"""Shared frailty against the penalised likelihood with a dense column for each group."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import gammaln

from engine.estimators.cox.solver import Problem, fit
from engine.estimators.cox.solver.fitting import derivatives
from engine.estimators.cox.solver.layout import Layout

GROUPS = 25


def simulated(ties="breslow", tvc=False):
    random = np.random.default_rng(1)
    groups, x = np.repeat(np.arange(GROUPS), 6), random.normal(size=(6 * GROUPS, 2))
    frailty = random.gamma(1, 1, GROUPS)[groups]
    times = np.ceil(10 * random.exponential(size=len(x)) / frailty / np.exp(x[:, 0] / 2))
    timed = {"z": x[:, :1], "g": np.log} if tvc else {}
    return Problem(0 * times, np.minimum(times, 30), times <= 30, x, ties=ties, groups=groups, **timed)


def dense(problem, theta):
    """The profile likelihood, the parameters (log frailties first) and their covariance."""
    indicators = np.eye(GROUPS)[problem.groups]
    layout = Layout.of(replace(problem, x=np.c_[indicators, problem.x]))
    values = np.zeros(len(layout.columns))
    for _ in range(15):
        at, nu, padding = derivatives(layout, values), values[:GROUPS], np.zeros(len(values) - GROUPS)
        covariance = np.linalg.inv(at.information + np.diag(np.r_[np.exp(nu) / theta, padding]))
        values = values + (covariance @ (at.gradient - np.r_[np.expm1(nu) / theta, padding])).clip(-1, 1)
    shape = 1 / theta + problem.failed @ indicators
    gamma = shape * (1 - np.log(shape)) - np.log(theta) / theta + gammaln(shape) - gammaln(1 / theta)
    return at.log_likelihood + ((nu - np.exp(nu)) / theta + gamma).sum(), values, covariance


@pytest.mark.parametrize(("ties", "tvc"), [("breslow", False), ("efron", False), ("efron", True)])
def test_the_fit_is_the_dense_one(ties, tvc):
    problem = simulated(ties, tvc=tvc)
    found = fit(problem)
    theta, h = found.frailty.variance, 1e-3
    value, parameters, covariance = dense(problem, theta)
    assert found.converged
    assert found.log_likelihood == approx(value, abs=1e-9)
    assert np.r_[found.frailty.effects, found.coefficients] == approx(parameters, abs=1e-7)
    assert found.covariance == approx(covariance[GROUPS:, GROUPS:], rel=1e-7)
    above, below = dense(problem, theta + h)[0], dense(problem, theta - h)[0]
    assert (above - below) / (2 * h) == approx(0, abs=1e-4)
    assert found.frailty.variance_error == approx(h / np.sqrt(2 * value - above - below), rel=1e-4)


def test_groups_that_are_all_alike_put_the_variance_at_zero():
    times = np.tile(np.arange(1.0, 7), GROUPS)
    problem = replace(simulated(), exit=times, failed=times < 6)
    found, plain = fit(problem), fit(replace(problem, groups=None))
    assert found.converged and found.frailty.variance == 0
    assert found.log_likelihood == plain.log_likelihood
    assert found.coefficients == approx(plain.coefficients)


def test_a_frailty_without_covariates():
    problem = replace(simulated(), x=np.empty((6 * GROUPS, 0)))
    found = fit(problem)
    assert found.log_likelihood == approx(dense(problem, found.frailty.variance)[0])


def test_an_infinite_coefficient_leaves_the_others_alone():
    problem = simulated()
    spared = ~problem.failed & (np.arange(len(problem.x)) % 2 == 0)
    found = fit(replace(problem, x=np.c_[problem.x, spared]))
    without = fit(replace(problem, offset=-60.0 * spared))
    assert found.infinite.tolist() == [False, False, True]
    assert found.frailty.variance == approx(without.frailty.variance, rel=1e-5)
    assert found.covariance[:2, :2] == approx(without.covariance, rel=1e-4)
