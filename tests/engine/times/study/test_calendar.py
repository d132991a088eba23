"""Dates beside clock times, months and years."""

from datetime import date

import pytest

from engine.errors import UserError

DAY = 86_400_000


def day(*parts):
    return (date(*parts) - date(1960, 1, 1)).days


@pytest.fixture
def study(load):
    began = [day(2020, 1, 1), day(2020, 4, 1), day(2020, 7, 1)]
    ended = [start + days for start, days in zip(began, (10, 200, 30), strict=True)]
    session = load(
        id=[1, 2, 3],
        died=[1, 0, 1],
        began=began,
        ended=ended,
        began_at=[(start + 0.6) * DAY for start in began],
        ended_at=[(end + 0.4) * DAY for end in ended],
        month=[720, 723, 726],
        quarter=[240, 241, 242],
        year=[2020] * 3,
        age=[50, 60, 70],
    )
    session.run("format began ended %td\nformat began_at ended_at %tc\nformat month %tm\nformat quarter %tq")
    return session


def times(session):
    return session.data["_t"].values.tolist()


@pytest.mark.parametrize(
    "declaration",
    [
        "stset ended_at, origin(time began)",
        "stset ended, origin(time began_at)",
        "stset ended_at, origin(time began + 0) exit(time td(31dec2021))",
        "stset ended_at, origin(time cofd(began) + 0.4 * 86400000) scale(86400000)",
        "replace ended_at = dofc(ended_at)\nstset ended_at, origin(time began)",
    ],
)
def test_clock_times_beside_dates_give_days(study, warned, declaration):
    assert not warned(f"{declaration} failure(died)")
    assert times(study) == pytest.approx([10, 200, 30])


@pytest.mark.parametrize(
    ("origin", "words", "expected"),
    [("month", "%tm", [10, 200, 30]), ("quarter", "%tq", [10, 200, 30]), ("year", "years", [10, 291, 212])],
)
def test_a_period_where_a_day_belongs(study, warned, origin, words, expected):
    (note,) = warned(f"stset ended, origin(time {origin}) failure(died)")
    assert words in note.text
    assert times(study) == expected


def test_an_origin_that_is_no_date(study, warned):
    assert "age are too small" in warned("stset ended, origin(time age) failure(died)")[0].text


def test_a_placeholder_for_an_unknown_date(study, warned, follow):
    (note,) = warned("replace began = td(1jan1900) in 2\nstset ended, origin(time began) failure(died)")
    assert "01jan1900 in row 2" in note.text
    follow(note)
    assert study.data["_st"].values.tolist() == [1, 0, 1]


def test_a_date_that_is_emptied_after_stset(study, warned, follow):
    follow(warned("stset ended, origin(time began) failure(died)\nreplace began = .u in 2\nsts list")[0])
    assert study.data["_st"].values.tolist() == [1, 0, 1]


def test_milliseconds_taken_for_days(study, warned, follow):
    (note,) = warned("stset ended_at, origin(time began_at) failure(died) scale(365.25)")
    follow(note)
    assert times(study) == pytest.approx([9.8, 199.8, 29.8])


@pytest.mark.parametrize(
    "formula", ["ended_at - began", "ended - began_at", "ended - month", "ended_at[_n] - quarter"]
)
def test_arithmetic_across_units_is_named_and_mended(study, warned, follow, formula):
    (note,) = warned(f"generate days = {formula}")
    follow(note)
    assert study.data["days"].values.tolist() == [10, 200, 30]


def test_a_condition_across_units(study, warned):
    assert "dofc(ended_at)" in warned("count if ended_at > td(1jul2020)")[0].text


@pytest.mark.parametrize(
    "formula", ["ended - began", "ended_at - began_at", "ended - age", "year(ended) - year"]
)
def test_sound_arithmetic_is_quiet(study, warned, formula):
    assert not warned(f"generate x = {formula}")


def test_the_first_day_of_each_kind_of_period(session):
    periods = ["dofw(3121)", "dofm(721)", "dofq(241)", "dofh(121)", "dofy(2020)", "dofm(-1)"]
    days = [(2020, 1, 8), (2020, 2, 1), (2020, 4, 1), (2020, 7, 1), (2020, 1, 1), (1959, 12, 1)]
    assert [session.evaluate(period) for period in periods] == [day(*parts) for parts in days]


def test_splitting_asks_for_days_and_its_advice_works(study):
    study.run("stset ended_at, origin(time began) failure(died) id(id)")
    with pytest.raises(
        UserError, match=r"replace ended_at = dofc\(ended_at\), then format ended_at %td and streset"
    ):
        study.run("stsplit period, at(20)")
    study.run(
        "replace ended_at = dofc(ended_at)\nformat ended_at %td\nstreset\nstsplit period, at(20)\nstreset"
    )
    assert times(study) == [10, 20, 200, 20, 30]


def test_dates_that_are_held_as_text(load, warned):
    began, ended = ["2020-01-01"] * 3, ["2020-01-11T09:30", "2020-03", "2020-02-01"]
    session = load(id=[1, 2, 3], began=began, ended=ended, died=[1, 1, 0])
    (note,) = warned("stset ended, origin(time began) failure(died) id(id)")
    assert "check row 2" in note.text
    assert times(session)[::2] == [10, 31]
    with pytest.raises(UserError, match="as text") as caught:
        session.run("stsplit period, at(20)")
    session.run(str(caught.value).split("Run ")[1].split(", and declare")[0])
    session.run("stset ended_day, origin(time began) failure(died) id(id)")
    assert times(session)[::2] == [10, 31]
