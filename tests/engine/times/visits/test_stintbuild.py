import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from engine.output.table import Table
from resources.examples import EXAMPLES

nan = np.nan
REGISTER = "entry(dateenrolled) lastnegative(lastnegativetest) firstpositive(firstpositivetest)"
ENDS = "stintbuild, entry(entry) lastnegative(neg) firstpositive(pos)"
LONG = "stintbuild, id(id) time(time) status(result)"


def ends(session):
    return np.column_stack([session.data.numbers(name) for name in ("ltime", "rtime")])


def problems(entry):
    tables = [b for b in entry.blocks if isinstance(b, Table) and b.title == "Problem subjects"]
    return [row.cells for table in tables for row in table.rows]


def test_last_negative_and_first_positive_by_hand(load):
    rows = [
        # entry, negative, positive, last seen; the ends; the problem
        (10, 14, 19, 30, 4, 9, ""),
        (10, nan, 16, nan, 0, 6, ""),
        (10, 10, 16, nan, 0, 6, ""),
        (10, 13, nan, 23, 13, nan, ""),
        (10, 13, nan, nan, 3, nan, ""),
        (10, 17, 17, nan, 7, 7, "Negative and positive at one time: taken as exact."),
        (10, 18, 15, nan, 0, 5, "Negative after a positive: first positive counts."),
        (10, 8, 15, nan, 0, 5, "Visit before entry: visit not used."),
        (10, nan, 10, nan, nan, nan, "Positive at entry: subject left out."),
        (10, 2, 7, nan, nan, nan, "Positive before entry: subject left out."),
        (10, nan, nan, nan, nan, nan, "No visit with a result after entry: subject left out."),
        (nan, 14, 19, nan, nan, nan, "No time of entry: subject left out."),
    ]
    entry, neg, pos, seen, left, right, notes = zip(*rows, strict=True)
    session = load(entry=entry, neg=neg, pos=pos, seen=seen)
    before = session.data
    listed = problems(session.run(f"{ENDS} lastseen(seen) problems(why)"))
    assert_array_equal(ends(session), np.column_stack([left, right]))
    assert tuple(session.data["why"].values) == notes
    assert sorted(int(line[0]) for line in listed) == list(range(6, 13))
    assert session.data.columns[:4] == before.columns
    counts = [session.evaluate(f"r(N_{kind})") for kind in ("lc", "int", "unc", "rc", "out", "problem")]
    assert counts == [4, 1, 1, 2, 4, 7]


@pytest.mark.parametrize(("rule", "expected"), [("first", [1, 2]), ("last", [3, 4]), ("exclude", [nan, nan])])
def test_a_negative_after_a_positive(load, rule, expected):
    session = load(id=[7, 7, 7, 7, 8], time=[4, 2, 3, 1, 5], result=[1, 1, 0, 0, 0])
    listed = problems(session.run(f"{LONG} event(1) reversal({rule})"))
    assert_array_equal(ends(session), [expected, [5, nan]])
    assert listed[0][:3] == ("7", "3", "Negative after a positive")


def test_visits_stay_whole_and_subjects_get_their_values_at_entry(load, shown):
    session = load(
        id=["a", "a", "a", "b", "b", "c", "c", "d"],
        entry=[nan, 5, nan, 0, 0, 1, 2, 0],
        time=[9, 7, 3, 2, 6, 4, 5, nan],
        result=["POS ", "neg", "neg", "Neg", "?", "neg", "neg", "pos"],
        sex=["F", "", "", "M", "M", "F", "F", "M"],
        marker=[3, 2, 1, nan, 8, 1, 1, 1],
    )
    visits = session.data
    text = shown(f'{LONG} entry(entry) event(pos) unknown("?")')
    assert session.state.frames["default"] is visits
    assert session.state.frame == "subjects"
    assert_array_equal(ends(session), [[2, 4], [2, nan], [nan, nan], [nan, nan]])
    assert session.data["sex"].values.tolist() == ["F", "M", "F", "M"]
    assert_array_equal(session.data["marker"].values, [1, nan, 1, nan])
    for words in ("More than one time of entry", "Positive with no time", "Visit before entry", "For marker"):
        assert words in text
    session.run(f'frame change default\n{LONG} firstvisit event(pos) unknown("?")')
    assert (session.state.frame, ends(session)[0].tolist()) == ("subjects2", [4, 6])


def test_no_result_is_given_a_meaning_in_silence(load, refused):
    session = load(id=[1, 2, 3], time=[1, 2, 3], result=[1, 2, 9])
    session.run('label define r 1 "Clear" 2 "Infected" 9 "Not done"\nlabel values result r')
    assert refused(f"{LONG} event(2)", '"Clear" and "Not done"').field == "noevent"
    refused(f"{LONG} event(infectd)", 'No result is "infectd"')
    refused(f"{LONG} event(2) unknown(Infected)", "two meanings")
    refused(f"{LONG} event(2) noevent(1)", '"Not done"')
    session.run(f'{LONG} event(infected) unknown("Not done")')
    assert_array_equal(ends(session), [[1, nan], [0, 2], [nan, nan]])


