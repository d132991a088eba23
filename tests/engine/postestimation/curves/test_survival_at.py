"""stintcurve, at(), and times that are equal but for rounding."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.curves.functions import step_values
from engine.output.result import Methods
from engine.output.table import Table

NAN = np.nan
# 20 subjects seen at 3 and at 6: 4 had the event by the first visit, and 8 more by the second.
LEFT, RIGHT = [0.0] * 4 + [3.0] * 8 + [6.0] * 8, [3.0] * 4 + [6.0] * 8 + [NAN] * 8
# The likelihood-ratio limits of 16 in 20 and of 8 in 20.
AT_3, AT_6 = (0.5946357, 0.9331625), (0.2071070, 0.6170669)


def stored(session):
    return np.array([session.state.returned[name].values for name in ("survival", "lower", "upper")])


def test_the_shares_by_hand_have_the_cut_off_as_their_deviance():
    for free, limits in ((16, AT_3), (8, AT_6)):
        shares = np.array(limits)
        deviance = 2 * (
            free * np.log(free / 20 / shares) + (20 - free) * np.log((1 - free / 20) / (1 - shares))
        )
        assert_allclose(deviance, 3.841459, rtol=1e-5)


def test_survival_and_its_limits_at_and_between_visits(load):
    session = load(l=LEFT, r=RIGHT)
    blocks = session.run("stintcurve, interval(l r) at(0 3 4 6 7) nograph").blocks
    expected = [(1, 1, 1), (0.8, *AT_3), (0.8 - 0.4 / 3, AT_6[0], AT_3[1]), (0.4, *AT_6), (NAN, 0, AT_6[1])]
    assert_allclose(stored(session)[:, 0].T, expected, atol=1e-6)
    table = [block for block in blocks if isinstance(block, Table)][-1]
    assert [row.cells[-1] for row in table.rows] == ["", "", "interpolated", "", "after follow-up"]
    assert "straight line" in table.footnotes[0]
    (methods,) = (block.text for block in blocks if isinstance(block, Methods))
    assert "likelihood-ratio" in methods and "interpolated linearly" in methods


def test_groups_are_rows_in_ascending_order_and_failure_turns_only_the_table(load):
    session = load(l=LEFT + [6.0] * 10, r=RIGHT + [NAN] * 10, g=[7.0] * 20 + [2.0] * 10)
    blocks = session.run("stintcurve, interval(l r) by(g) at(6 3) failure").blocks
    share = np.exp(-3.841459 / 20)  # A group with no event gets the same kind of limits as the others.
    assert_allclose(stored(session)[1], [[share, share], [AT_3[0], AT_6[0]]], atol=1e-6)
    (table,) = (b for b in blocks if isinstance(b, Table) and b.title == "Failure at chosen times")
    assert_allclose(table.rows[-1].cells, [6, 0.6, 1 - AT_6[1], 1 - AT_6[0]], atol=1e-6)
    assert {"N", "medians", "level", "chi2", "df", "p"} <= session.state.returned.keys()
    session.run("matrix s = r(survival)\nassert abs(s[2, 1] - 0.8) < 1e-9")


def test_the_band_and_the_listing_have_the_same_limits(load, drawn):
    session = load(l=LEFT, r=RIGHT)
    band = drawn("stintcurve, interval(l r) ci")[0]
    found = [step_values(band.x, end, np.array([1, 4, 6.0]), NAN) for end in (band.low, band.high)]
    assert_allclose(found, [[AT_3[0], AT_6[0], AT_6[0]], [1, AT_3[1], AT_6[1]]], atol=1e-6)
    listing = session.run("stintcurve, interval(l r) list nograph").blocks[-2]
    assert_allclose([row.cells[-2:] for row in listing.rows], [AT_3, AT_6], atol=1e-6)
    assert_allclose(session.state.returned["medians"].values, [[20, 12, 3, 6, 3, NAN]])


def test_exact_times_keep_greenwoods_limits(load):
    # From R's survfit(conf.type = "log-log") on the maintained arm of aml.
    t = np.array([9, 13, 13, 18, 23, 28, 31, 34, 45, 48, 161.0])
    session = load(t=t, upper=np.where(np.isin(np.arange(11), [2, 5, 8, 10]), NAN, t))
    session.run("stintcurve, interval(t upper) at(1 15 200)")
    expected = [[1, NAN, NAN], [0.818181818182, 0.4474286146822, 0.951162228582], [NAN] * 3]
    assert_allclose(stored(session)[:, 0].T, expected)


def test_visit_days_that_differ_by_rounding_are_one_day(load):
    ages, arm = np.random.default_rng(0).uniform(40, 80, 20).round(1), np.arange(20) % 2.0
    line, results = "stintcurve, interval(l r) by(g) at(0.3 0.6)", []
    left, right = np.array(LEFT) / 10, np.array(RIGHT) / 10
    for rounded in (lambda t: t, lambda t: (ages + t) - ages, lambda t: t.astype(np.float32).astype(float)):
        session = load(l=rounded(left), r=rounded(right), g=arm + (np.arange(20) == 0))
        session.run(line)
        results.append(np.append(stored(session), session.state.returned["chi2"]))
    assert_allclose(results[1:], [results[0]] * 2, atol=1e-7)


@pytest.mark.parametrize("day", [0.1 + 0.2, 0.7 - 0.4, float(np.float32(0.3))])
def test_a_typed_time_finds_the_day_that_rounding_moved(load, figures, day):
    session = load(t=[0.1, day, day, day], d=[1, 1, 0, 0.0])
    session.run("stset t, failure(d)")
    (table,) = (block for block in session.run("sts list, at(0.3)").blocks if isinstance(block, Table))
    assert_allclose(table.rows[0].cells[1:4], [3, 2, 0.5])
    assert figures("sts graph, risktable(0 0.3)")[0].panels[0].risk_table.rows[0][1] == (4, 3)
