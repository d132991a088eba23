"""The likelihood against scipy.stats and quadrature, and its derivatives against differences."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from engine.estimators.parametric.solver import log_gamma, scores
from engine.estimators.parametric.solver.likelihood import Likelihood
from engine.numerics import hazards
from tests.engine.estimators.parametric.solver.samples import (
    differences,
    every_kind_of_row,
    every_model,
    plain_terms,
    predictors_of,
    problem_of,
)

PARAMETERS = np.array([0.3, -0.2, 0.1, 0.15, -0.25, 0.5, 0.2])


def derivatives_of(problem):
    return Likelihood.of(problem, [np.eye(place.stop - place.start) for place in problem.places]).derivatives


def check_derivatives(problem, at, step=1e-4):
    evaluate = derivatives_of(problem)
    found = evaluate(at)
    assert found.is_finite
    assert found.gradient == approx(differences(lambda p: evaluate(p).log_likelihood, at, step), 1e-7, 1e-7)
    assert -found.information == approx(differences(lambda p: evaluate(p).gradient, at, step), 1e-7, 1e-7)


@every_model
def test_the_value_and_scores_are_those_of_the_definition(name, metric):
    problem = every_kind_of_row(name, metric)
    at = PARAMETERS[: problem.places[-1].stop].copy()
    if name == "ggamma":
        at[-3:] = 0.3, 1.5, 0.1
        # scipy's form overflows as kappa nears zero.
        problem = replace(problem, designs=(*problem.designs[:2], np.round(problem.designs[2], 1) + 0.1))
    predictors = predictors_of(problem, at)
    expected = plain_terms(name, problem, predictors) @ problem.weights
    assert derivatives_of(problem)(at).log_likelihood == approx(expected, rel=1e-11)
    slopes = differences(lambda shifted: plain_terms(name, problem, shifted), predictors, 1e-4)
    assert scores(problem, at) == approx(slopes.T, abs=1e-6)


@every_model
@pytest.mark.parametrize("ancillary_covariates", [True, False])
def test_the_gradient_and_hessian(name, metric, ancillary_covariates):
    problem = every_kind_of_row(name, metric, ancillary_covariates=ancillary_covariates)
    check_derivatives(problem, PARAMETERS[: problem.places[-1].stop])


@pytest.mark.parametrize("kappa", [-4, -0.25, -1e-9, 0, 0.01, 0.25, 1, 4])
def test_the_generalised_gamma_is_smooth_in_kappa(kappa):
    problem = every_kind_of_row("ggamma", "time", ancillary_covariates=False)
    check_derivatives(problem, np.array([0.3, -0.2, 0.1, 0.9, kappa]))


@pytest.mark.parametrize("gamma", [-60, -1, -1e-10, 0, 1e-3, 2])
def test_the_gompertz_is_smooth_in_gamma(gamma):
    problem = every_kind_of_row("gompertz", "hazard", ancillary_covariates=False)
    check_derivatives(problem, np.array([0.3, -0.2, 0.1, gamma]))


@pytest.mark.parametrize(
    ("name", "extra", "nested", "ancillary"),
    [
        ("ggamma", [-0.4, 0], "lognormal", [-0.4]),
        ("ggamma", [-0.4, 1], "weibull", [0.4]),
        ("gompertz", [0], "exponential", []),
    ],
)
def test_special_cases(name, extra, nested, ancillary):
    metric = "hazard" if name == "gompertz" else "time"
    wide, narrow = (
        derivatives_of(every_kind_of_row(model, metric, ancillary_covariates=False))(np.r_[0.3, 0, 0.1, more])
        for model, more in ((name, extra), (nested, ancillary))
    )
    assert wide.log_likelihood == approx(narrow.log_likelihood, rel=1e-13)
    assert wide.information[:3, :3] == approx(narrow.information[:3, :3], rel=1e-11)


@pytest.mark.parametrize("kappa", [-3, -0.6, -0.2, -1e-3, 1e-6, 0.05, 0.249, 0.251, 1.5, 10])
def test_the_log_gamma_far_into_both_tails(kappa):
    """The hazard at z is one over the integral of f(z + u) / f(z)."""

    def mills(z, side):
        def ratio(u):
            fall = integrate.fixed_quad(lambda v: (z + v) * special.exprel(kappa * (z + v)), 0, u, n=240)[0]
            return np.exp(-fall)

        reach = 1 / (abs(z * special.exprel(kappa * z)) + np.exp(kappa * z / 2))
        edges = side * reach * np.array([0, 0.1, 0.3, 1, 3, 10, 40, 150, 600])
        return abs(
            sum(
                integrate.quad(ratio, a, b, epsabs=1e-16 * reach, epsrel=1e-12)[0] for a, b in pairwise(edges)
            )
        )

    z = np.array([-40, -6, -0.5, 0.01, 2, 9, 40]) / max(1, abs(kappa))
    with np.errstate(all="ignore"):
        at = log_gamma.hazard(z, np.array([kappa], float))
        expected = [-np.log(mills(value, np.sign(value))) for value in z]
    assert at.log_rate[z > 0] == approx(expected[3:], abs=1e-11)
    log_failure_rate = at.log_rate - np.exp(at.log_cumulative) - hazards.log_failure(at.log_cumulative)
    assert log_failure_rate[:3] == approx(expected[:3], abs=1e-11 + 1e-15 * abs(at.log_cumulative[0]))


def test_the_log_gamma_is_that_of_the_incomplete_gamma_function():
    z, kappa = (grid.ravel() for grid in np.meshgrid(np.linspace(-3, 1, 9), [0.1, 0.24, 0.26, 0.9, 3, 15]))
    with np.errstate(all="ignore"):
        at = log_gamma.hazard(z, kappa)
    expected = special.gammainc(kappa**-2, np.exp(kappa * z) / kappa**2)
    assert -np.expm1(-np.exp(at.log_cumulative)) == approx(expected, rel=1e-12)


@pytest.mark.parametrize(("name", "law"), [("lognormal", stats.norm), ("weibull", stats.gumbel_l)])
def test_intervals_whose_chance_would_underflow(name, law):
    z = np.array([-800.0, 7.0] if name == "weibull" else [-45.0, 30.0])
    problem = problem_of(name, np.exp(z / 10 - [9, 0]), np.exp(z / 10 + [0, 80]), metric="time")
    at = np.array([0, problem.distribution.sigma_power * np.log(0.1)])
    lower = z[0] if name == "weibull" else law.logcdf(z[0])
    assert derivatives_of(problem)(at).log_likelihood == approx(lower + law.logsf(z[1]), rel=1e-12)
    check_derivatives(problem, at)


def test_a_late_interval_after_the_gompertz_has_levelled_off():
    found = derivatives_of(problem_of("gompertz", [100.0], [101.0]))(np.array([0.0, -1.0]))
    assert found.log_likelihood == approx(-1 - 100 + np.log(1 - np.exp(-1)), rel=1e-14)


@every_model
@pytest.mark.parametrize("width", [1e-5, 1e-12])
def test_a_narrow_interval_is_nearly_an_exact_time(name, metric, width):
    times = np.array([0.5, 1.0, 2.0])
    exact, narrow = (problem_of(name, times, times * (1 + w), metric=metric) for w in (0, width))
    at = PARAMETERS[: exact.places[-1].stop]
    expected, found = derivatives_of(exact)(at), derivatives_of(narrow)(at)
    log_widths = np.log(np.log(narrow.right / times)).sum()
    assert found.log_likelihood == approx(expected.log_likelihood + log_widths, abs=10 * width + 1e-12)
    assert found.information == approx(expected.information, abs=30 * width + 1e-12)
