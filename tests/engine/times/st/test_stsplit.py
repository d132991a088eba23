import numpy as np
import pytest
from pytest import approx

from engine.errors import UserError

NAN = np.nan


def columns(session, *names):
    return np.array([session.data.numbers(name) for name in names])


def same(found, expected):
    np.testing.assert_array_equal(found, expected)


@pytest.fixture
def three(load):
    session = load(id=[1, 2, 3], t=[15, 12, 13], born=[10, 10, 10], died=[1, 1, 0], operated=[11, NAN, 10])
    session.run("stset t, id(id) failure(died) origin(born)")
    return session


def test_at_given_times(three):
    three.run("stsplit p, at(4 2)")
    expected = [
        [0, 2, 4, 0, 0, 2],
        [0, 2, 4, 0, 0, 2],
        [2, 4, 5, 2, 2, 3],
        [0, 0, 1, 1, 0, 0],
        [12, 14, 15, 12, 12, 13],
    ]
    same(columns(three, "p", "_t0", "_t", "_d", "t"), expected)
    same(three.data.numbers("died"), [NAN, NAN, 1, 1, NAN, 0])


def test_trimming(three):
    three.run("stsplit p, at(2 4) trim")
    same(columns(three, "p", "_st"), [[NAN, 2, NAN, NAN, NAN, 2], [0, 1, 0, 0, 0, 1]])


def test_counting_from_another_time(three):
    three.run("stsplit p, at(0 3) after(operated)")
    same(columns(three, "id", "p", "_t"), [[1, 1, 1, 2, 3], [-1, 0, 3, -1, 0], [1, 4, 5, 2, 3]])


def test_at_failures(three):
    three.run("stsplit, at(failures) riskset(set)")
    same(columns(three, "_t", "set"), [[2, 5, 2, 2, 3], [1, 2, 1, 1, NAN]])


def test_steps_of_a_tenth_cut_no_slivers(load):
    session = load(id=[1, 2], t=[0.3, 0.7], d=[1, 1])
    session.run("stset t, id(id) failure(d)\nstsplit p if id == 1, every(0.1)")
    same(columns(session, "p", "_t"), [[0, 0.1, 0.2, NAN], [0.1, 0.2, 0.3, 0.7]])


@pytest.mark.parametrize(
    "split", ["p, every(0.25)", "p, at(1 2)", ", at(failures)", ", at(failures) strata(g)"]
)
def test_splitting_changes_no_result_and_outlasts_streset(load, split):
    random = np.random.default_rng(1)
    born = random.integers(0, 9000, 60)
    start = born + random.integers(0, 200, 60)
    end = start + random.integers(1, 900, 60)
    others = {"d": random.random(60) < 0.7, "g": np.arange(60) % 2, "x": random.normal(size=60)}
    session = load(id=np.arange(60), born=born, start=start, end=end, **others)
    session.run("stset end, id(id) failure(d) origin(born) time0(start) scale(365.25)")

    def results():
        fit = session.run("stcox x, strata(g) efron vce(robust)\nsts test g") and session.estimates
        listing = [row.cells for row in session.run("sts list, noshow").blocks[0].rows]
        return np.r_[fit.b, fit.V[0], fit.e("ll"), session.evaluate("r(chi2)"), np.ravel(listing)]

    before = results()
    session.run(f"stsplit {split}")
    assert len(session.data) > 60
    assert results() == approx(before, nan_ok=True)
    pieces = columns(session, "_t0", "_t", "_d", "_st")
    session.run("streset")
    same(columns(session, "_t0", "_t", "_d", "_st"), pieces)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("stsplit p", "at\\(\\) or every"),
        ("stsplit, at(1)", "Name a new variable"),
        ("stsplit p, at(failures)", "not for at"),
        ("stsplit p, at(1) riskset(r)", "only for at"),
        ("stsplit p, every(1e-9)", "more than"),
        ("stset t, failure(died)\nstsplit p, at(1)", "subject identifier"),
    ],
)
def test_refusals(three, command, message):
    with pytest.raises(UserError, match=message):
        three.run(command)
    assert len(three.data) == 3
