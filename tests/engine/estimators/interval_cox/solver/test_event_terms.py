import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.numerics.npmle.event_terms import event_probability, event_terms


def test_the_chance_is_expm1_to_rounding():
    hazard = np.concatenate((np.geomspace(1e-300, 1e300, 20_000), np.linspace(0, 40, 20_000), [np.inf]))
    assert_allclose(event_probability(hazard), -np.expm1(-hazard), rtol=1.2e-15)


@pytest.mark.parametrize("smallest", [1e-3, 1e-17, 1e-140])
def test_the_terms_follow_their_formulas(smallest):
    hazard, exact = np.geomspace(smallest, 5, 1001), np.arange(1001) % 3 == 0
    slope, curvature, total = event_terms(hazard, exact)
    terms = np.where(exact, np.log(hazard) - hazard, np.log(-np.expm1(-hazard)))
    assert total == pytest.approx(math.fsum(terms), rel=1e-14)
    assert_allclose(slope, np.where(exact, 1 / hazard - 1, 1 / np.expm1(hazard)), rtol=1e-12)
    assert_allclose(curvature, np.where(exact, hazard**-2, (2 * np.sinh(hazard / 2)) ** -2), rtol=1e-12)


def test_a_certain_event_adds_exactly_nothing():
    slope, curvature, total = event_terms(np.array([39, 1e260]), np.zeros(2, bool))
    assert (slope.tolist(), curvature.tolist(), total) == ([0, 0], [0, 0], 0)


@pytest.mark.parametrize("impossible", [[0.0], [-0.1, -0.1], [np.nan]])
def test_an_impossible_event_spoils_the_sum(impossible):
    hazard = np.array([0.5, *impossible])
    with np.errstate(all="ignore"):
        assert not np.isfinite(event_terms(hazard, np.zeros(len(hazard), bool))[2])
