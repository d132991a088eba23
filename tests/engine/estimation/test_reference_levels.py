"""A categorical covariate has one reference level in all the equations of a fit."""

import re

import numpy as np
import pytest

MARGINAL = "id(id) event(event) interval(left right)"
MODELS = [
    "stcox {}, tvc({})",
    "stintcox {} if event == 1, interval(left right) tvc({})",
    "stpm {}, scale(hazard) df(2) stratify({})",
    f"stmgintcox {{}}, {MARGINAL} tvc({{}})",
    f"stmgintcox (1: {{}}) (2: {{}}), {MARGINAL}",
    f"stmgintcox {{}} (2: x, tvc({{}})), {MARGINAL}",
]


@pytest.fixture
def trial(load):
    """Simulated: two events of 150 subjects, in three arms."""
    rng = np.random.default_rng(5)
    arm, x = np.tile(rng.integers(1, 4, 150), 2), rng.normal(size=300)
    t = rng.exponential(3 / arm)
    session = load(
        id=np.tile(np.arange(150.0), 2),
        event=np.repeat([1.0, 2.0], 150),
        arm=arm.astype(float),
        drug=np.array(["", "Active", "Other", "Placebo"], object)[arm],
        high=(arm == 3).astype(float),
        x=x,
        t=np.minimum(t, 4),
        d=(t < 4).astype(float),
        left=np.minimum(np.floor(2 * t) / 2, 4),
        right=np.where(t < 4, np.floor(2 * t) / 2 + 0.5, np.nan),
    )
    session.run("stset t if event == 1, failure(d)")
    return session


def references(session):
    return {c.level_label for c in session.estimates.coefficients if c.status == "base"}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("first", "second", "level"),
    [
        ("ib3.arm", "i.arm", "3"),
        ("i.arm", "ib2.arm", "2"),
        ("ib(last).arm", "ib2.arm", "3"),
        ('ib("Placebo").drug', "drug", "Placebo"),
    ],
)
def test_a_stated_reference_is_shared_and_writing_it_out_gives_the_same_fit(
    trial, warned, model, first, second, level
):
    (note,) = warned(model.format(first, second))
    assert re.match(rf"The reference level of \w+ is {level} in all equations", note.text)
    assert references(trial) == {level}
    shared, advised = trial.estimates, re.search(r"Write (\S+) in each", note.text)[1]
    assert not warned(model.format(advised, advised))
    assert trial.estimates.names == shared.names
    assert trial.estimates.b == pytest.approx(shared.b, abs=1e-12)


@pytest.mark.parametrize(
    ("first", "second"), [("ib1.arm", "i.arm"), ("ib3.arm", "ib(last).arm"), ("ib3.arm", "2.arm")]
)
def test_terms_that_agree_draw_no_warning(trial, warned, first, second):
    assert not warned(MODELS[0].format(first, second))


def test_an_event_that_lacks_the_first_level_moves_the_reference_of_all(trial, warned):
    trial.run("drop if event == 2 & arm == 1")
    for term, level in (("i.arm", "2"), ("drug", "Other")):
        (note,) = warned(f"stmgintcox {term}, {MARGINAL}")
        assert "lack its first level" in note.text
        assert references(trial) == {level}
    (note,) = warned(f"stmgintcox (1: ib1.arm) (2: i.arm), {MARGINAL}")
    assert "arm has a different reference level" in note.text
    assert not warned(f"stmgintcox ib2.arm, {MARGINAL}")


def test_a_reversed_indicator_beside_its_own_number_is_named(trial, warned):
    (note,) = warned("stcox ib1.high, tvc(high)")
    assert "opposite directions" in note.text and "Write ib1.high" in note.text
    opposite = trial.evaluate("_b[tvc:high]")
    assert not warned("stcox ib1.high, tvc(ib1.high)")
    assert trial.evaluate("_b[tvc:0.high]") == pytest.approx(-opposite)
    assert not warned("stcox i.high, tvc(high)")


def test_one_equation_has_one_reference(trial, warned, refused):
    assert not warned("stcox ib3.arm x i.arm#c.x")
    assert references(trial) == {"3"}
    assert not warned("stcox ib3.arm x ib(last).arm#c.x")
    refused("stcox ib3.arm x ib2.arm#c.x", "more than one reference level: ib3.arm and ib2.arm")


def test_different_levels_of_a_text_are_never_averaged(trial, refused):
    trial.run(f"drop if event == 2 & arm == 2\nstmgintcox drug, {MARGINAL}")
    refused("estat common drug", "lacks a level of i.drug")
    trial.run(f"encode drug, generate(code)\nstmgintcox i.code, {MARGINAL}\nestat common 3.code")
    assert trial.state.returned["b"].column_names == ("_avg_3.code",)
