import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize
from scipy.special import xlogy

from engine.base.monitor import Cancelled, Monitor
from engine.nonparametric.turnbull.estimate import turnbull
from engine.nonparametric.turnbull.likelihood_ratio import LikelihoodRatio
from tests.simulations.curve_cohorts import event_times, intervals, visits

INF = np.inf
CUT_OFF = 3.841458820694124


def limits_at(left, right, times, level=95):
    curve = turnbull(np.array(left, float), np.array(right, float))
    return np.array(LikelihoodRatio(curve, level).limits(curve.positions(np.array(times, float))))


def plain_maximum(left, right, time=None, survival=None):
    """By a general optimiser, with a probability at every quarter of a time unit."""
    points = np.arange(1, 4 * 12) / 4
    inside = (left[:, None] < points) & (points <= right[:, None])
    holds = np.where((left == right)[:, None], points == right[:, None], inside)
    sums = [(np.ones(len(points)), 1.0)] + ([] if time is None else [(1.0 * (points > time), survival)])
    found = minimize(
        lambda p: -np.log(holds @ p + 1e-300).sum(),
        np.full(len(points), 1 / len(points)),
        jac=lambda p: -(1 / (holds @ p + 1e-300)) @ holds,
        bounds=[(1e-12, 1)] * len(points),
        constraints=[{"type": "eq", "fun": lambda p, a=a, b=b: a @ p - b} for a, b in sums],
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    return -found.fun


def small_study(seed, n=25):
    random = np.random.default_rng(seed)
    left = random.integers(0, 7, n).astype(float)
    return left, left + np.where(left > 0, random.choice([0, 1, 2, 4, INF], n), random.integers(1, 4, n))


def cohort(scheme, n):
    random = np.random.default_rng(0)
    return turnbull(*intervals(event_times(random, np.ones(n)), visits(random, n, scheme)))


def test_one_visit_day_gives_the_limits_of_a_binomial_share():
    def excess(share):
        return 2 * (xlogy(13, 0.65 / share) + xlogy(7, 0.35 / (1 - share))) - CUT_OFF

    low, high = brentq(excess, 0.01, 0.65), brentq(excess, 0.65, 0.99)
    found = limits_at([5] * 13 + [0] * 7, [INF] * 13 + [5] * 7, [0, 4, 5, 6])
    assert_allclose(found, [[1, low, low, 0], [1, 1, high, high]], atol=1e-7)


def test_a_curve_at_one_or_zero_has_a_limit_on_one_side():
    # With n subjects all on one side, the deviance is -2n ln(share).
    share = np.exp(-CUT_OFF / 20)
    found = limits_at([2] * 10, [3] * 10, [1, 2, 2.5, 3, 9])
    assert_allclose(found, [[share, share, 0, 0, 0], [1, 1, 1, 1 - share, 1 - share]], atol=1e-7)
    assert_allclose(limits_at([2] * 10, [INF] * 10, [2, 3]), [[share, 0], [1, 1]], atol=1e-7)


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")  # That optimiser's, in older SciPy.
@pytest.mark.parametrize("seed", range(4))
def test_each_limit_is_where_a_general_optimiser_finds_the_cut_off(seed):
    left, right = small_study(seed)
    times, best = [0.5, 1, 2.5, 3, 5, 5.5, 6, 8, 10.5], plain_maximum(left, right)
    for time, limits in zip(times, limits_at(left, right, times).T, strict=True):
        for limit in limits:
            deviance = 2 * (best - plain_maximum(left, right, time, np.clip(limit, 1e-8, 1 - 1e-8)))
            assert deviance == pytest.approx(0 if limit in (0, 1) else CUT_OFF, abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_median_lies_where_one_half_is_within_the_limits(seed):
    curve = turnbull(*small_study(seed, n=2 + 3 * seed))
    ratio, positions = LikelihoodRatio(curve, 90), np.arange(2 * len(curve.ends) - 1)
    low, high = ratio.limits(positions)
    firsts = [curve.ends[positions[r][0] // 2] if r.any() else np.nan for r in (low <= 0.5, high < 0.5)]
    assert_allclose([ratio.median().lower, ratio.median().upper], firsts)
    assert (np.diff([low, high]) <= 1e-6).all()
    values = curve.at(np.interp(positions, 2 * np.arange(len(curve.ends)), curve.ends))
    assert ((low <= values) & (values <= high)).all()


@pytest.mark.parametrize("scheme", ["irregular", "one visit", "narrow windows"])
def test_the_short_cuts_for_large_data_stay_near_the_limits(scheme):
    curve = cohort(scheme, 3000)
    ratio, positions = LikelihoodRatio(curve, 95), np.arange(2 * len(curve.ends) - 1)
    some = curve.positions(np.linspace(1, 7, 10))
    exact = np.array(ratio.limits(some))
    width = exact[1] - exact[0]
    assert (np.abs(ratio.limits(some, approximate=True) - exact) < 0.01 * width).all()
    assert (np.abs(np.array(ratio.interpolated_limits(positions, 400))[:, some] - exact) < 0.01).all()


def test_a_long_run_reports_progress_and_can_be_cancelled():
    class Impatient(Monitor):
        def progress(self, done, total):
            raise Cancelled(done, total)

    with pytest.raises(Cancelled, match="8, 30"):
        LikelihoodRatio(cohort("irregular", 50), 95, Impatient()).limits(np.arange(30))


def test_an_upper_end_written_for_never_does_not_tie_the_real_times():
    curve = turnbull(np.array([0, 1, 2, 3.0]), np.array([1, 2, 3, 1e99]))
    assert_allclose(curve.at(np.array([1, 2, 3.0])), [0.75, 0.5, 0.25])
