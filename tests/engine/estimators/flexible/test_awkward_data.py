"""Data on which a fit or its summaries could look sound and be wrong."""

import numpy as np
import pytest

NAN = np.nan
FIT = "stpm hormon nodes, scale(hazard) df(3)"


def test_a_restricted_mean_counts_each_subject_once(gbsg, shown):
    gbsg.run(f"{FIT}\nestat rmst, time(5)\nmatrix whole = r(table)")
    gbsg.run("generate subject = _n\ngenerate copies = 1 + (years > 3)\nexpand copies")
    gbsg.run("bysort subject: replace recur = 0 if _n < _N\nby subject: replace years = 3 if _n < _N")
    assert "counts once" in shown(f"stset years, failure(recur) id(subject)\n{FIT}\nestat rmst, time(5)")
    gbsg.run("matrix split = r(table)")
    for row in (1, 2):
        assert gbsg.evaluate(f"split[{row},1]") == pytest.approx(gbsg.evaluate(f"whole[{row},1]"))


def test_a_restricted_mean_before_anyone_entered_is_warned_of(gbsg, shown):
    text = shown(f"stset years, failure(recur) enter(time 1)\n{FIT}\nestat rmst, time(5)")
    assert "Follow-up begins at 1;" in text


def test_the_unit_of_sampling_weights_does_not_matter(gbsg, shown):
    gbsg.run(f"generate w = 1 + mod(_n, 3)\nstset years [pweight=w], failure(recur)\n{FIT}")
    expected = gbsg.estimates
    gbsg.run(f"replace w = w * 1e-14\nstset years [pweight=w], failure(recur)\n{FIT}")
    assert gbsg.estimates.b == pytest.approx(expected.b, rel=1e-8)
    assert "only a rough guide" in shown("stpmcompare hormon, hazard df(1 2)")


def test_a_group_without_events_has_no_spline_coefficient_either(gbsg):
    gbsg.run("generate spared = !recur & mod(_n, 2)\nstpm nodes spared, scale(hazard) df(2) stratify(spared)")
    infinite = [c.full_name for c in gbsg.estimates.coefficients if c.status == "infinite"]
    assert infinite == ["s0:spared", "s1:spared", "xb:spared"]


@pytest.mark.parametrize(
    ("lower", "upper"),
    [([0, 0, 0, 0], [2, 3, 4, 5]), ([0, 2, 0, 2], [2, NAN, 2, NAN]), ([1, 0, 1.5, 1], [2, 3, NAN, 4])],
)
def test_intervals_that_all_overlap_are_refused_plainly(load, refused, lower, upper):
    load(lo=lower, hi=upper, x=[0, 0, 1, 1])
    refused("stpm x, interval(lo hi) scale(hazard) df(1)", "all events could have come at time 2")
