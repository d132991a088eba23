"""Fitted distributions against scipy.stats and quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

from engine.estimators.parametric.solver import DISTRIBUTIONS, Curves
from tests.engine.estimators.parametric.solver.samples import MODELS, every_model, scipy_law

TIMES = np.array([0.2, 0.9, 1.7, 4.0])
ROWS = np.array([[0.3, -0.5, 0.7], [-0.2, -0.3, -0.6], [0.5, -0.9, 2.5], [0.1, -0.2, 0.15]])


def curves(name, *predictors, metric=None):
    distribution = DISTRIBUTIONS[name]
    return Curves(distribution, metric or distribution.metrics[0], np.array([predictors], float))


def of_rows(name, metric):
    rows = ROWS[:, : 1 + len(DISTRIBUTIONS[name].ancillary)]
    return Curves(DISTRIBUTIONS[name], metric, rows), scipy_law(name, metric, *rows.T)


@every_model
def test_hazards_and_quantiles_for_each_row_and_as_a_table(name, metric):
    found, law = of_rows(name, metric)
    for times in (TIMES, TIMES[:3, None], 1.3):
        assert np.exp(-found.cumulative_hazard(times)) == approx(law.sf(times), rel=1e-10)
        assert found.hazard(times) == approx(law.pdf(times) / law.sf(times), rel=1e-10)
    assert law.sf(found.quantile(0.6)) == approx(0.4, rel=1e-11)


@pytest.mark.parametrize(("name", "metric"), [model for model in MODELS if model[0] != "gompertz"])
def test_means(name, metric):
    found, law = of_rows(name, metric)
    assert found.mean_time() == approx(law.mean(), rel=1e-10)
    log_times = np.linspace(-80, 25, 4001)[:, None]
    with np.errstate(all="ignore"):
        density = np.nan_to_num(law.pdf(np.exp(log_times)) * np.exp(log_times))
    assert found.mean_log_time() == approx(integrate.trapezoid(log_times * density, log_times, axis=0))


def test_means_that_do_not_exist():
    assert curves("loglogistic", 0, 0).mean_time() == curves("ggamma", 0, 0.1, -1).mean_time() == np.inf
    assert np.isnan([curves("gompertz", 0, 1).mean_time(), curves("gompertz", 0, 1).mean_log_time()]).all()


@pytest.mark.parametrize("kappa", [0, 1e-12, -1e-12])
def test_the_generalised_gamma_passes_through_the_lognormal(kappa):
    gamma, lognormal = curves("ggamma", 0.3, -0.2, kappa), curves("lognormal", 0.3, -0.2)
    times, shares = np.geomspace(1e-6, 1e9, 9), np.array([1e-200, 0.01, 0.5, 1 - 1e-12])
    for method, given in (("cumulative_hazard", [times]), ("hazard", [times]), ("quantile", [shares])):
        assert getattr(gamma, method)(*given) == approx(getattr(lognormal, method)(*given), 1e-8, 0)
    assert gamma.mean_time() == approx(lognormal.mean_time(), rel=1e-11)
    assert gamma.mean_log_time() == approx(0.3, rel=1e-11)


@pytest.mark.parametrize("kappa", [-15, -2, -0.1, 5e-4, 2e-3, 0.3, 15])
def test_extreme_quantiles_of_the_generalised_gamma(kappa):
    found, shares = curves("ggamma", 0, -3, kappa), np.array([1e-30, 1e-4, 0.5, 0.9, 1 - 1e-13])
    assert found.cumulative_hazard(found.quantile(shares)) == approx(-np.log1p(-shares), 1e-9, 0)


def test_the_generalised_gamma_is_the_weibull_at_any_distance():
    gamma, weibull = curves("ggamma", 0.3, -1, 1), curves("weibull", 0.3, 1, metric="time")
    times = np.geomspace(1e-60, 1e60, 25)
    assert gamma.cumulative_hazard(times) == approx(weibull.cumulative_hazard(times), 1e-11, 0)
    assert gamma.hazard(times) == approx(weibull.hazard(times), 1e-11, 0)


@every_model
def test_the_ends_and_missing_values(name, metric):
    given = [0.3, 0.2, -0.7][: 1 + len(DISTRIBUTIONS[name].ancillary)]
    found = curves(name, *given, metric=metric)
    ends = np.array([0, np.inf, np.nan])
    np.testing.assert_array_equal(found.cumulative_hazard(ends), ends)
    np.testing.assert_array_equal(found.quantile(np.array([0, 1, np.nan])), ends)
    missing = curves(name, np.nan, *given[1:], metric=metric)
    assert np.isnan([missing.hazard(0.0), missing.quantile(0.0), missing.mean_time()]).all()
    assert found.hazard(np.empty(0)).shape == (0,)


@pytest.mark.parametrize(
    ("model", "limits"),
    [
        (("exponential", np.log(2)), [2, 2]),
        (("weibull", np.log(2), 0), [2, 2]),
        (("weibull", 0, 0.01), [0, np.inf]),
        (("weibull", 0, -0.01), [np.inf, 0]),
        (("gompertz", np.log(2), -1), [2, 0]),
        (("gompertz", np.log(2), 0), [2, 2]),
        (("lognormal", 0, 1), [0, 0]),
        (("loglogistic", np.log(2), 0), [0.5, 0]),
        (("loglogistic", 0, 0.5), [np.inf, 0]),
        (("ggamma", 0, np.log(0.5), 0.5), [0, 4]),  # The gamma of shape and rate 4.
        (("ggamma", 0, 0, 2), [np.inf, np.inf]),
        (("ggamma", 0, 0, -2), [0, 0]),
    ],
)
def test_the_hazard_at_zero_and_infinity(model, limits):
    assert curves(*model).hazard(np.array([0, np.inf])) == approx(limits)


def test_the_gompertz_with_a_cured_fraction_and_near_the_exponential():
    cured = curves("gompertz", 0, -2)
    assert cured.cumulative_hazard(np.inf) == approx(0.5)
    assert cured.quantile(-np.expm1(-np.array([0.25, 0.51]))) == approx([np.log(2) / 2, np.inf])
    for gamma in (0, 1e-14, -1e-14):
        assert curves("gompertz", 0, gamma).cumulative_hazard(TIMES) == approx(TIMES, rel=1e-13)
        assert curves("gompertz", 0, gamma).quantile(0.5) == approx(np.log(2), rel=1e-13)
