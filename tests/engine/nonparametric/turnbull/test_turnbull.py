from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.nonparametric.turnbull import variance
from engine.nonparametric.turnbull.estimate import turnbull
from engine.nonparametric.turnbull.limits import confidence_limits, median
from engine.nonparametric.turnbull.logrank import log_rank
from engine.nonparametric.turnbull.variance import survival_variance

INF = np.inf
# The leukaemia data of R's survival package; the first 11 were maintained.
AML = np.array([9, 13, 13, 18, 23, 28, 31, 34, 45, 48, 161, 5, 5, 8, 8, 12, 16, 23, 27, 30, 33, 43, 45.0])
AML_RIGHT = np.where(np.isin(np.arange(23), [2, 5, 8, 10, 16]), INF, AML)


def mixed(seed, n=60, exact=0.2):
    rng = np.random.default_rng(seed)
    event, seen = rng.exponential(3, n).round(1) + 0.1, rng.integers(1, 20, (n, 4)).cumsum(axis=1) / 10
    left = np.where(seen < event[:, None], seen, 0).max(axis=1)
    right = np.where(seen >= event[:, None], seen, INF).min(axis=1)
    known = (rng.random(n) < exact) & np.isfinite(right)
    return np.where(known, event, left), np.where(known, event, right)


def holds(left, right, times):
    left, right = left[:, None], right[:, None]
    return np.where(left == right, np.isclose(times, right), (left < times - 1e-9) & (times - 1e-9 <= right))


def hessian(function, at, step=1e-5):
    moves = np.eye(len(at)) * step
    differences = [
        [
            function(at + a + b) - function(at + a - b) - function(at - a + b) + function(at - a - b)
            for a in moves
        ]
        for b in moves
    ]
    return np.array(differences) / (4 * step**2)


def test_a_case_worked_by_hand():
    # The likelihood is p^2 q (p + q), with p on (1, 2] and q on (3, 4].
    curve = turnbull(np.array([3, 0, 1, 1.0]), np.array([4, 2, 5, 2.0]))
    assert_allclose([curve.after, curve.times, curve.survival], [[1, 3], [2, 4], [1 / 3, 0]], atol=1e-9)
    assert_allclose(survival_variance(curve), [2 / 27, np.nan])
    assert curve.last_time == 5


@pytest.mark.parametrize("seed", range(8))
def test_no_time_could_take_more_probability(seed):
    left, right = mixed(seed)
    curve = turnbull(left, right)
    masses = -np.diff(curve.levels)
    chances = holds(left, right, np.append(curve.times, 99)) @ masses
    assert_allclose(curve.probabilities, chances, atol=1e-12)
    slopes = (1 / chances) @ holds(left, right, np.arange(1, 200) / 10)
    assert slopes.max() == pytest.approx(len(left), rel=1e-6)


def test_right_censored_times_give_kaplan_meier_and_greenwood():
    # From R's survfit(conf.type = "log-log").
    curve = turnbull(AML[:11], AML_RIGHT[:11])
    spread = survival_variance(curve)
    low, high = confidence_limits(curve.survival, spread, 95)
    found = np.column_stack((curve.after, curve.times, curve.survival, np.sqrt(spread), low, high))
    assert_allclose(found[1], [13, 13, 0.818181818182, 0.1162912998303, 0.4474286146822, 0.951162228582])
    assert_allclose(found[6], [48, 48, 0.184090909091, 0.1534927457863, 0.0117384801232, 0.525014842727])
    assert_allclose(astuple(median(curve, low, high)), [31, 31, 13, np.nan])


def test_the_general_method_agrees_with_the_product_limit():
    plain = turnbull(AML, AML_RIGHT)
    general = turnbull(np.where(np.isinf(AML_RIGHT), AML, AML - 0.5), AML_RIGHT)
    assert plain.is_product_limit and not general.is_product_limit
    assert_allclose(general.survival, plain.survival, atol=1e-8)
    assert_allclose(survival_variance(general), survival_variance(plain), rtol=1e-6)


