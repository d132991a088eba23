from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.numerics.smoothing import lowess as module
from engine.numerics.smoothing.hazard import KERNELS, Smoother, silverman_width
from engine.numerics.smoothing.lowess import lowess


def plain_lowess(x, y, bandwidth, mean=False, weighted=True):
    """For sorted x."""
    reach, smooth = int((len(x) * bandwidth - 0.5) // 2), []
    for i in range(len(x)):
        near = slice(max(i - reach, 0), i + reach + 1)
        d = x[near] - x[i]
        weights = (1 - np.abs(d / (1.0001 * np.abs(d).max())) ** 3) ** 3 if weighted else np.ones(len(d))
        smooth.append(np.polyfit(d, y[near], 0 if mean else 1, w=np.sqrt(weights))[-1])
    return np.array(smooth)


@pytest.mark.parametrize("mean", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("bandwidth", [0.2, 0.8, 3])
def test_lowess_follows_its_formula(bandwidth, mean, weighted):
    x, y = np.random.default_rng(0).normal(size=(2, 41))
    order = np.argsort(x)
    found = lowess(2000 + x, y, bandwidth, mean=mean, weighted=weighted)
    assert_allclose(found[order], plain_lowess(x[order], y[order], bandwidth, mean, weighted), atol=1e-9)


def test_a_running_mean_by_hand():
    found = lowess(np.array([5, 1, 2, 3, 4.0]), np.array([10, 1, 2, 6, 4.0]), mean=True, weighted=False)
    assert_allclose(found, [7, 1.5, 3, 4, 20 / 3])


def test_ties_get_the_average_over_their_orders():
    # No y is zero: the smooth passes through the ends, and near zero both sides are only rounding error.
    x, y = np.array([0, 1, 2, 2, 2, 3, 5, 6.0]), np.array([1, 4, 9, 2, 5, 3, 8, 2.0])
    expected = np.mean(
        [plain_lowess(x, y[[0, 1, *p, 5, 6, 7]], 0.8) for p in permutations([2, 3, 4])], axis=0
    )
    expected[2:5] = expected[2:5].mean()
    assert_allclose(lowess(x, y), expected, rtol=1e-12)


def test_one_point_and_one_value():
    assert_allclose(lowess(np.ones(1), np.array([3.0])), [3])
    assert_allclose(lowess(np.ones(4), np.arange(4.0)), [1.5] * 4)


@pytest.mark.parametrize("shape", ["normal", "skewed", "few values"])
@pytest.mark.parametrize("bandwidth", [0.1, 0.8])
def test_the_grid_is_close_to_the_exact_smooth(shape, bandwidth, monkeypatch):
    z, noise = np.random.default_rng(1).normal(size=(2, 6000))
    x, y = {"normal": z, "skewed": np.exp(2 * z), "few values": z.round()}[shape], np.sin(z) + noise
    found = lowess(x, y, bandwidth)
    monkeypatch.setattr(module, "EXACT_UP_TO", 6000)
    assert 0 < np.abs(found - lowess(x, y, bandwidth)).max() < 0.01 * y.std()


@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_recovers_a_straight_hazard(name):
    times = np.arange(0.0005, 10, 0.001)
    smoother = Smoother(KERNELS[name], 0.8, 0, 10, (0, 10))
    at = np.linspace(0, 10, 26) if KERNELS[name].boundary else np.array([4.5, 5.5])
    assert_allclose(smoother(times, (1 + times) * 0.001, at), 1 + at, rtol=1e-3)
    assert smoother.span == ((0, 10) if KERNELS[name].boundary else (0.8, 9.2))


def test_a_smoothed_hazard_by_hand():
    smoother = Smoother(KERNELS["epan2"], 2, 1, 4, (1, 4), correct_boundary=False)
    found = smoother(np.array([1, 2, 4.0]), np.array([0.1, 0.2, 0.4]), np.array([2.0]))
    assert_allclose(found, (0.1 * 0.5625 + 0.2 * 0.75) / 2)


def test_silvermans_width():
    assert silverman_width(np.array([1, 2, 3, 4, 50.0])) == pytest.approx(0.9 * 2 / 1.349 * 5**-0.2)


@pytest.mark.filterwarnings("error")
def test_lowess_of_values_near_the_largest_number():
    x = np.linspace(-1, 1, 40)
    y = 0.5 + 0.4 * np.sin(3 * x)
    np.testing.assert_allclose(lowess(x * 1.5e308, y * 1e308) / 1e308, lowess(x, y), rtol=1e-12)
