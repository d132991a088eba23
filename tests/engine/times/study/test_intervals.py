"""Interval-censored studies as registries hand them over. The data are simulated."""

import numpy as np
import pytest

from engine.errors import UserError

COUNT = 120
MODELS = ["stintcox arm, interval(left right)", "stpm arm, interval(left right) scale(hazard) df(1)"]


@pytest.fixture
def truth():
    rng = np.random.default_rng(5)
    arm = np.arange(COUNT) % 2
    time, last = rng.exponential(12 / (1 + arm)), rng.choice([9, 12, 15], COUNT)
    found = time <= last
    left = np.where(found, time // 3 * 3, last)
    return {"arm": arm, "left": left, "right": np.where(found, left + 3, np.nan)}, found


def coefficients(load, columns, model):
    session = load(**columns)
    session.run(model)
    return session.estimates.b


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "status",
    [
        lambda found: {"event": found},
        lambda found: {"cnsr": ~found},
        lambda found: {"rezidiv": found},
        lambda found: {"kind": np.where(found, "interval", "right")},
        lambda found: {"code": 3 * found},
        lambda found: {"st": found + 1},
        lambda found: {"status": found + 1},
        lambda found: {"outcome": np.where(found, "Progressed", "Censored")},
    ],
)
def test_the_censored_with_equal_ends(load, warned, follow, truth, model, status):
    columns, found = truth
    right = coefficients(load, columns, model)
    session = load(**columns | {"right": np.where(found, columns["right"], columns["left"])}, **status(found))
    (note,) = warned(model)
    assert "equal ends" in note.text
    follow(note)
    assert (session.estimates.b, session.estimates.cautions) == (pytest.approx(right), ())


def test_the_censored_with_their_last_two_visits(load, warned, follow, truth):
    columns, found = truth
    right, left = coefficients(load, columns, MODELS[0]), columns["left"]
    ends = {"left": np.where(found, left, left - 3), "right": np.where(found, columns["right"], left)}
    session = load(**columns | ends, event=found)
    follow(*warned(MODELS[0]), "They were last seen at right")
    assert session.estimates.b == pytest.approx(right)


@pytest.mark.parametrize(
    ("status", "caption"), [(False, "They had no event"), (True, "They were last seen at left")]
)
def test_a_code_for_never(load, warned, follow, truth, status, caption):
    columns, found = truth
    right = coefficients(load, columns, MODELS[0])
    session = load(
        **columns | {"right": np.where(found, columns["right"], 999)}, **({"event": found} if status else {})
    )
    follow(warned(MODELS[0])[-1], caption)
    assert session.estimates.b == pytest.approx(right)


def test_exact_times_beside_a_death_that_is_another_matter(load, warned, truth):
    columns, found = truth
    exact = found & (np.arange(COUNT) % 5 == 0)
    load(
        **columns | {"left": np.where(exact, columns["right"], columns["left"])},
        died=np.arange(COUNT) % 3 == 0,
    )
    assert not warned(MODELS[0])


def test_an_event_without_its_upper_end(load, warned, truth):
    row = np.flatnonzero(truth[1] & (truth[0]["left"] > 0))[0] + 1
    load(**truth[0], event=truth[1])
    assert not warned(MODELS[0])
    assert f"an event in row {row}," in warned(f"replace right = . in {row}\n{MODELS[0]}")[0].text


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("rounding", [1 - 1e-15, 1 + 1e-15])
def test_ends_that_are_equal_but_for_rounding_are_an_exact_time(load, truth, model, rounding):
    columns, found = truth
    exact = found & (np.arange(COUNT) % 5 == 0)
    fits = [
        coefficients(
            load, columns | {"left": np.where(exact, columns["right"] * factor, columns["left"])}, model
        )
        for factor in (1, rounding)
    ]
    assert fits[1] == pytest.approx(fits[0], abs=1e-9)


def test_an_event_at_an_unknown_time(load, warned, truth):
    load(**truth[0])
    assert "row 2" in warned(f"replace left = 3 in 2\nreplace right = .u in 2\n{MODELS[0]}")[0].text


