"""Results, subjects and tests that are not what they seem."""

import numpy as np
import pytest

nan = np.nan
OUT = (None, None)
LONG = "stintbuild, id(id) time(t) status(result)"
ENDS = "stintbuild, lastnegative(neg) firstpositive(pos)"


@pytest.mark.parametrize("word", ["Equivocal", "not done", "?", "Indeterminate", "NE", "sample haemolysed"])
def test_a_result_that_says_nothing_is_no_negative(load, warned, follow, ends, word):
    load(id=[1, 1, 2], t=[1, 2, 3], result=[word, "POS", word])
    note = warned(f"{LONG} event(pos)")[0]
    assert ends() == [(0, 2), OUT]
    follow(note)
    assert ends() == [(1, 2), (3, None)]


@pytest.mark.parametrize(
    ("results", "expected"),
    [
        (["Postive", "Positive"], [(0, 1), (0, 2)]),
        (["+", "Positive"], [(0, 1), (0, 2)]),
        (["ND", "Positive"], [OUT, (0, 2)]),
        ([9, 1], [OUT, (0, 2)]),
    ],
)
def test_a_doubtful_leftover_is_named(load, warned, follow, ends, results, expected):
    load(id=[1, 2], t=[1, 2], result=results)
    (note,) = warned(f"{LONG} event({results[1]})")
    follow(note)
    assert ends() == expected
    assert not any(getattr(block, "kind", "") == "warning" for block in follow(note, "It means no").blocks)
    assert ends() == [(1, None), (0, 2)]


@pytest.mark.parametrize(
    "pair", ["Not detected|Detected", "HIV-|HIV+", "Uninfected|Infected", "Positive|Negative", "Alive|Dead"]
)
def test_ordinary_pairs_are_quiet(load, warned, ends, pair):
    load(id=[1, 2], t=[1, 2], result=pair.split("|"))
    assert not warned(f'{LONG} event("{pair.split("|")[1]}")')
    assert ends() == [(1, None), (0, 2)]


def test_columns_of_dashes_of_numbers_and_of_text(load, warned, refused, ends):
    load(a=["-", "−"], b=["+", "-"], c=["", "+"])
    assert not warned('stintbuild, results(a b c) at(3 6 12) event("+")')
    assert ends() == [(3, 6), (6, 12)]
    session = load(a=[0, 0], b=["1", "not done"], c=[nan, nan])
    refused("stintbuild, results(a b c) at(3 6 12) event(1)", '"0" and "not done"')
    assert not warned('stintbuild, results(a b c) at(3 6 12) event(1) unknown("not done")')
    assert ends() == [(3, 6), (3, None)]
    assert session.evaluate("r(N_problem)") == 0


def test_a_column_that_lost_its_dashes(sheet, warned, ends):
    lines, command = ("a,b", "-,+", "-,-"), 'stintbuild, results(a b) at(3 6) event("+")'
    sheet(*lines).run("drop a\ngenerate a = .")
    (note,) = warned(command)
    assert "no result at all in a" in note.text
    assert "stringcols()" in note.text
    sheet(*lines, options="stringcols(1)").run(command)
    assert ends() == [(3, 6), (6, None)]


@pytest.mark.parametrize(
    ("name", "setup"),
    [
        ("cnsr", ""),
        ("flag", 'label variable flag "Censored"'),
        ("state", 'label define s 0 "Progressed" 1 "Censored"\nlabel values state s'),
    ],
)
def test_a_status_that_says_censored(load, warned, follow, ends, name, setup):
    session = load(id=[1, 2], t=[4, 9], **{name: [0, 1]})
    command = f"stintbuild, id(id) time(t) status({name})"
    (note,) = warned(f"{setup}\n{command} event(1)")
    follow(note)
    assert ends() == [(0, 4), (9, None)]
    session.run("frame change default")
    assert not warned(f"{command} event(0)")


@pytest.mark.parametrize("ids", [["a", "", "", "b", " "], [1, nan, nan, 2, nan]])
def test_ids_on_first_rows_only(load, warned, follow, ends, ids):
    session = load(id=ids, t=[1, 2, 3, 1, 5], result=[0, 0, 1, 0, 0], arm=[1, nan, nan, 0, nan])
    (note,) = warned("stintbuild if t > 1, id(id) time(t) status(result) event(1)")
    assert ends() == [(2, 3), (5, None)]
    assert (session.data["id"].values.tolist(), session.data["arm"].values.tolist()) == (ids[::3], [1, 0])
    follow(note)
    assert ends() == [(2, 3), (5, None)]
    assert not session.state.frames["default"]["id"].missing().any()


