"""A median or a tail that rests on one or two subjects says so."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.numerics.thin_tail import interval_tail
from engine.output.table import Table

NAN = np.nan
FEW = "only one or two subjects"


@pytest.fixture
def lone(load):
    """Of 40 subjects, 10 have the event by 6. The last to be seen then takes the curve from 0.75 to 0."""
    left = np.array([0.0] * 10 + [12.0] * 29 + [12.2])
    right = np.array([6.0] * 10 + [NAN] * 29 + [12.5])
    t, d = np.where(np.isnan(right), left, right), 1.0 * ~np.isnan(right)
    session = load(l=left, r=right, t=t, d=d, x=np.arange(40) % 2.0)
    session.run("stset t, failure(d)")
    return session


def tables(result):
    return [block for block in result.blocks if isinstance(block, Table)]


def test_an_interval_counts_as_at_risk_by_the_chance_that_the_event_is_still_to_come():
    # The curve is 1/2 from 1 and 1/10 from 2. Each of (0, 3] is at risk by 1/2 at 2, and by 1/10 at 3.
    times, cumulative = np.array([1, 2, 3.0]), np.array([np.log(2), np.log(10), np.inf])
    for wide, after, height in ((2, 1, 0.5), (4, 2, 0.1)):
        left, right = np.array([0, 1] + [0.0] * wide), np.array([1, 2] + [3.0] * wide)
        tail = interval_tail(left, right, times, cumulative)
        assert (tail.after, tail.height) == (after, pytest.approx(height))


@pytest.mark.parametrize("line", ["stintcurve, interval(l r)", "stci", "stsum", "stci if x < 2, level(90)"])
def test_a_median_in_the_tail_is_warned_of_and_the_remedy_gives_a_sound_figure(lone, warned, follow, line):
    assert any("median" in note and FEW in note for note in tables(lone.run(line))[0].footnotes)
    (note,) = warned(line)
    assert "median" in note.text and "after time 12," in note.text
    for _ in range(2):
        result = follow(note, "Show survival at 12")
        assert tables(result)[-1].rows[0].cells[1 if "stintcurve" in line else 3] == pytest.approx(0.75)


@pytest.mark.parametrize("command", ["stintcurve if t != 12.5, interval(l r)", "sts list if t != 12.5,"])
def test_a_curve_that_many_reach_the_end_of_has_no_tail(lone, warned, command):
    assert not warned(f"{command} at(12)")
    assert not any(FEW in note for table in tables(lone.run(command)) for note in table.footnotes)


def test_only_a_time_in_the_tail_is_warned_of(lone, warned):
    assert not warned("sts list") and not warned("sts list, at(6 12)") and not warned("sts graph")
    assert tables(lone.run("sts list"))[0].footnotes == (f"The curve rests on {FEW} after time 12.",)
    assert "estimate at 13 rests" in warned("sts list, at(6 13)")[0].text
    assert "for x = 1" in warned("sts list, at(6 13) by(x) compare")[0].text
    assert "estimate at 12.4" in warned("stintcurve, interval(l r) at(12.4)")[0].text


def test_a_quartile_is_warned_of_only_when_asked_for(load, warned):
    session = load(t=np.arange(1.0, 11), d=[1.0] * 6 + [0, 0, 0, 1])
    session.run("stset t, failure(d)")
    assert not warned("stsum") and "The 75% time rests" in warned("stci, p(75)")[0].text
    assert f"The 75% time rests on {FEW}." in tables(session.run("stsum"))[0].footnotes


def test_the_last_of_many_deaths_is_only_a_footnote(load, warned):
    session = load(t=np.arange(1.0, 31))
    session.run("stset t")
    assert not warned("sts list, at(29.5)") and not warned("stsum") and not warned("stci, p(99)")
    assert "after time 28." in tables(session.run("sts list, at(29.5)"))[0].footnotes[0]
    assert "The 99% time rests" in " ".join(tables(session.run("stci, p(99)"))[0].footnotes)


@pytest.mark.parametrize(("kind", "count"), [("fweight", 0), ("pweight", 1), ("iweight", 1)])
def test_only_a_frequency_weight_makes_one_row_many_subjects(lone, warned, kind, count):
    lone.run(f"generate w = 5\nstset t [{kind}=w], failure(d)")
    assert len(warned("stsum")) == count


def test_an_early_fall_before_most_have_entered(load, warned, follow):
    session = load(entry=[0.0] + [2.0] * 9, t=[1.0, *range(3, 12)])
    session.run("stset t, enter(time entry)")
    (note,) = warned("stci")
    assert session.state.returned["p50"] == 1 and "if _t > 1.1" in note.text
    follow(note)
    assert session.state.returned["p50"] == 7


def test_a_by_prefix_gets_no_button_that_would_pool_its_groups(lone, warned):
    assert [note.remedies for note in warned("bysort x: stci")] == [()]


@pytest.mark.parametrize(
    "lines",
    [
        "stintcurve, interval(l r)",
        "stintcurve, interval(l r) failure ci",
        "stintcoxnp, interval(l r) by(x)",
        "sts graph",
        "sts graph, cumhaz",
        "stcox x\nstcurve, survival",
        "stintcox x, interval(l r)\nstcurve, failure",
    ],
)
def test_the_tail_is_pale_and_the_note_says_why(lone, figures, lines):
    (figure,) = figures(lines)
    assert figure.panels[0].series[-1].pale_after == 12
    assert f"Pale line: the curve rests on {FEW}." in figure.note


@pytest.mark.parametrize(
    "lines",
    [
        "sts graph, tmax(10)",
        "stcox x\nstcurve, survival range(0 10)",
        "replace d = 0 in 40\nstset t, failure(d)\nstcox x\nstcurve, survival",
        "stpm x, df(1) scale(hazard)\nstcurve, survival",
    ],
)
def test_no_note_where_no_tail_is_drawn(lone, figures, lines):
    assert "Pale" not in figures(lines)[0].note


@pytest.mark.parametrize("fit", ["stcox, estimate strata(x)", "stintcox z, interval(l r) strata(x)"])
def test_each_stratum_has_its_own_tail(lone, drawn, fit):
    lone.run(f"generate z = mod(_n, 3)\n{fit}")
    assert [series.pale_after for series in drawn("stcurve, survival")] == [None, 12]


@pytest.mark.parametrize("seed", range(5))
def test_exact_times_have_one_tail_in_both_commands(load, drawn, seed):
    random = np.random.default_rng(seed)
    t, d = random.integers(1, 30, 25).astype(float), random.integers(2, size=25).astype(float)
    load(t=t, d=d, r=np.where(d, t, NAN)).run("stset t, failure(d)")
    found = [drawn(line)[-1].pale_after for line in ("sts graph", "stintcurve, interval(t r)")]
    third = np.sort(t)[-3]
    assert_allclose(np.array(found, float), third if third < t.max() else NAN)
