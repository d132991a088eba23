"""Estimates without a finite value are flagged after every model, and strong finite ones are not."""

import numpy as np
import pytest

from engine.errors import UserError
from tests.simulations.runaway_estimates import MODELS, study, verdict


@pytest.mark.parametrize("model", MODELS)
def test_the_flags_agree_with_a_linear_programme(model):
    found = []
    for seed in (35, 38, 40, 57, 77, 81, 117, 121):
        session, covariates = study(seed)
        found.append(verdict(session, model.format(covariates)))
    assert not {"missed", "some missed", "false alarm", "some wrongly flagged"} & set(found)
    assert {"flagged", "theta flagged"} & set(found)


@pytest.fixture
def cohort(load):
    """Simulated: a hazard ratio of 55 for a, and one of 20 for each standard deviation of x."""
    rng = np.random.default_rng(4)
    a, x, year = np.arange(300.0) % 2, rng.normal(size=300), rng.integers(2000, 2008, 300).astype(float)
    t = rng.exponential(np.exp(-4 * a - 3 * x)) ** 0.25
    left = np.floor(10 * t) / 10
    session = load(a=a, x=x, year=year, t=t, g=np.arange(300.0) // 10, left=left, right=left + 0.1)
    session.run("generate d = 1\nstset t, failure(d)")
    return session


@pytest.mark.parametrize(
    "model",
    [
        "stcox {}",
        "stcox {}, shared(g)",
        "stcox {}, tvc(x)",
        "stintcox {}, interval(left right)",
        *(f"stpm {{}}, scale({scale}) df(2) stratify(a)" for scale in ("hazard", "odds", "normal")),
    ],
)
def test_strong_effects_and_nearly_collinear_terms_are_not_flagged(cohort, warned, model):
    assert not warned(model.format("a x c.year##c.year"))
    assert cohort.estimates.b[cohort.estimates.find("x")[0]] > 1


def test_a_finite_maximum_that_the_data_hardly_hold_is_named(load, warned):
    # One failure comes just out of order, by a ten-thousandth of the covariate's range.
    session = load(t=np.arange(1.0, 9), x=[7, 6, 5, 4, 4.0007, 2, 1, 0], d=np.ones(8))
    (note,) = warned("stset t, failure(d)\nstcox x")
    assert note.text.startswith("The data hardly determine x")
    assert session.estimates.coefficients[0].status == "estimated"


def test_a_frailty_fit_of_wholly_ordered_rows_is_never_a_plain_result(load, warned):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        load(t=np.arange(1.0, 6), **{name: rng.normal(size=5) for name in "xyzw"}, g=[0.0, 1, 2, 3, 3])
        try:
            said = " ".join(note.text for note in warned("stset t\nstcox x y z w, shared(g)"))
        except UserError as error:
            said = str(error)
            assert "no finite estimate for" in " ".join(
                note.text for note in warned("stset t\nstcox x y z w")
            )
        assert "no finite estimate" in said


def test_a_frailty_that_orders_the_groups_is_said_to_run_away(cohort, warned):
    (note,) = warned("sort t\ngenerate band = int(_n / 10)\nstcox year, shared(band)")
    assert note.text.startswith("The frailty variance has run away")


@pytest.mark.parametrize(("seed", "said", "scale"), [(1, "falls to 0", "hazard"), (29, "rises", "odds")])
def test_a_theta_that_runs_either_way_has_its_remedy(seed, said, scale):
    session, covariates = study(seed)
    blocks = session.run(f"stpm {covariates}, scale(odds) df(1) theta(est)").blocks
    (note,) = (block for block in blocks if getattr(block, "text", "").startswith("Theta"))
    assert said in note.text
    session.run(note.remedies[0].commands)
    followed = session.estimates
    session.run(f"stpm {covariates}, scale({scale}) df(1)")
    assert followed.b == pytest.approx(session.estimates.b)
    assert not any("finite" in caution for caution in followed.cautions)


def test_merging_a_group_without_events_gives_finite_estimates(cohort, warned):
    cohort.run("generate level = mod(_n, 3)\nreplace d = 0 if level == 2\nstset t, failure(d)")
    assert "Merge that group" in warned("stcox i.level")[0].text
    assert not warned("recode level (2 = 1)\nstcox i.level")
