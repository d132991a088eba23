"""Partial, unknown and impossible times. Days are counted by hand from 1 January 2020, in a leap year."""

import re

import numpy as np
import pytest

from engine.data.missing import missing_value

OUT = (None, None)
ENDS = "stintbuild, entry(entry) lastnegative(neg) firstpositive(pos)"
LONG = "stintbuild, id(id) entry(entry) time(seen) status(result) event(1)"
WIDE = "stintbuild, entry(entry) times(neg pos) results(first second) event(1)"
CASES = [
    # entry, negative, positive; the interval; the problem
    ("2020-01-01", "2020-01-11", "2020-02-10", (10, 40), None),
    ("2020-01-01", "2020-01-11T23:30", "2020-02-10T08:00", (10, 40), None),
    ("2020-01-01", "2020-01-11", "2020-02", (10, 59), "Date of a visit known only in part"),
    ("2020-01-01", "2020-02", "2020-03-05", (31, 64), "Date of a visit known only in part"),
    ("2020-01-01", "2020-02", "2020-02", (31, 59), "Date of a visit known only in part"),
    ("2020-01-01", "2020-01-11", "2020", (10, 365), "Date of a visit known only in part"),
    ("2020-01", "2020-02-10", "2020-03-05", (10, 64), "Date of entry known only in part"),
    ("2020-01-10", "2019-12-01", "2020-01", OUT, "Positive perhaps before entry"),
    ("2020-01", "2020-01-11", "2020-01-20", OUT, "Positive perhaps before entry"),
    ("2020-01-01T09:00", "2019-12-01", "2020-01-01T15:00", OUT, "Positive at entry"),
    ("2020-01-01", "2020-01-11", "UNK", OUT, "Positive with no time"),
    ("2020-01-01", "2020-01-11", "2020-02-31", OUT, "Positive with no time"),
    ("2020-01-01", "UNK", "2020-02-10", (0, 40), "Result with no time"),
    ("unknown", "2020-01-11", "2020-02-10", OUT, "Time of entry not known"),
    ("2020-01-01", "2020-01-11", "9999-12-31", OUT, "Positive at an impossible time"),
    ("2020-01-01", "2020-01-11", "1899-12-30", OUT, "Positive at an impossible time"),
    ("2020-01-01", "2202-01-11", "2020-02-10", (0, 40), "Result at an impossible time"),
    ("1905-07-12", "2020-01-11", "2020-02-10", OUT, "Entry at an impossible time"),
]


def run_advice(session, message):
    for command in re.search(r"run: (.*)\.$", str(message))[1].split("; then "):
        session.run(command)


@pytest.mark.parametrize("command", [ENDS, LONG, WIDE])
def test_dates_in_text_by_hand_in_every_layout(load, ends, problems, command):
    entry, neg, pos, expected, whats = zip(*CASES, strict=True)
    count = len(CASES)
    if command == LONG:
        load(id=[*range(count)] * 2, entry=entry * 2, seen=neg + pos, result=[0] * count + [1] * count)
    else:
        load(entry=entry, neg=neg, pos=pos, first=[0] * count, second=[1] * count)
    listed = {((row - 1) % count, what) for row, what in problems(command)}
    assert ends() == list(expected)
    assert listed == {(place, what) for place, what in enumerate(whats) if what}


def test_the_interval_holds_the_event_however_much_of_its_dates_is_lost(load, ends):
    rng = np.random.default_rng(4)
    days = np.cumsum(rng.integers(1, 200, (400, 4)), axis=1)
    texts = np.datetime_as_string(np.datetime64("2020-01-01") + days).tolist()
    cut = np.array([[text[: rng.choice([10, 10, 7, 4])] for text in row] for row in texts])
    load(entry=cut[:, 0], neg=cut[:, 1], pos=cut[:, 3]).run(ENDS)
    built = [(pair, row) for pair, row in zip(ends(), days, strict=True) if pair != OUT]
    assert len(built) > 250
    assert all(left < row[2] - row[0] < right for (left, right), row in built)