def test_the_three_layouts_of_the_clinic_agree(session):
    session.run(f"example clinic\nstintbuild, {REGISTER} unit(years)")
    expected = ends(session)
    assert_allclose(expected[1], np.array([242, 385]) / 365.25)  # 8 Jan 2021 to 7 Sep 2021 and 28 Jan 2022.
    common = 'entry(dateenrolled) event("Positive") unit(years)'
    workbook = EXAMPLES["clinic"].data.as_posix()
    session.run(
        f'import excel "{workbook}", sheet("Visits") varnames(4) case(lower) clear\n'
        "generate u = runiform()\nsort u\ndrop u\n"
        f"stintbuild, id(patientid) time(visitdate) status(testresult) {common}"
    )
    assert_array_equal(ends(session), expected)
    session.run(
        "frame change default\nbysort patientid (visitdate): generate k = _n\n"
        "reshape wide visitdate testresult, i(patientid) j(k)\n"
        f"stintbuild, times(visitdate*) results(testresult*) {common}"
    )
    assert_array_equal(ends(session), expected)


def test_the_fit_equals_that_to_the_visits_themselves(visits):
    visits.run("stintcox i.treat age, id(id) time(time) status(status)")
    expected = visits.estimates.b
    visits.run(
        "stintbuild, id(id) time(time) status(status) event(1)\nstintcox i.treat age, interval(ltime rtime)"
    )
    assert_allclose(visits.estimates.b, expected, rtol=1e-7)


def test_planned_times_units_and_if(load):
    session = load(a=[0, 1, nan, 0], b=[1, 1, 0, 0])
    session.run(
        "stintbuild if _n < 4, results(a b) at(14 28) event(1) from(days) unit(weeks) generate(ltime rtime)"
    )
    assert_array_equal(ends(session), [[2, 4], [0, 2], [4, nan], [nan, nan]])
    assert session.data["rtime"].label.endswith("(weeks)")


def test_an_hour_on_the_day_of_entry_is_at_entry(load):
    day = 86_400_000
    session = load(entry=[100, 100], neg=[nan, 101.5 * day], pos=[100.4 * day, 103.9 * day])
    session.run(f"format entry %td\nformat neg pos %tc\n{ENDS}")
    assert_array_equal(ends(session), [[nan, nan], [1, 3]])


@pytest.mark.parametrize(
    ("setup", "command", "message"),
    [
        ("format entry %td", ENDS, "dates in entry, but plain numbers in neg and pos"),
        ("format neg pos %td", "stintbuild, lastnegative(neg) firstpositive(pos)", "date of entry"),
        ("", f"{ENDS} unit(months)", "which unit"),
        ("generate ltime = 1", ENDS, "already a variable ltime"),
        ("", f"{ENDS} generate(neg pos) replace", "built from neg"),
        ("replace entry = 50", ENDS, r"No subject has a usable interval: positive before entry \(2\)"),
        ("", "stintbuild, time(neg) status(pos) event(4)", "which variable names the subject"),
        ("replace entry = . in 2", "stintbuild, id(entry) time(neg) status(pos) event(4)", "empty in row 2"),
        ("", "stintbuild, results(neg pos) at(3) event(4)", "2 results and 1 time"),
        ("", f"{ENDS} status(pos)", "exclude each other"),
    ],
)
def test_bad_input(load, refused, setup, command, message):
    load(entry=[0, 0], neg=[1, 2], pos=[4, 5]).run(setup)
    refused(command, message)


@pytest.mark.parametrize(
    ("setup", "command", "advised", "expected"),
    [
        ("generate ltime = 9", ENDS, "replace", [[1, 4], [2, 5]]),
        ("", f"{ENDS} unit(days)", "from(weeks)", [[7, 28], [14, 35]]),
        ("format entry neg pos %td", ENDS.replace("entry(entry)", ""), "entry(entry)", [[1, 4], [2, 5]]),
        ("", "stintbuild, time(neg) status(pos) event(4)", "id(neg)", [[0, 1], [2, nan]]),
        ("", "stintbuild, results(pos) event(4)", "at(3)", [[0, 3], [3, nan]]),
    ],
)
def test_the_option_that_a_refusal_asks_for(load, refused, setup, command, advised, expected):
    session = load(entry=[0, 0], neg=[1, 2], pos=[4, 5])
    session.run(setup)
    refused(command, "replace|unit|entry|subject|when")
    session.run(f"{command} {advised}")
    assert_array_equal(ends(session), expected)


def test_the_shortest_released_abbreviations(load):
    session = load(id=[1, 1], time=[7, 14], result=[0, 1], entry=[0, 0])
    session.run(
        "stintbuild, id(id) en(entry) time(time) s(result) ev(1) fro(d) uni(w) rev(f) g(a b) fra(f) nog"
    )
    assert [session.evaluate(name) for name in "ab"] == [1, 2]


def test_the_study_in_one_line_with_its_unit(load, shown):
    session = load(id=[1, 1, 2, 3], time=[3, 6, 12, 0], result=[0, 1, 0, 1])
    text = shown(f'label variable time "Months since surgery"\n{LONG} event(1)')
    assert "2 subjects (1 more left out) and 1 event, with follow-up of 6 to 12 months" in text
    assert session.data["ltime"].label == "Last time without the event (months)"
