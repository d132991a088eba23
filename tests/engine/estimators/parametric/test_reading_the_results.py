"""Wherever a result of these models is shown, it says what it is."""

import numpy as np
import pytest
from pytest import approx

from engine.output.table import Table

GBSG = "example gbsg\nstset years, failure(recur)"


@pytest.fixture
def lognormal(session):
    session.run(f"{GBSG}\nstreg i.hormon nodes, distribution(lognormal)")
    return session


def test_the_shape_is_shown_on_its_own_scale_under_its_own_names(session):
    entry = session.run(f"{GBSG}\nstreg nodes, distribution(weibull)")
    shape = [block for block in entry.blocks if isinstance(block, Table)][-1]
    p = session.evaluate("e(aux_p)")
    assert {row.cells[0]: row.cells[1] for row in shape.rows} == approx(
        {"ln(p)": np.log(p), "p": p, "1/p": 1 / p}
    )
    assert session.state.returned["table"].column_names[-1] == "ln_p:_cons"


def test_an_ancillary_parameter_can_be_tested_by_its_slash_name(lognormal):
    lognormal.run("test /lnsigma = 0")
    assert lognormal.evaluate("r(chi2)") == approx(lognormal.evaluate("(_b[/:lnsigma] / _se[/lnsigma])^2"))
    lognormal.run("lincom nodes/2 + 2*/lnsigma")
    assert lognormal.evaluate("r(estimate)") == approx(lognormal.evaluate("_b[nodes] / 2 + 2 * _b[/lnsigma]"))


def test_time_ratios_are_never_called_hazard_ratios(lognormal, shown):
    assert lognormal.run("hrtable").title == "Unadjusted and adjusted time ratios"
    assert "log time ratio" in shown("contrast r.hormon")
    lognormal.run("coefplot")
    assert "comes later" in lognormal.state.graph.note


def test_a_margin_of_medians_says_that_it_is_an_average(lognormal, shown):
    assert "not the time at which their mean survival curve" in shown("margins hormon")


def test_a_covariate_of_the_shape_is_marked_in_the_table(session, shown):
    assert "Hormonal therapy (varies with time)" in shown(
        f"{GBSG}\nstreg i.hormon, d(weibull) ancillary(i.hormon)"
    )


def test_a_curve_goes_beyond_follow_up_when_asked_and_says_so(lognormal, shown):
    assert "log cumulative hazard scale" in shown("stcurve, survival at(hormon=0 nodes=0) range(0 20) ci")
    figure = lognormal.state.graph
    curve = figure.panels[0].series[-1]
    expected = lognormal.evaluate("normal((_b[_cons] - ln(20)) / e(sigma))")
    assert (curve.x[-1], curve.y[-1]) == approx((20, expected))
    assert "Follow-up ends at 7.28" in figure.note


def test_margins_at_two_times_are_plotted_against_just_those(lognormal):
    lognormal.run("margins hormon, predict(survival) time(2 5)\nmarginsplot")
    assert [at for at, _ in lognormal.state.graph.panels[0].x.ticks] == [2, 5]


def test_a_comparison_names_its_choice_and_its_close_rivals(session, shown):
    text = shown(f"{GBSG}\nstcompare nodes if grade == 1, vce(cluster meno)")
    assert "now: Generalised gamma. Within 2 of its AIC, and so about as good: Lognormal." in text
    assert "only 2 clusters" in text and session.evaluate("e(clustvar)") == "meno"


def test_one_name_for_survival_on_intervals_asks_for_a_time(ascites, refused):
    ascites.run("stintreg bili, interval(ltime rtime) distribution(weibull)")
    assert refused("predict s, survival", "Say at what time").field == "attime"


def test_a_paper_table_says_when_its_numbers_of_subjects_are_weighted(session, shown):
    session.run("example gbsg\ngenerate w = 1 + mod(_n, 5)\ngenerate upper = years if recur")
    session.run("stset years [pweight=w], failure(recur)\nstreg nodes, distribution(weibull)")
    assert "Subjects 2,057" in (text := shown("etable")) and "weighted totals, not counts" in text
    session.run("stintreg nodes [pweight=w], interval(years upper) distribution(weibull)")
    assert "Subjects 686" in (text := shown("etable")) and "weighted totals" not in text
