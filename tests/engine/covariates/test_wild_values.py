import numpy as np
import pytest

from engine.covariates.wild_values import wild_value_notes
from engine.language.design import Coefficient, Part
from engine.output.result import Note

GBSG = "example gbsg\nstset years, failure(recur)\nrename nodes x"
FITS = {
    "stcox": (GBSG, "stcox x"),
    "stcox, tvc": (GBSG, "stcox age, tvc(x)"),
    "stpm": (GBSG, "stpm i.hormon##c.x, df(2) scale(hazard)"),
    "stintcox": ("example ascites\nrename age x", "stintcox x, interval(ltime rtime)"),
    "stmgintcox": (
        "example complications\nrename hba1c x",
        "stmgintcox x, id(id) event(event) interval(ltime rtime)",
    ),
}


@pytest.fixture
def warned(load):
    def texts(values, level=None):
        data = load(x=np.array(values, float)).data
        notes = wild_value_notes(data, [Coefficient("x", (Part("x", level),))], np.arange(len(values)))
        return " ".join(note.text for note in notes)

    return texts


@pytest.mark.parametrize("model", FITS)
def test_every_model_names_a_code_for_unknown(session, model):
    def warnings(script):
        items = session.run(script).blocks
        return [item.text for item in items if isinstance(item, Note) and "far from its other" in item.text]

    data, fit = FITS[model]
    assert not warnings(f"{data}\n{fit}")
    (text,) = warnings(f"replace x = 999 in 5\n{fit}")
    assert "x is 999 in row 5," in text
    assert not warnings(fit.replace(",", " if x < 999,") if "," in fit else f"{fit} if x < 999")


@pytest.mark.parametrize(
    ("usual", "odd", "said"),
    [
        (range(20, 81), [999], "x is 999 in row 1, far from its other values (20 to 80)"),
        (range(20, 81), [999, 888], "x is 888 and 999 in rows 1 and 2"),
        (range(20, 81), [-999, 999], "x is -999 and 999 in rows 1 and 2"),
        ([0, 1] * 20, [9], "x is 9 in row 1, far from its other values (0 to 1)"),
        ([3.1, 4.2, 3.6, 3.9], [-99], "x is -99 in row 1"),
        (np.arange(50_000) % 60, [5, 999], "x is 999 in row 2"),
    ],
)
def test_values_apart_are_named(warned, usual, odd, said):
    assert said in warned([*odd, *usual])


@pytest.mark.parametrize(
    "values",
    [
        [7] * 10,
        [0] * 200 + [1],
        [0, 5, 100] * 10,
        2.0 ** np.arange(30),
        np.random.default_rng(0).lognormal(size=500),
        [-1.5e308, 0, 1.5e308],
    ],
    ids=["constant", "rare exposure", "doses", "titres", "skewed", "huge"],
)
def test_ordinary_covariates_pass(warned, values):
    assert warned(values) == ""


def test_the_codes_of_a_factor_mean_nothing(warned):
    assert warned([1, 2] * 20 + [99], level=99) == ""


def test_a_pattern_in_the_rows_does_not_hide_a_code(warned):
    assert "x is 9 in row 2," in warned([0, 9, *[0, 1] * 1000])


def test_a_covariate_of_one_event_is_judged_on_its_rows(session):
    session.run("example complications\nsort event id\nreplace hba1c = . if event != event[1]")
    first = session.evaluate("event[1]")
    fit = f"stmgintcox ({first:.0f}: hba1c), id(id) event(event) interval(ltime rtime)"
    blocks = session.run(f"replace hba1c = 999 in 5\n{fit}").blocks
    assert any(isinstance(block, Note) and "hba1c is 999 in row 5," in block.text for block in blocks)
