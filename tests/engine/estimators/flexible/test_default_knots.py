"""Where df() puts the knots, worked by hand."""

import numpy as np
import pytest
from pytest import approx

CENTILES = {2: [50], 3: [33, 67], 4: [25, 50, 75], 5: [20, 40, 60, 80], 6: [17, 33, 50, 67, 83]}


def knot_times(session):
    first, last = session.evaluate("e(bknots)").split()
    return np.exp(np.array([first, *session.evaluate("e(knots)").split(), last], float))


@pytest.mark.parametrize("df", CENTILES)
def test_knots_lie_at_centiles_of_the_log_event_times(load, df):
    """With events at 1, ..., 100, centile p is midway between ln p and ln(p + 1)."""
    session = load(t=[*range(1, 101), 0.5, 7.5, 150], d=[1] * 100 + [0] * 3)
    session.run(f"stset t, failure(d)\nstpm, scale(hazard) df({df})")
    assert knot_times(session) == approx([1, *(np.sqrt(p * (p + 1)) for p in CENTILES[df]), 100])


@pytest.mark.parametrize(("kind", "median"), [("fweight", 8), ("pweight", 5), ("iweight", 5)])
def test_only_frequency_weights_move_a_knot(load, kind, median):
    session = load(t=range(1, 10), w=[1, 1, 1, 1, 1, 1, 1, 4, 6])
    session.run(f"stset t [{kind}=w]\nstpm, scale(hazard) df(2)")
    assert knot_times(session) == approx([1, median, 9])


def test_an_interval_counts_by_its_upper_end(load):
    session = load(lo=[0, 1, 2, 3, 1, 6, 8], hi=[2, 3, 5, 7, 9, np.nan, np.nan])
    session.run("stpm, interval(lo hi) scale(hazard) df(2)")
    assert knot_times(session) == approx([2, 5, 9])
