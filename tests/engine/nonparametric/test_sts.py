"""The sts family on data worked by hand.

time            1    2    3    4    6
at risk         4    4    4    2    1     (one enters at 1, and one at 2)
failures        1    0    2    0    1
in group 1      2    2    2    1    1     of those at risk; its failures are at 1 and 6
"""

import numpy as np
import pytest
from pytest import approx

from engine.errors import UserError
from engine.output.figure import Figure

NAN = np.nan


@pytest.fixture
def six(load):
    session = load(
        t=[3, 1, 6, 2, 3, 4, 5],
        t0=[0, 0, 1, 0, 2, 0, 0],
        d=[1, 1, 1, 0, 1, 0, 1],
        g=[0, 1, 1, 1, 0, 1, NAN],
        w=[1, 2, 3, 1, 2, 1, 1],
    )
    session.run("stset t if g < ., failure(d) enter(t0) noshow")
    return session


def cells(session, command):
    return np.array([row.cells for row in session.run(command).blocks[0].rows if row.style != "section"])


def panel(session, options):
    return next(b for b in session.run(f"sts graph, {options}").blocks if isinstance(b, Figure)).panels[0]


def test_the_listing(six):
    table = cells(six, "sts list")
    assert table[:, :4].tolist() == [[1, 4, 1, -1], [2, 4, 0, 0], [3, 4, 2, 0], [4, 2, 0, 1], [6, 1, 1, 0]]
    assert table[:, 4] == approx([3 / 4, 3 / 4, 3 / 8, 3 / 8, 0])
    assert table[[0, 2, 4], 5] == approx([3 / 4 * (1 / 12) ** 0.5, 3 / 8 * (1 / 3) ** 0.5, NAN], nan_ok=True)
    assert cells(six, "sts list, enter")[:, 3:5].tolist() == [[0, 4], [0, 1], [1, 1], [0, 0], [1, 0], [0, 0]]


def test_the_listing_at_chosen_times(six):
    table = cells(six, "sts list, at(0 3.5 9) failure")
    assert table[:, :4].tolist() == [[0, 4, 0, 0], [3.5, 2, 3, 5 / 8], [9, 0, 1, 1]]
    assert np.isnan(cells(six, "sts list if t < 6, at(5)")[0, 3])
    assert cells(six, "sts list, by(g) compare at(3)")[0] == approx([3, 0, 2 / 3])


def test_new_variables(six):
    six.run("sts generate s = s na = na h = h n=n e = se( na ) low = lb(f), level(90)")
    found = {name: six.data.numbers(name) for name in ("s", "na", "h", "n", "e", "low")}
    assert found["s"] == approx([3 / 8, 3 / 4, 0, 3 / 4, 3 / 8, 3 / 8, NAN], nan_ok=True)
    assert found["na"][:3] == approx([3 / 4, 1 / 4, 7 / 4])
    assert found["h"][:4] == approx([1 / 2, 1 / 4, 1, NAN], nan_ok=True)
    assert found["n"][:3].tolist() == [4, 4, 1]
    assert found["e"][0] == approx((3 / 16) ** 0.5)
    assert found["low"][1] == approx(1 - 0.75 ** np.exp(1.6448536 * (1 / 12) ** 0.5 / np.log(0.75)))


@pytest.mark.parametrize(
    ("method", "first", "second"),
    [
        ("logrank", 1, 1),
        ("wilcoxon", 4, 4),
        ("tware", 2, 2),
        ("peto", 4 / 5, 12 / 25),
        ("fh(1 1)", 0, 3 / 16),
    ],
)
def test_rank_tests(six, method, first, second):
    """Group 1 has 1 failure for 3/4 expected at time 1 (variance 3/16), and 0 for 1 at time 3 (1/3)."""
    six.run(f"sts test g, {method}")
    assert six.evaluate("r(chi2)") == approx((first / 4 - second) ** 2 / (first**2 * 3 / 16 + second**2 / 3))


def test_the_trend_is_the_score_test_of_a_cox_model(load):
    random = np.random.default_rng(1)
    session = load(t=random.exponential(size=50), dose=random.choice([0, 1, 5], 50))
    session.run("stset t\nsts test dose, trend")
    trend = session.evaluate("r(chi2_tr)")
    session.run("stcox dose, iterate(0)")
    variance = session.evaluate("_se[dose]^2")
    session.run("stcox dose, iterate(1)")
    assert trend == approx(session.evaluate("_b[dose]^2") / variance)


def test_frequency_weights_are_copies(six):
    def results():
        six.run("sts test g, wilcoxon")
        chi2 = six.evaluate("r(chi2)")
        six.run("stsum")
        return np.r_[chi2, list(six.state.returned.values()), cells(six, "sts list").ravel()]

    six.run("streset [fw=w]")
    weighted = results()
    six.run("expand w\nreplace w = 1\nstreset")
    assert weighted == approx(results(), nan_ok=True)


def test_rates_and_quartiles(six):
    six.run("stsum, by(g)")
    assert six.state.returned == {"N_sub": 6, "risk": 16, "ir": 0.25, "p25": 1, "p50": 3, "p75": 6}


def test_the_graph(six):
    shown = panel(six, "ci censored(number) risktable(0 2 5 7)")
    band, curve, marks = shown.series
    assert (curve.x.tolist(), curve.y.tolist()) == ([0, 1, 3, 6], [1, 3 / 4, 3 / 8, 0])
    assert band.low[1:3] == approx(cells(six, "sts list, at(1 3)")[:, 5])
    assert (marks.x.tolist(), marks.y.tolist(), marks.point_labels) == ([2, 4], [3 / 4, 3 / 8], ("1", "1"))
    assert shown.risk_table.rows == (("", (4, 4, 1, 0)),)
    by_group = panel(six, "by(g) risktable xlabel(0 3) tmax(3.5)")
    assert by_group.risk_table.rows == (("g = 0", (1, 2)), ("g = 1", (3, 2)))
    assert by_group.series[1].x.tolist() == [0, 1, 3.5]


def test_a_smoothed_hazard_finds_a_constant_rate(load):
    session = load(t=np.random.default_rng(1).exponential(2, 20_000))
    session.run("stset t")
    assert panel(session, "hazard width(0.3) tmin(1) tmax(3)").series[0].y == approx(0.5, rel=0.05)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("sts test g if g == 1", "there are 1 by g"),
        ("sts test g, trend", "three or more"),
        ("sts test g, strata(g)", "No test is possible"),
        ("streset [pw=w]\nsts test g", "do not hold for pweights"),
        ("streset [pw=w]\nsts graph, ci", "do not hold for pweights"),
        ("sts generate a = s b", "not understood"),
        ("sts generate a = s a = f", "twice"),
        ("sts graph, adjustfor(w)", "stcurve"),
        ("sts graph, tmin(9)", "below the last time"),
        ("sts graph, risktable(0 1) xlabel(0 2)", "give the times once"),
    ],
)
def test_refusals(six, command, message):
    with pytest.raises(UserError, match=message):
        six.run(command)
