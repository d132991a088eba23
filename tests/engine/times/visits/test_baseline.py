"""Which of a subject's values stands for the one at entry."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

nan = np.nan
LONG = "stintbuild, id(id) time(t) status(result) event(1)"
WITH_ENTRY = {"id": [1, 1, 1, 2, 2, 3, 3], "t": [0, 3, 6, 0, 3, 0, 3], "result": [0, 0, 1, 0, 1, 0, 0]}
NO_ENTRY = {"id": [1, 1, 2, 3, 3], "t": [3, 6, 3, 3, 6], "result": [0, 1, 1, 0, 0]}


def test_the_last_value_up_to_entry_is_taken(load):
    times, cd4 = [3, -9, -2, 0, 0, -1, 4], [1, 2, 3, nan, 5, 6, 7]
    session = load(id=[1, 1, 1, 1, 2, 2, 2], t=times, result=[1, 0, 0, 0, 0, 0, 0], cd4=cd4)
    session.run(LONG)
    assert session.data["cd4"].values.tolist() == [3, 5]


@pytest.mark.parametrize("order", ["", "sort t", "gsort -cd4"])
def test_an_undated_baseline_row(load, warned, order):
    rows = {"id": [1, 1, 1, 2, 2], "t": [nan, 13, 16, nan, 13], "result": [nan, 0, 1, nan, 0]}
    session = load(**rows, entry=[10, nan, nan, 10, nan], cd4=[500, 300, 100, 600, nan])
    assert not warned(f"{order}\n{LONG} entry(entry)")
    assert session.data["cd4"].values.tolist() == [500, 600]


def test_an_undated_row_is_the_baseline_only_above_the_visits(load):
    rows = {"id": [1, 1, 2, 2], "t": [nan, 3, 3, nan], "result": [nan, 1, 0, nan]}
    session = load(**rows, cd4=[500, 300, 600, 50])
    session.run(f"{LONG} baseline(entry)")
    assert_array_equal(session.data["cd4"].values, [500, nan])


def test_a_value_written_once_at_the_positive_visit(load, warned, follow):
    session = load(**WITH_ENTRY, cd4=[500, nan, nan, nan, 120, 450, nan])
    (note,) = warned(LONG)
    assert "cd4 for 1 subject (row 5; from the positive visit" in note.text
    assert session.data["cd4"].values.tolist() == [500, 120, 450]
    (note,) = (block for block in follow(note).blocks if getattr(block, "remedies", ()))
    assert_array_equal(session.data["cd4"].values, [500, nan, 450])
    follow(note, "Use the later")
    assert session.data["cd4"].values.tolist() == [500, 120, 450]


def test_a_changing_value_is_left_empty_where_others_have_a_baseline(load, warned):
    session = load(**WITH_ENTRY, cd4=[500, 400, 300, 200, 120, 450, 440])
    session.run("drop in 4")
    (note,) = warned(LONG)
    assert note.text.startswith("Left empty")
    assert_array_equal(session.data["cd4"].values, [500, nan, 450])
    assert warned(f"frame change default\n{LONG} baseline(first)")
    assert session.data["cd4"].values.tolist() == [500, 120, 450]


def test_a_study_with_no_visit_at_entry(load, warned, shown):
    session = load(**NO_ENTRY, marker=[1.5, 2.5, 3.5, 4.5, 5.5])
    (note,) = warned(LONG)
    assert "marker for 1 subject (row 3; from the positive visit" in note.text
    assert session.data["marker"].values.tolist() == [1.5, 3.5, 4.5]
    assert "no value dates from entry or before: marker" in shown(
        f"frame change default\n{LONG} baseline(entry)"
    )
    assert session.data["marker"].missing().all()


@pytest.mark.parametrize("name", ["load", "treatment", "site"])
def test_a_value_that_only_positive_visits_have(load, warned, name):
    load(**NO_ENTRY, **{name: [nan, 1, 1, nan, nan]})
    (note,) = warned(LONG)
    assert f"{name} for 2 subjects" in note.text


@pytest.mark.parametrize("rule", ["", "baseline(entry)"])
def test_constant_columns_are_carried_in_silence(load, warned, rule):
    columns = {
        "bmi": ([21, 21, 25, 30, 30], [21, 25, 30]),
        "smoker": (["yes", "", "no", "no", ""], ["yes", "no", "no"]),
        "age": ([61, nan, 47, 55, nan], [61, 47, 55]),
        "sex": (["", "F", "M", "M", ""], ["F", "M", "M"]),
    }
    others = {"visit": [1, 2, 1, 1, 2], "comments": ["", "ill", "moved", "", ""]}
    session = load(**NO_ENTRY, **others, **{name: rows for name, (rows, _) in columns.items()})
    assert not warned(f"{LONG} {rule}")
    assert [session.data[name].values.tolist() for name in columns] == [one for _, one in columns.values()]


def test_a_measurement_on_first_rows_is_carried_and_named(load, warned):
    session = load(**NO_ENTRY, cd4=[500, nan, 120, 450, nan])
    (note,) = warned(f"{LONG} baseline(entry)")
    assert "cd4 for 1 subject (row 3" in note.text
    assert session.data["cd4"].values.tolist() == [500, 120, 450]