def test_the_variance_is_the_inverse_of_a_numerical_hessian():
    curve = turnbull(*mixed(1))
    free = curve.survival[curve.survival > 0]

    def log_likelihood(values):
        levels = np.concatenate(([1], values, [0, 0]))
        return np.log(levels[curve.lower] - levels[curve.upper]).sum()

    expected = np.diag(np.linalg.inv(-hessian(log_likelihood, free)))
    assert_allclose(survival_variance(curve)[: len(free)], expected, rtol=1e-4)


def test_interpolated_levels_hardly_change_the_variance_or_the_test(monkeypatch):
    rng = np.random.default_rng(0)
    event = rng.exponential(size=1200)
    left, right = np.where(np.arange(1200) % 2, event, [np.floor(event), np.ceil(event)])
    curve, groups = turnbull(left, right), rng.integers(2, size=1200)
    whole, chi2 = survival_variance(curve), log_rank(curve, groups).chi2
    monkeypatch.setattr(variance, "MOST_LEVELS", 150)
    assert_allclose(survival_variance(curve), whole, rtol=0.01)
    assert log_rank(curve, groups).chi2 == pytest.approx(chi2, rel=0.01)


def test_the_log_rank_test_is_survdiff_for_right_censored_times():
    pooled = turnbull(AML, AML_RIGHT)
    assert log_rank(pooled, (np.arange(23) > 10).astype(int)).chi2 == pytest.approx(3.39638869898)
    three = log_rank(pooled, np.arange(1, 24) % 3)
    assert (three.chi2, three.df) == (pytest.approx(0.856465545236), 2)


def test_the_generalized_test_is_the_score_test_by_numerical_derivatives():
    curve, groups = turnbull(*mixed(2)), np.arange(60) % 3

    def log_likelihood(values):
        levels, risk = np.concatenate(([1], values[2:], [0, 0])), np.exp([0, *values[:2]])[groups]
        return np.log(levels[curve.lower] ** risk - levels[curve.upper] ** risk).sum()

    at = np.concatenate(([0, 0], curve.survival[curve.survival > 0]))
    score = (
        np.array([log_likelihood(at + d) - log_likelihood(at - d) for d in np.eye(len(at))[:2] * 1e-6]) / 2e-6
    )
    expected = score @ np.linalg.inv(-hessian(log_likelihood, at))[:2, :2] @ score
    assert log_rank(curve, groups).chi2 == pytest.approx(expected, rel=1e-3)


def test_order_and_scale_do_not_matter():
    left, right = mixed(3)
    curve, other = turnbull(left, right), turnbull(left[::-1] * 1e-6, right[::-1] * 1e-6)
    assert_allclose([other.times * 1e6, other.survival], [curve.times, curve.survival], atol=1e-8)


@pytest.mark.parametrize(
    ("left", "right", "survival"),
    [([1, 2], [INF, INF], []), ([0, 1], [3, 4], [0]), ([0, 0, 2], [0, INF, 2], [0.5, 0]), ([0], [INF], [])],
)
def test_degenerate_data(left, right, survival):
    curve = turnbull(np.array(left, float), np.array(right, float))
    assert_allclose(curve.survival, survival, atol=1e-9)
    assert len(survival_variance(curve)) == len(survival)


def test_overlapping_intervals_give_no_test():
    assert (
        log_rank(turnbull(np.array([0, 1, 0, 1.0]), np.array([3, 4, 5, 3.0])), np.array([0, 0, 1, 1])).df == 0
    )


def test_a_curve_that_stays_high_has_no_median():
    curve = replace(turnbull(AML[:2], AML_RIGHT[:2]), survival=np.array([0.9, 0.8]))
    assert_allclose(astuple(median(curve, np.array([0.6, 0.4]), np.ones(2))), [np.nan, np.nan, 13, np.nan])