def test_a_file_whose_odd_entries_were_read_as_missing(sheet, warned, ends):
    lines = [f"2020-01-01,2020-01-11,{pos}" for pos in ("2020-02-10", "2020-02-10", "2020-02", "?", "")]
    session = sheet("entry,neg,pos", *lines, options="datecols(3)")
    note = warned(f"{ENDS} lastseen(neg)")[0]
    assert "pos is not known in rows 3 and 4" in note.text
    assert not note.remedies  # Emptying these cells would lose two events.
    assert ends() == [(10, 40), (10, 40), OUT, OUT, (10, None)]
    session.run(f"replace pos = td(29feb2020) in 3\nreplace pos = . in 4\n{ENDS} replace")
    assert ends()[2:4] == [(10, 59), (10, None)]


def test_missing_codes_mean_what_their_labels_say(load, warned, follow, ends):
    codes = [missing_value(code) for code in (".a", ".b", ".c", ".d", ".")]
    session = load(entry=[0] * 6, neg=[2] * 6, pos=[5, *codes])
    session.run('label define why .a "Never positive" .b "Not applicable" .c "Negative, or date unknown"')
    note = warned(f"label values pos why\n{ENDS}")[0]
    assert "row 4" in note.text
    assert ends() == [(2, 5), (2, None), (2, None), OUT, OUT, (2, None)]
    follow(warned(f"replace pos = 6 in 4\n{ENDS} replace")[0], ".d means no event")
    assert ends()[3:5] == [(2, 6), (2, None)]


def test_a_code_that_stands_for_every_empty_cell_is_no_event(load, warned, follow, ends):
    load(entry=[0] * 6, neg=[2] * 6, pos=[5] + [missing_value(".n")] * 5)
    (note,) = warned(ENDS)
    assert ends()[1:] == [(2, None)] * 5
    follow(note)
    assert ends()[1:] == [OUT] * 5


@pytest.mark.parametrize(
    ("cells", "never", "options"),
    [
        ("2020-01-01,2020-01-11,2020-02-10", "9999-12-31", ""),
        ("2020-01-01,2020-01-11,2020-02-10", "1900-01-01", ""),
        ("2020-01-01,2020-01-11,2020-02-10", "nie", "stringcols(3)"),
        ("0,10,40", "999", ""),
        ("0,10,40", "-99", ""),
    ],
)
def test_a_placeholder_that_means_never(sheet, warned, follow, ends, cells, never, options):
    sheet("entry,neg,pos", cells, *[f"{cells.rpartition(',')[0]},{never}"] * 2, options=options)
    note = warned(ENDS)[0]
    assert ends() == [(10, 40), OUT, OUT]
    for _ in range(2):
        follow(note)
        assert ends() == [(10, 40), (10, None), (10, None)]


def test_times_in_text_keep_their_unknown_events(load, ends):
    load(entry=[0] * 4, neg=["1", "2.5", "3", ""], pos=["4", "UNK", "never", "6"]).run(ENDS)
    assert ends() == [(1, 4), OUT, (3, None), (0, 6)]


def test_an_undated_positive_is_never_lost(load, ends):
    nan = np.nan
    visits = {"id": [1, 1, 2, 2, 2, 3, 3, 3], "seen": [1, nan, 1, nan, 4, 2, 3, nan], "entry": [0] * 8}
    load(**visits, result=[0, 1, 0, 1, 1, 1, 0, 1]).run(f"{LONG} reversal(last)")
    assert ends() == [OUT, (1, 4), OUT]
    load(entry=[0, 0], neg=[1, 2], pos=[nan, nan], first=[0, 0], second=[1, nan]).run(WIDE)
    assert ends() == [OUT, (2, None)]


def test_the_second_visit_does_not_become_entry(load, ends):
    seen = ["UNK", "2020-02-01", "2020-03-01", "2020-01-01", "2020-01-11"]
    session = load(id=[1, 1, 1, 2, 2], seen=seen, result=[0, 0, 1, 0, 1])
    session.run(LONG.replace("entry(entry)", "firstvisit"))
    assert ends() == [OUT, (0, 10)]


