"""Concordance and influence against their definitions over all pairs."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, ndtr

from engine.estimators.cox.solver.concordance import gonen_heller, harrell, smoothed_gonen_heller
from engine.estimators.cox.solver.influence import lmax
from engine.inference.residuals import deviance_residuals


@pytest.mark.parametrize("seed", range(5))
def test_harrells_counts(seed):
    random = np.random.default_rng(seed)
    times, linear = random.integers(1, 12, (2, 90)).astype(float)
    failed, strata = random.random(90) < 0.6, random.integers(0, 1 + seed, 90)
    outlasted = (times[:, None] < times) | ((times[:, None] == times) & ~failed)
    usable = failed[:, None] & outlasted & (strata[:, None] == strata)
    pairs = harrell(times, failed, linear, strata)
    assert pairs.usable == usable.sum()
    assert pairs.concordant == (usable & (linear[:, None] > linear)).sum()
    assert pairs.tied == (usable & (linear[:, None] == linear)).sum()


def test_gonen_and_heller():
    n, b, covariance = 40, np.array([0.1, -0.7]), np.array([[0.04, 0.01], [0.01, 0.09]])
    x = np.random.default_rng(1).integers(0, 6, (n, 2)).astype(float)
    others, h = ~np.eye(n, dtype=bool), 0.5 * (x @ b).std(ddof=1) * n ** (-1 / 3)

    def chances(b):
        gaps = (x @ b)[:, None] - x @ b
        return ndtr(gaps / h) * expit(gaps) + ndtr(-gaps / h) * expit(-gaps)

    assert gonen_heller(x @ b) == approx(expit(np.abs((x @ b)[:, None] - x @ b))[others].mean())
    k = chances(b)[others].mean()
    centred = (chances(b) - k) * others
    sharing = np.einsum("ij,ik,jk", centred, centred, others)
    slope = np.array([(chances(b + s) - chances(b - s))[others].mean() / 2e-6 for s in np.eye(2) * 1e-6])
    error = np.sqrt(4 * sharing / (n * (n - 1)) ** 2 + slope @ covariance @ slope)
    assert smoothed_gonen_heller(x @ b, x, covariance) == approx((k, error), rel=1e-7)


def test_equal_predictions_are_a_coin_toss():
    assert gonen_heller(np.zeros(5)) == 0.5
    assert smoothed_gonen_heller(np.zeros(5), np.empty((5, 0)), np.empty((0, 0))) == (0.5, 0.0)


def test_lmax_is_the_leading_eigenvector_of_the_large_matrix():
    scores = np.random.default_rng(2).normal(size=(30, 3)) * [1e5, 1, 1e-5]
    covariance = np.linalg.inv(scores[:20].T @ scores[:20])
    assert lmax(scores, covariance) == approx(
        np.abs(np.linalg.eigh(scores @ covariance @ scores.T)[1][:, -1])
    )


def test_deviance_by_hand():
    expected = [-np.sqrt(0.6), np.sqrt(2 * np.log(2) - 1), 0, np.sqrt(4 * np.log(2) - 2)]
    assert deviance_residuals(np.array([0, 1, 0, 2.0]), np.array([0.3, 0.5, 0, 1])) == approx(expected)
