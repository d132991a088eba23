"""Spellings that Stata's users bring with them, and what weighted or split data must not pass for."""

import numpy as np
import pytest
from pytest import approx

from engine.errors import UserError
from engine.output.result import Methods
from engine.output.text import as_text


@pytest.fixture
def shown(session):
    session.run("example gbsg\nstset years, failure(recur) id(id)")
    return lambda commands: " ".join(as_text(session.run(commands).blocks).split())


def test_sts_alone_draws_the_graph(session, shown):
    shown("sts if age > 40, by(hormon)")
    assert session.state.graph.title == "Kaplan–Meier survival estimates"


def test_na_is_the_cumulative_hazard(session, shown):
    assert shown("sts list, na at(1 2)") == shown("sts list, cumhaz at(1 2)")
    shown("sts graph, na")
    drawn = session.state.graph.panels[0].series[0].y
    shown("sts generate H = na")
    assert drawn[-1] == approx(session.data.numbers("H").max())


def test_the_numbers_at_risk_take_the_users_words(session, shown):
    shown('sts graph, by(hormon) risktable(0(2)6, title("At risk, n") order(1 "Control" 2 "Tamoxifen"))')
    table = session.state.graph.panels[0].risk_table
    assert (table.title, table.times) == ("At risk, n", (0, 2, 4, 6))
    assert [(label, counts[0]) for label, counts in table.rows] == [("Control", 440), ("Tamoxifen", 246)]
    shown('sts graph, by(hormon) separate risktable(, order(1 "Control" 2 "Tamoxifen"))')
    assert [panel.risk_table.rows[0][0] for panel in session.state.graph.panels] == ["Control", "Tamoxifen"]


def test_stset_can_be_told_only_whether_to_show(shown):
    assert "Failure: recur" not in shown("stset, noshow\nstsum")
    assert "Failure: recur" in shown("stset, show\nstsum")


@pytest.mark.parametrize(
    ("after", "ends"),
    [("at", [2, 4, 9]), ("time = min(at)", [2, 4, 9]), ("min(at, 2)", [2, 4, 9]), ("asis(at)", [2, 4, 7, 9])],
)
def test_stsplit_counts_from_the_earliest_time_or_from_each_records_own(load, after, ends):
    session = load(id=[1, 1], t=[4, 9], d=[0, 1], at=[2, 7])
    session.run(f"stset t, id(id) failure(d)\nstsplit p, at(0) after({after})")
    assert np.sort(session.data.numbers("_t")).tolist() == ends


def test_stdescribe_uses_the_weights_when_asked(session, shown):
    for option, subjects in (("", 686), ("weight", 3 * 686)):
        shown(f"capture generate w = 3\nstreset [fweight=w]\nstdescribe, {option}")
        assert session.evaluate("r(N_sub)") == subjects


def test_options_that_change_nothing(shown):
    assert shown("stcox i.grade, hr") == shown("stcox i.grade")
    for command in ("margins", "contrast", "pwcompare"):
        assert "vsquish is not needed" in shown(f"{command} grade, vsquish")


def test_weighted_totals_do_not_pass_for_counts(session, shown):
    assert "weighted totals" not in shown("stcox age") + shown("etable")
    assert "weighted totals" in shown("generate w = 10\nstreset [pweight=w]\nstcox age")
    (methods,) = (block for block in session.run("stcox").blocks if isinstance(block, Methods))
    assert "686 records, which after weighting stand for 6,860 subjects with 2,990 events" in methods.text
    assert "weighted totals" in shown("etable")
    for command in ("estat ic", "estimates stats", "etable, mstat(aic)"):
        assert "AIC and BIC are only a rough guide" in shown(command)


def test_dtable_says_when_its_rows_are_not_subjects(shown):
    assert "add id(id)" not in shown("dtable age")
    assert "which belong to 686 subjects" in shown("stsplit period, at(2)\ndtable age")
    assert "add id(id)" not in shown("dtable age, id(id)")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("sts lits", "no command sts lits. There are sts generate"),
        ("est query", "no command est query. There are estimates clear"),
        ("stpm2 age, df(3)", "stpm fits parametric"),
        ("sts list, na failure", "exclude each other"),
        ("sts graph, by(hormon) risktable(, order(2 1))", "each of 1 to 2 in turn"),
        ("sts graph, risktable(0 1, failevents)", "failevents is not available"),
    ],
)
def test_what_is_not_there_is_named(shown, command, message):
    with pytest.raises(UserError, match=message):
        shown(command)
