import numpy as np
import pytest

LAYOUT = "id(id) event(event) interval(ltime rtime)"


def test_each_event_equals_its_own_robust_fit(events):
    events.run("drop if event == 2 & mod(id, 7) == 0")
    events.run(
        f'stmgintcox i.treat (1: hba1c, strata(centre)) ("Nephropathy": sbp, tvc(sbp) texp(ln(_t))), {LAYOUT}'
    )
    joint = events.estimates
    assert joint.equations == ("Retinopathy", "Nephropathy", "tvc_Nephropathy")
    total = 0
    for own, equations in (
        ("hba1c if event == 1, strata(centre)", joint.equations[:1]),
        ("sbp if event == 2, tvc(sbp) texp(ln(_t))", joint.equations[1:]),
    ):
        events.run(f"stintcox i.treat {own} interval(ltime rtime) vce(robust)")
        alone, free = events.estimates, joint.free(*equations)
        assert joint.b[free] == pytest.approx(alone.b[alone.free()])
        assert joint.V[np.ix_(free, free)] == pytest.approx(alone.V[np.ix_(alone.free(), alone.free())])
        total += alone.number("ll")
    assert joint.number("ll") == pytest.approx(total)


def test_an_event_and_its_copy_are_perfectly_correlated(events):
    events.run("keep if event == 1\nexpand 2, generate(copy)\nreplace event = 2 if copy\ngsort -age")
    events.run(f"stmgintcox hba1c, {LAYOUT}")
    assert pytest.approx(np.full((2, 2), events.estimates.V[0, 0])) == events.estimates.V
    assert np.isnan(events.evaluate("e(chi2)"))


def test_visits_give_the_fit_of_their_intervals(events):
    events.run(f"stmgintcox hba1c, {LAYOUT} vce(cluster centre)")
    expected = events.estimates
    events.run("""
        expand 2, generate(status)
        generate time = cond(status, rtime, ltime)
        drop if missing(time)
        stmgintcox hba1c, id(id) event(event) time(time) status(status) vce(cluster centre)
    """)
    assert events.estimates.b == pytest.approx(expected.b)
    assert pytest.approx(expected.V) == events.estimates.V
    assert events.evaluate("e(N_sub)") == expected.number("N_sub") == expected.number("N") / 2


def test_events_may_be_text(events):
    events.run(f"stmgintcox hba1c, {LAYOUT}")
    expected = events.evaluate("_b[Nephropathy:hba1c]")
    events.run('generate organ = cond(event == 1, "the eye", "kidney")')
    events.run('stmgintcox hba1c ("the eye": age), id(id) event(organ) interval(ltime rtime)')
    assert events.evaluate("_b[kidney:hba1c]") == pytest.approx(expected)
    assert events.evaluate("_b[the eye:age]") == events.evaluate("[2]_b[age]") != 0


@pytest.mark.parametrize(
    ("before", "command", "message"),
    [
        ("", "age (3: sbp),", "no event 3. The model has Retinopathy and Nephropathy"),
        ("", "age if event == 1,", "For one event use stintcox"),
        ("", "age, vce(oim)", "not a choice"),
        ("", "age, lrmodel", "use the Wald test"),
        ("", "age (1: sbp, texp(ln(_t))),", r"needs tvc\(\)"),
        ("", "age, vce(cluster event)", "event must not change within a subject"),
        ("expand 2 in 1", "age,", "Event Retinopathy: There is more than one row for one event for id 1"),
        ("replace rtime = . if event == 2", "age,", "Event Nephropathy: There are no events"),
    ],
)
def test_bad_input_names_the_event(events, refused, before, command, message):
    events.run(before)
    refused(f"stmgintcox {command} {LAYOUT}", message)


def test_the_common_effect_has_the_least_variance(events):
    events.run(f"stmgintcox i.treat hba1c (1: age), {LAYOUT}")
    places = events.estimates.find("hba1c")
    (b1, b2), ((v1, c), (_, v2)) = events.estimates.b[places], events.estimates.V[np.ix_(places, places)]
    weight = (v2 - c) / (v1 + v2 - 2 * c)
    average, variance = weight * b1 + (1 - weight) * b2, (v1 * v2 - c * c) / (v1 + v2 - 2 * c)
    events.run("estat common treat hba1c, chi2")
    returned = events.state.returned
    assert returned["b"].column_names == ("_avg_1.treat", "_avg_hba1c")
    assert returned["weights"].values[1] == pytest.approx([weight, 1 - weight])
    assert (returned["b"].values[0, 1], returned["V"].values[1, 1]) == pytest.approx((average, variance))
    assert returned["chi2table"].values[1, :2] == pytest.approx([average**2 / variance, 1])


def test_the_common_effect_needs_two_events(events, refused):
    events.run(f"stmgintcox hba1c (1: age ib1.treat) (2: 1.treat), {LAYOUT}")
    refused("estat common age", "not estimated for two events")
    refused("estat common sbp", "sbp is not in the model")
    refused("estat common treat", "different reference levels")
    events.run("stintcox age if event == 1, interval(ltime rtime)")
    refused("estat common age", "used after stmgintcox")
