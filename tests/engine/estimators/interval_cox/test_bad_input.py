import numpy as np
import pytest

from engine.errors import Code

NAN = np.nan
VISIT_FIT = "stintcox x, id(id) time(time) status(status)"


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        ([1, 5, 2, 9], [2, 4, NAN, 3], "lower end lo is above the upper end hi in rows 2 and 4"),
        ([1, -5, 2, 1], [2, 4, NAN, 3], "lo is negative in row 2"),
        ([1, NAN, 2, 1], [2, -4, NAN, 3], "hi is negative in row 2"),
        ([1, 0, 2, 1], [2, 0, NAN, 3], "hi is zero in row 2"),
        ([1, 2, 3, 4], [NAN] * 4, "no events: hi is always empty"),
        ([0, NAN, 0, 0], [NAN] * 4, r"No rows are left.*lo and hi: 4"),
        (["1", "soon", "2", "3"], [2, 4, NAN, 3], 'lo must hold numbers.*"soon" in row 2'),
    ],
)
def test_wrong_intervals_are_named_by_row(load, refused, lower, upper, message):
    load(lo=lower, hi=upper, x=[0, 1, 0, 1])
    refused("stintcox x, interval(lo hi)", message)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"time": [1, 1, 1, 2, 1, 3]}, "", r"same time for id 7 \(rows 1 and 2\)"),
        ({"status": [0, 2, 0, 1, 0, 0]}, "", "status is neither 0 nor 1 in row 2"),
        ({"time": [1, 2, -1, 2, 1, 3]}, "", "time is negative in row 3"),
        ({"time": [1, 0, 1, 2, 1, 3]}, "", "status is 1 at time zero in row 2"),
        ({"status": [0] * 6}, "", "no events: status is never 1"),
        ({}, "strata(g)", r"g must not change within a subject, but does for id 8 \(row 4\)"),
        ({}, "vce(cluster g)", "g must not change within a subject, but does for id 8"),
        ({"g": [1] * 6}, "vce(cluster g)", "too few clusters: g has one value"),
        ({}, "tvc(x) texp(ln(_t - 2))", r"not finite at the times 1 and 2"),
        ({}, "tvc(x) texp(_t * g)", "only _t and constants can be used, not g"),
        ({}, "tvc(x) texp(2)", "does not depend on the time"),
    ],
)
def test_wrong_visits_are_named_by_subject(load, refused, change, options, message):
    columns = {"id": [7, 7, 8, 8, 9, 9], "time": [1, 2, 1, 2, 1, 3], "status": [0, 1, 0, 1, 0, 0]}
    load(**columns | {"x": [0, 0, 1, 1, 0, 0], "g": [1, 1, 1, 2, 2, 2]} | change)
    refused(f"{VISIT_FIT} {options}", message)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("reduced full", "reduced and full exclude each other"),
        ("favorspeed favoraccuracy", "exclude each other"),
        ("id(id)", r"interval\(\) and id\(\)|id\(\) and interval\(\)"),
        ("tvcovimpute(first)", "exclude each other"),
        ("nolog dots", "nolog and dots exclude each other"),
        ("emlog(2) emdots(2)", "exclude each other"),
        ("texp(ln(_t))", r"only with tvc\(\)"),
        ("lrphtest", r"only with tvc\(\)"),
        ("lrmodel vce(robust)", "lrmodel and robust standard errors exclude each other"),
        ("vce(oim, post)", "only on replay"),
        ("vce(opg, stepsize(fixed) search(off))", "exclude each other"),
        ("vce(opg, stepsize(fixed -1))", "positive multiplier"),
        ("vce(cluster)", "Cluster variable"),
        ("stratta(stage)", "Did you mean strata"),
        ("strata(stagge)", "Did you mean stage"),
        ("from(nothing=1)", "no coefficient nothing"),
        ("level(100)", "at most 99.99"),
    ],
)
def test_options_that_cannot_work_are_refused(ascites, refused, options, message):
    refused(f"stintcox age, interval(ltime rtime) {options}", message)