@pytest.mark.parametrize("model", MODELS)
def test_the_line_and_a_repeated_identifier(load, warned, follow, truth, model):
    columns, found = truth
    session = load(**columns, patient=np.arange(COUNT) // 2)
    session.run('label variable left "Last negative (months)"')
    (note,) = warned(model)
    told = (
        f"The study has 120 rows from 60 subjects and {found.sum()} events, with follow-up of 3 to 15 months."
    )
    assert session.results[-1].blocks[0].text == told
    follow(note)
    assert (session.evaluate("e(N_clust)"), session.estimates.cautions) == (60, ())


def test_two_endpoints_a_subject(load, warned, follow, truth):
    session = load(**truth[0], id=np.arange(COUNT) % 60, endpoint=["OS"] * 60 + ["PFS"] * 60)
    follow(*warned("stintcox arm if id < 50, interval(left right)"), "Only PFS")
    session.run('assert e(sample) == (endpoint == "PFS" & id < 50)')


VISITS = "id(id) time(month) status(found)"


@pytest.fixture
def visits(truth):
    columns, found = truth
    last = np.where(found, columns["right"], columns["left"])
    subject, month = np.array([(i, t) for i in range(COUNT) for t in np.arange(0, last[i] + 1, 3)]).T
    subject = subject.astype(int)
    return {
        "id": subject,
        "month": month,
        "found": found[subject] & (month == last[subject]),
        "arm": columns["arm"][subject],
    }


def test_an_arm_on_the_baseline_row_only(load, truth, visits):
    right = coefficients(load, truth[0], MODELS[0])
    session = load(**visits | {"arm": np.where(visits["month"] == 0, visits["arm"], np.nan)})
    with pytest.raises(UserError, match="arm is written on each subject's first row only") as caught:
        session.run(f"stintcox arm, {VISITS}")
    session.run(f"{caught.value.offer}\nstintcox arm, {VISITS}")
    assert session.estimates.b == pytest.approx(right)


def test_a_covariate_that_was_not_measured_at_the_positive_visit(load, warned, follow, truth, visits):
    right = coefficients(load, truth[0], MODELS[0])
    unmeasured = visits["found"] & (visits["id"] % 3 == 0)
    session = load(**visits | {"arm": np.where(unmeasured, np.nan, visits["arm"])})
    follow(*warned(f"stintcox arm, {VISITS} tvcovimpute(previous)"))
    assert session.estimates.b == pytest.approx(right)


def test_an_event_on_a_row_without_its_identifier(load, warned, visits):
    row = np.flatnonzero(visits["found"])[0] + 1
    load(**visits)
    assert f"id is empty in row {row}" in warned(f"replace id = . in {row}\nstintcox arm, {VISITS}")[0].text


def test_a_status_that_says_censored(load, warned, follow, truth):
    _, found = truth
    session = load(
        id=range(COUNT), month=np.arange(COUNT) % 4 + 1, arm=np.arange(COUNT) // 60, positive=found
    )
    session.run("stintcox arm, id(id) time(month) status(positive)\ngenerate censored = !positive")
    right = session.estimates.b
    follow(*warned("stintcox arm, id(id) time(month) status(censored)"))
    assert session.estimates.b == pytest.approx(right)


def test_a_curve_bears_the_doubts_about_its_data(load, truth):
    columns, found = truth
    session = load(**columns | {"right": np.where(found, columns["right"], columns["left"])}, event=found)
    session.run("stintcurve, interval(left right)")
    assert "have equal ends" in session.state.graph.caution


def test_a_covariate_that_is_never_measured_at_the_positive_visit(load, truth, visits):
    right = coefficients(load, truth[0], MODELS[0])
    session = load(**visits | {"arm": np.where(visits["found"], np.nan, visits["arm"])})
    session.run("replace arm = arm + 1e-12 * month")
    fit = f"stintcox arm, {VISITS} tvcovimpute(previous)"
    with pytest.raises(UserError, match=r"left out for missing values .* \(arm\)") as caught:
        session.run(fit)
    session.run(f"{caught.value.offer}\n{fit}")
    assert session.estimates.b == pytest.approx(right)


def test_subjects_who_keep_only_their_baseline_row(load, warned, visits):
    later = (visits["month"] > 0) & (visits["id"] < 10)
    load(**visits | {"arm": np.where(later, np.nan, visits["arm"])})
    assert "found the event was left out" in warned(f"stintcox arm, {VISITS}")[0].text


def test_a_lower_end_that_rounding_put_below_zero(load, truth):
    columns = truth[0]
    fits = [
        coefficients(load, columns | {"left": columns["left"] - error}, MODELS[0]) for error in (0, 6e-15)
    ]
    assert fits[1] == pytest.approx(fits[0])
