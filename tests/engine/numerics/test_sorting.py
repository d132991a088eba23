import numpy as np
import pytest

from engine.numerics.sorting import sorted_with_order

RANDOM = np.random.default_rng(0)
CASES = {
    "none": [],
    "distinct": RANDOM.exponential(size=5000),
    "tied": RANDOM.integers(0, 9, 4096),
    "alike but for the last bits": 1 + RANDOM.integers(0, 3000, 5000) * 2.0**-52,
    "signs and extremes": [0.0, -0.0, np.inf, -3, 5e-324, -1, 1e308, 0.0],
}


@pytest.mark.parametrize("case", CASES)
def test_it_is_a_stable_argsort(case):
    times = np.array(CASES[case], float)
    before = times.copy()
    ordered, order = sorted_with_order(times)
    assert order.tolist() == np.argsort(before, kind="stable").tolist()
    assert ordered.tolist() == sorted(before)
    assert times.tolist() == before.tolist()