def test_the_layout_must_be_given(ascites, refused):
    assert refused("stintcox age", "Event-time interval").field == "interval"
    assert refused("stintcox", "when the events happened").field == "interval"
    assert refused("stintcox age, id(id) time(ltime)", "is required").field == "status"


def test_no_rows_selected(ascites, refused):
    assert refused("stintcox age if age < 0, interval(ltime rtime)", "none is selected").code == Code.NO_ROWS


def test_missing_values_are_counted_by_variable(ascites, shown):
    rows = len(ascites.data)
    ascites.run("replace age = . in 1/3\nreplace bili = .a in 3/4")
    assert "4 rows left out for missing values (age: 3, bili: 2)" in shown(
        "stintcox age bili, int(ltime rtime)"
    )
    assert ascites.evaluate("e(N)") == rows - 4


def test_collinear_terms_are_dropped_with_a_note(ascites, shown):
    ascites.run("generate months = 12 * age + 1\ngenerate one = 0.1\nstintcox age, interval(ltime rtime)")
    alone = ascites.evaluate("_b[age]")
    assert "months and one omitted because of collinearity" in shown(
        "stintcox age months one, int(ltime rtime)"
    )
    assert ascites.evaluate("_b[age]") == pytest.approx(alone, abs=1e-10)
    assert [ascites.evaluate(name) for name in ("_b[months]", "e(df_m)", "e(rank)")] == [0, 1, 1]


def test_a_group_with_no_events_is_a_warning_and_not_a_finding(ascites, shown):
    ascites.run("generate lucky = missing(rtime) & mod(_n, 4) == 0")
    text = shown("stintcox i.lucky bili, interval(ltime rtime)")
    assert "Warning: There is no finite estimate for 1.lucky" in text
    assert "1 (not finite) " in text
    assert np.isnan(ascites.state.returned["table"].values[:6, 1]).all()
    assert "no finite estimate" in shown("predict xb, xb")
    bili = ascites.evaluate("_b[bili]"), ascites.evaluate("_se[bili]")
    ascites.run("stintcox bili if !lucky, interval(ltime rtime)")
    assert bili == pytest.approx((ascites.evaluate("_b[bili]"), ascites.evaluate("_se[bili]")), rel=1e-5)


def test_a_stratum_with_no_events_is_noted(ascites, shown):
    ascites.run("generate site = missing(rtime) & mod(_n, 4) == 0")
    assert "No events in the stratum (site = 1)" in shown("stintcox bili, interval(ltime rtime) strata(site)")
    stratified = ascites.evaluate("e(ll)")
    ascites.run("stintcox bili if !site, interval(ltime rtime)")
    assert stratified == pytest.approx(ascites.evaluate("e(ll)"), abs=1e-8)


@pytest.mark.parametrize("lower", [[0, 0, 0, 0], [1, 2, 1, 2]])
def test_intervals_that_all_overlap_get_a_plain_statement(load, refused, lower):
    load(lo=lower, hi=[3, 4, 5, 6], x=[0, 1, 0, 1])
    assert refused("stintcox x, interval(lo hi)", "cannot").code == Code.NOT_ESTIMABLE


def test_a_fit_that_did_not_converge_says_so_everywhere(ascites, shown):
    for command in ("stintcox bili, interval(ltime rtime) emiterate(1)", "stintcox", "predict m, mgale"):
        assert "did not converge" in shown(command)
    assert ascites.evaluate("e(converged)") == 0
    ascites.run("stcurve, survival")
    assert "did not converge" in ascites.state.graph.caution


def test_losing_the_visit_that_found_the_event_is_a_warning(visits, shown):
    data = visits.data
    row = next(
        i
        for i in range(1, len(data))
        if data["status"].values[i] == 1
        and data["status"].values[i - 1] == 0
        and data["id"].values[i] == data["id"].values[i - 1]
    )
    visits.run(f"replace marker = . in {row + 1}")
    assert f"left out for missing values in row {row + 1}" in shown(VISIT_FIT.replace(" x,", " marker,"))
