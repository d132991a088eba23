"""A refit is of the model that was fitted, whatever has been named or declared since."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from engine.base.monitor import SILENT
from engine.estimation.format_1 import recovered_terms
from engine.estimation.refits import refit, request_of
from engine.language.expansion import expand_terms
from engine.language.terms import parse_terms
from engine.postestimation.unadjusted import unadjusted_estimates

GBSG = "example gbsg\ngenerate w = 1 + mod(_n, 3)\nstset years, failure(recur)"
FORMAT_1 = Path(__file__).parents[1] / "storage" / "format-1.intervale"


def link_test(session):
    session.run("linktest")
    return session.evaluate("r(chi2)")


@pytest.mark.parametrize(
    ("fit", "since"),
    [
        ("stcox age nodes, strata(men*)", "generate mental = grade"),
        ("scalar c = 1\nstcox age nodes, tvc(age) texp(ln(_t + c))", "scalar c = 5000"),
        ("matrix b = (0, 0.05)\nstcox age nodes, from(b, copy)", "matrix drop b"),
        ("stpm age nodes, scale(hazard) knots(u 2 10 90)", "set seed 7"),
        (
            "stset years [pw=w], failure(recur)\nstpm age nodes, scale(odds) df(2)",
            "stset years [pw=grade], f(recur)",
        ),
        ("stset years [fw=w], failure(recur)\nstcox age nodes", "stset years, failure(recur)"),
        ("streg age nodes, distribution(weibull) ancillary(pg*)", "generate pgx = er"),
        ("stcox age nodes if runiform() < 0.5", "set seed 7"),
    ],
)
def test_later_names_and_settings_do_not_reach_the_link_test(session, fit, since):
    session.run(f"{GBSG}\n{fit}")
    before = link_test(session)
    session.run(since)
    assert link_test(session) == approx(before, rel=1e-10)


def test_the_link_test_is_the_fit_to_the_prediction_and_its_square(session):
    session.run(f"{GBSG}\nbysort meno: stcox age nodes, efron vce(cluster pgr)")
    found = link_test(session)
    session.run("predict hat, xb\nstcox c.hat##c.hat if meno == 1, efron vce(cluster pgr)\ntest c.hat#c.hat")
    assert found == approx(session.evaluate("r(chi2)"))


def test_a_posted_variance_is_kept_in_refits(ascites):
    fit = "stintcox age bili, interval(ltime rtime)"
    ascites.run(f"{fit} vce(oim)")
    expected = link_test(ascites)
    ascites.run(f"{fit}\nstintcox, vce(oim, post)")
    assert link_test(ascites) == approx(expected)


def test_unadjusted_ratios_are_fitted_even_where_the_model_only_judged_given_values(session):
    session.run(f"{GBSG}\nstcox nodes")
    alone = np.exp(session.evaluate("_b[nodes]"))
    session.run("stcox nodes age, from(nodes=0.01) iterate(0)\nhrtable")
    assert session.state.returned["table"].values[0, 2] == approx(alone)


def test_a_remedy_does_not_make_the_fits_variables_again(session, warned):
    session.run(f"{GBSG}\ngenerate centre = mod(_n, 4)")
    (warning,) = warned("stcox nodes, vce(cluster centre) basesurv(s0)")
    session.run(warning.remedies[0].commands)
    assert session.evaluate("e(strata)") == "centre"


def test_a_replay_offers_no_button_that_needs_a_new_fit(ascites, warned):
    ascites.run("generate centre = mod(_n, 4)\nstintcox bili, interval(ltime rtime)")
    (warning,) = warned("stintcox, vce(cluster centre)")
    assert "strata(centre)" in warning.text and not warning.remedies


@pytest.mark.parametrize(
    "typed",
    [
        "age i.grade",
        "ib3.grade##c.age",
        "2.grade nodes",
        "ibn.grade",
        "grade#hormon",
        "ib(freq).arm##i.meno",
        "c.age##c.age",
    ],
)
def test_terms_come_back_from_a_design(session, typed):
    session.run(f'{GBSG}\ngenerate arm = cond(hormon, "b", "a")')
    rows = np.arange(len(session.data))
    design = expand_terms(parse_terms(typed, session.data), session.data, rows)
    assert expand_terms(recovered_terms(design), session.data, rows) == design


@pytest.mark.parametrize(("name", "frame"), [("events", "default"), ("cox", "trial"), ("spline", "trial")])
def test_a_fit_of_format_1_is_refitted_from_its_records(session, name, frame):
    session.run(f'project open "{FORMAT_1}"\nframe change {frame}\nestimates restore {name}')
    old = session.estimates
    assert old.request is None
    again = refit(old, session.data, request_of(old), SILENT)
    effects = [j for j, c in enumerate(old.coefficients) if c.is_free and c.parts]
    assert again.names == old.names and again.e("ll") == approx(old.e("ll"), abs=1e-7)
    assert again.b[effects] == approx(old.b[effects], abs=1e-6)
    assert np.diag(again.V)[effects] == approx(np.diag(old.V)[effects], rel=1e-4)
    assert link_test(session) >= 0


@pytest.mark.parametrize(
    "fit",
    [
        f"{GBSG}\nstcox ib2.grade age, tvc(age) texp(ln(_t)) efron strata(meno) vce(cluster pgr) noadj",
        f"{GBSG}\nstpm i.grade age, scale(odds) theta(2) df(3) stratify(age) robust",
        "example ascites\nstintcox i.stage bili, interval(ltime rtime) full vce(oim, stepsize(fixed 3))",
    ],
)
def test_a_recovered_request_keeps_every_setting_that_changes_the_numbers(session, fit):
    session.run(fit)
    kept = session.estimates
    again = refit(kept, session.data, request_of(replace(kept, request=None)), SILENT)
    assert again.b == approx(kept.b, abs=1e-8)
    assert approx(kept.V, rel=1e-6, abs=1e-12) == again.V


@pytest.mark.parametrize(
    ("fit", "rows"),
    [
        (f"{GBSG}\nstpm nodes age, scale(hazard) df(4)", "grade == 1"),
        (f"{GBSG}\nstpm nodes age, scale(hazard) knots(%20 60)", "age > 45"),
        (f"{GBSG}\nstcox nodes age, tvc(ib3.grade)", "grade > 1"),
        ("example ascites\nstintcox age bili, interval(ltime rtime) technique(em) favorspeed", "1"),
    ],
)
def test_a_link_test_on_some_rows_is_the_same_with_a_recovered_request(session, fit, rows):
    session.run(f"{fit}\nlinktest if {rows}")
    expected = session.evaluate("r(chi2)")
    session.estimates = replace(session.estimates, request=None)
    session.run(f"linktest if {rows}")
    assert session.evaluate("r(chi2)") == approx(expected, rel=1e-7)


def test_a_link_test_may_leave_out_an_event(events):
    events.run("stmgintcox age hba1c, id(id) event(event) interval(ltime rtime)\nlinktest")
    both = events.state.returned["table"].values
    events.run("linktest if event == 1")
    assert events.state.returned["table"].values[:2] == approx(both[:2, :2])


def has_the_same_references(session):
    alone = unadjusted_estimates(session.estimates, session.data, SILENT)
    return [c.status for c in alone.coefficients] == [c.status for c in session.estimates.coefficients]


def test_unadjusted_ratios_keep_references_that_differ_between_events(events):
    events.run("expand 2 if event == 2, generate(third)\nreplace event = 3 if third")
    events.run("generate m = cond(event == 1, 1 + mod(id, 2), cond(event == 2, 2, 1) * mod(id, 2))")
    events.run("stmgintcox (1: i.m age) (2: i.m age) (3: age i.m), id(id) event(event) interval(ltime rtime)")
    assert has_the_same_references(events)


def test_unadjusted_ratios_keep_the_references_of_format_1(session):
    """That release let the equations of a fit have different references."""
    session.run(f"{GBSG}\nstcox ib1.hormon nodes, tvc(i.hormon)")
    request = replace(session.estimates.request, shares_references=False)
    session.estimates = replace(refit(session.estimates, session.data, request, SILENT), request=None)
    bases = [c.full_name for c in session.estimates.coefficients if c.status == "base"]
    assert bases == ["main:1.hormon", "tvc:0.hormon"] and has_the_same_references(session)
