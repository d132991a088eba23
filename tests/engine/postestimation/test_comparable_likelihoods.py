"""lrtest compares only likelihoods of the same times, events and weights."""

import pytest

MODELS = ["stcox {}", "stpm {}, scale(hazard) df(2)"]
VISITS = "id(id) time(time) status(status)"


def declared(weight="", time="years", event="recur", more=""):
    return f"stset {time} {f'[{weight}]' if weight else ''}, failure({event}) {more}"


@pytest.fixture
def gbsg(session):
    session.run("example gbsg\ngenerate w = 1 + mod(_n, 2)\ngenerate same = w\ngenerate other = 3 - w")
    session.run("generate months = 12 * years\ngenerate early = recur & years < 3")
    return session


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("first", "second", "difference"),
    [
        (declared("fw=w"), declared(), r"weights \(fweight and none\)"),
        (declared("fw=w"), declared("iw=w"), r"weights \(fweight and iweight\)"),
        (declared("fw=w"), declared("fw=other"), "weights"),
        (declared("iw=w"), f"replace w = 3 in 1\n{declared('iw=w')}", "weights"),
        (declared("fw=w"), "replace w = other", "weights"),
        (declared(), declared(time="months"), "times"),
        (declared(), declared(more="enter(time 0.01)"), "times"),
        (declared(), declared(event="early"), "events"),
        (declared(), "replace nodes = nodes + 1 in 1", "samples: the values of nodes differ"),
    ],
)
def test_likelihoods_of_different_things_are_refused(gbsg, refused, shown, model, first, second, difference):
    gbsg.run(f"{first}\n{model.format('nodes')}\nestimates store small")
    gbsg.run(f"{second}\n{model.format('nodes hormon')}")
    refused("lrtest small", f"different {difference}")
    assert "cannot be compared" in shown("estimates stats small .")


@pytest.mark.parametrize("model", MODELS)
def test_the_same_weights_under_another_name_are_the_same_weights(gbsg, model):
    gbsg.run(f"{declared('fw=w')}\n{model.format('nodes')}\nestimates store small")
    small = gbsg.evaluate("e(ll)")
    gbsg.run(f"sort age\n{declared('fw=same')}\n{model.format('nodes hormon')}\nlrtest small")
    assert gbsg.evaluate("r(chi2)") == pytest.approx(2 * (gbsg.evaluate("e(ll)") - small))


def test_another_result_at_the_same_visits_is_refused(visits, refused):
    visits.run(f"stintcox treat, {VISITS}\nestimates store small")
    visits.run("generate confirmed = status & mod(id, 5)")
    visits.run("stintcox treat marker, id(id) time(time) status(confirmed)")
    refused("lrtest small", "different events")


def test_another_rule_between_visits_is_doubted(visits, warned):
    visits.run(f"stintcox marker, {VISITS} tvcovimpute(first)\nestimates store small")
    visits.run(f"stintcox treat marker, {VISITS} tvcovimpute(nearright)")
    assert any("different rules" in note.text for note in warned("lrtest small"))


@pytest.mark.parametrize(
    ("smaller", "larger", "doubt"),
    [
        ("stcox hormon, offset(w)", "stcox hormon nodes", "Only one model has the offset w"),
        ("stcox hormon, offset(w)", "stcox hormon w", ""),
        ("stpm, scale(odds) df(2) theta(2)", "stpm nodes, scale(odds) df(2)", "values of theta"),
        ("stpm nodes, scale(odds) df(2)", "stpm nodes, scale(odds) df(2) theta(est)", ""),
    ],
)
def test_fixed_parts_must_be_nested_too(gbsg, warned, smaller, larger, doubt):
    notes = warned(f"{declared()}\n{smaller}\nestimates store small\n{larger}\nlrtest small")
    assert [doubt in note.text for note in notes] == [True] * bool(doubt)