@pytest.mark.parametrize(
    ("ids", "times"),
    [
        ([1, 2, nan, nan, nan], [1, 1, 2, 3, 4]),  # Sorted by ID.
        ([1, 1, nan, 2, 2], [1, 2, 3, 1, 2]),
        ([1, nan, nan, 2, nan], [1, 5, 1, 1, 2]),  # A subject with no ID at all.
    ],
)
def test_an_id_is_not_guessed(load, refused, ids, times):
    load(id=ids, t=times, result=[0, 0, 1, 0, 1])
    assert "if" not in str(refused(f"{LONG} event(1)", "id is empty in row")).split()


def test_ids_that_differ_in_capitals_or_spaces(load, warned, follow, ends):
    load(id=["P 1", "p1 ", "P2", "1.1", "1.10"], t=[1, 2, 3, 4, 5], result=[0, 1, 0, 0, 1])
    (note,) = warned(f"{LONG} event(1)")
    assert '"P 1" and "p1 "' in note.text
    assert ends() == [(4, None), (0, 5), (1, 2), (3, None)]
    for _ in range(2):
        follow(note)
        assert ends() == [(4, None), (0, 5), (1, None), (3, None), (0, 2)]


def test_like_ids_with_visits_at_one_time_stay_apart(load, warned, follow, ends):
    load(id=["aB", "aB", "ab", "ab"], t=[1, 2, 1, 3], result=[0, 0, 0, 1])
    (note,) = warned(f"{LONG} event(1)")
    assert ends() == [(2, None), (1, 3)]
    follow(note)
    assert ends() == [(2, 3)]


@pytest.mark.parametrize(("name", "times"), [("lbtestcd", [3, 4, 6, 7, 3, 4]), ("virus", [3, 3, 6, 6, 3, 3])])
def test_several_tests_for_each_subject(load, warned, follow, ends, name, times):
    columns = {"entry": [1, nan, nan, nan, 1, nan], "arm": ["A", "", "", "", "B", ""]}
    tests = {name: ["HCV", "HIV"] * 3}
    session = load(id=[1, 1, 1, 1, 2, 2], t=times, result=[1, 0, 1, 1, 1, 0], **columns, **tests)
    note = warned(f"{LONG} entry(entry) event(1) frame(mine)")[0]
    assert f'if {name} == "HCV"' in note.text
    follow(note, "Only HIV")
    assert ends() == [(times[1] - 1, times[3] - 1), (times[5] - 1, None)]
    assert session.data["arm"].values.tolist() == ["A", "B"]


@pytest.mark.parametrize("option", ["", "id(patient_id)"])
def test_a_patient_listed_twice(load, warned, follow, ends, option):
    load(patient_id=["a", "a", "A ", "b", ""], neg=[1, 1, 1, 2, 3], pos=[4, 4, 4, nan, nan])
    note = warned(f"stintbuild if _n > 1, lastnegative(neg) firstpositive(pos) {option}")[0]
    assert "patient_id repeats an earlier row's ID in row 3" in note.text
    for _ in range(2):
        follow(note)
        assert ends() == [OUT, (1, 4), OUT, (2, None), (3, None)]


def test_repeated_rows_that_differ(load, warned, follow, ends):
    rows = {"id": [1, 1, 2, 2], "neg": [1, 2, 3, 4], "pos": [5, nan, 6, 7]}
    load(**rows)
    (note,) = warned(ENDS)
    assert ("Their intervals differ" in note.text, note.remedies) == (True, ())
    load(**rows, eye=["L", "R"] * 2)
    assert not warned(ENDS)
    load(**rows, paramcd=["OS", "PFS"] * 2)
    follow(warned(ENDS)[0], "Only PFS")
    assert ends() == [OUT, (2, None), OUT, (4, 7)]


def test_an_event_that_only_another_variable_records(load, warned, follow, ends):
    rows = {"neg": [1, 2, 3, 4, 5], "pos": [5, 6, nan, nan, nan]}
    load(**rows, died=[1, 1, 1, 0, 0], treated=[1, 1, 1, 0, 0])
    assert not warned(ENDS)
    load(**rows, hiv=["Positive"] * 3 + ["Negative"] * 2)
    (note,) = warned(ENDS)
    follow(note)
    assert ends() == [(1, 5), (2, 6), OUT, (4, None), (5, None)]


def test_results_of_a_measured_test_among_the_others(load, refused, ends):
    results = ["NEG", "POS", *map(str, range(200))]
    session = load(id=[1] * 202, t=range(1, 203), result=results, lbtestcd=["HIV"] * 2 + ["CD4"] * 200)
    refused(f"{LONG} event(pos)", "choose the rows of one with if")
    session.run(LONG.replace(",", ' if lbtestcd == "HIV",') + " event(pos)")
    assert ends() == [(1, 2)]