def test_births_as_the_origin(sheet, warned, ends):
    births = ("1900-01-01", "1902-06-01", "1905-07-01", "1911-01-01")
    session = sheet("entry,neg,pos", *(f"{born},1990-01-01,1992-01-01" for born in births))
    assert not warned(f"{ENDS} unit(years)")
    assert ends()[0] == pytest.approx((90, 92), abs=0.01)
    session.run("replace pos = td(1jan2018) in 1")
    assert "longer than a life in row 1" in warned(f"{ENDS} replace")[0].text
    assert ends()[0] == OUT


def test_dates_without_an_hour_among_clock_times(sheet, ends):
    lines = ("2020-01-01 10:00,2020-01-01,2020-02-10 09:00", "2020-01-01,,2020-01-01 16:00")
    sheet("entry,neg,pos", *lines, "2020-01-01,2020-01-11 12:00,").run(ENDS)
    assert ends() == [(0, 40), OUT, (10, None)]


@pytest.mark.parametrize("options", ["", "stringcols(1 2 3)"])
def test_hours_count_where_every_time_has_one(sheet, ends, options):
    lines = ("2020-01-01 00:00,2020-01-01 06:00,2020-01-02 12:00", "2020-01-01 12:00,2020-01-02 00:00,")
    sheet("entry,neg,pos", *lines, options=options).run(ENDS)
    assert ends() == [(0.25, 1.5), (0.5, None)]


def test_the_order_of_day_and_month_is_asked(load, refused, ends):
    session = load(entry=["01/01/2020"], neg=["01/02/2020"], pos=["03/04/2020"])
    assert refused(ENDS, "nothing shows whether.*dateorder").field == "dateorder"
    for order, expected in (("dmy", (31, 93)), ("mdy", (1, 63))):
        session.run(f"{ENDS} dateorder({order}) replace")
        assert ends() == [expected]
    session.run(f'replace entry = "31/12/2019"\n{ENDS} replace')
    assert ends() == [(32, 94)]


@pytest.mark.parametrize("number", [21_955, 43_871, 20_200_210, 21_955.5 * 86_400_000])
def test_the_advice_for_numbers_beside_dates_gives_the_dates(load, refused, ends, number):
    session = load(entry=[21_915] * 3, neg=[21_925] * 3, pos=[number, np.nan, missing_value(".u")])
    session.run("format entry neg %td")
    run_advice(session, refused(ENDS, "plain numbers in pos"))
    session.run(ENDS)
    assert ends() == [(10, 40), (10, None), OUT]


def test_times_since_entry_are_not_called_dates(load, refused, ends):
    session = load(entry=[21_915], neg=[10], pos=[40])
    session.run("format entry %td")
    refused(ENDS, "leave the date of entry out")
    session.run(ENDS.replace("entry(entry)", ""))
    assert ends() == [(10, 40)]


def test_dates_as_eight_digits(load, warned, follow, ends):
    load(entry=[20200101] * 3, neg=[20200111] * 3, pos=[20200210, np.nan, 20200299])
    (note,) = warned(ENDS)
    for _ in range(2):
        follow(note)
        assert ends() == [(10, 40), (10, None), OUT]


def test_text_that_holds_no_times_is_refused(load, refused):
    load(entry=[0, 0], neg=[1, 2], pos=["Infected", "Clear"])
    refused(ENDS, 'pos must hold dates or numbers, but has text such as "Infected"')


def test_months_and_years_beside_dates_are_partial_dates(load, refused, ends):
    session = load(entry=[21_915] * 2, neg=[721, 721], pos=[2021, np.nan])
    session.run("format entry %td\nformat neg %tm")
    run_advice(session, refused(ENDS, "If pos holds years"))
    session.run(ENDS)
    assert ends() == [(31, 730), (31, None)]
    session = load(entry=[720], neg=[723], pos=[726])
    session.run(f"format entry neg pos %tm\n{ENDS}")
    assert (ends(), session.data["ltime"].label[-8:]) == ([(3, 6)], "(months)")
