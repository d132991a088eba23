"""stset and streset on tiny, unsorted data worked by hand."""

import numpy as np
import pytest

from engine.errors import Code, UserError
from engine.output.table import Table
from engine.output.text import as_text

NAN = np.nan


def spans(session):
    """(t0, t, d) of each row, or None if it is left out."""
    columns = (session.data.numbers(name).tolist() for name in ("_st", "_t0", "_t", "_d"))
    return [tuple(row) if used else None for used, *row in zip(*columns, strict=True)]


def reasons(entry):
    return {
        row.cells[0]: row.cells[2] for block in entry.blocks if isinstance(block, Table) for row in block.rows
    }


@pytest.fixture
def histories(load):
    """Subject 1 has the events 1, 2, 3, 2 at 2, 5, 9 and 12; subject 2 has 0 and 1 at 4 and 8."""
    return load(
        id=[1, 2, 1, 1, 2, 1], t=[9, 8, 2, 12, 4, 5], event=[3, 1, 1, 2, 0, 2], born=[1, 3, 1, 1, 3, 1]
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", [None, (4, 8, 0), (0, 2, 0), None, (0, 4, 0), (2, 5, 1)]),
        ("exit(time .)", [(5, 9, 0), (4, 8, 0), (0, 2, 0), (9, 12, 1), (0, 4, 0), (2, 5, 1)]),
        ("exit(time 4.5)", [None, (4, 4.5, 0), (0, 2, 0), None, (0, 4, 0), (2, 4.5, 0)]),
        ("exit(event==3)", [(5, 9, 0), (4, 8, 0), (0, 2, 0), None, (0, 4, 0), (2, 5, 1)]),
        ("exit(event==3 time 7)", [(5, 7, 0), (4, 7, 0), (0, 2, 0), None, (0, 4, 0), (2, 5, 1)]),
        ("exit(time 7 event==3)", [(5, 7, 0), (4, 7, 0), (0, 2, 0), None, (0, 4, 0), (2, 5, 1)]),
        ("origin(time born) scale(2)", [None, (0.5, 2.5, 0), (0, 0.5, 0), None, (0, 0.5, 0), (0.5, 2, 1)]),
        ("origin(born)", [None, (1, 5, 0), (0, 1, 0), None, (0, 1, 0), (1, 4, 1)]),
        ("origin(event==1)", [None, None, None, None, None, (0, 3, 1)]),
        ("enter(t - 1)", [None, (4, 8, 0), (1, 2, 0), None, (3, 4, 0), (2, 5, 1)]),
        ("origin(min)", [None, (3, 7, 0), (0, 1, 0), None, (0, 3, 0), (1, 4, 1)]),
        ("enter(time born + 2)", [None, (5, 8, 0), None, None, None, (3, 5, 1)]),
        ("enter(event==3)", [None, None, None, (9, 12, 1), None, None]),
        ("if(t != 2)", [None, (4, 8, 0), None, None, (0, 4, 0), (2, 5, 1)]),
        ("ever(event==3)", [None, None, (0, 2, 0), None, None, (2, 5, 1)]),
        ("never(event==3)", [None, (4, 8, 0), None, None, (0, 4, 0), None]),
        ("after(event==1)", [None, (4, 8, 0), (0, 2, 0), None, None, (2, 5, 1)]),
        ("before(event==1)", [None, None, None, None, (0, 4, 0), None]),
    ],
)
def test_histories(histories, options, expected):
    histories.run(f"stset t, id(id) failure(event==2) {options}")
    assert spans(histories) == expected
    histories.run("streset")
    assert spans(histories) == expected
    histories.run(histories.run("stset").blocks[0].text)
    assert spans(histories) == expected


def test_rows_left_out_by_if_leave_no_gap(histories):
    histories.run("stset t if t != 2, id(id) failure(event==2)")
    assert spans(histories)[5] == (0, 5, 1)


def test_bad_times_are_reported_by_row(load):
    session = load(t=[3, 0, NAN, -1, 5], start=[0, 0, 0, NAN, 6])
    entry = session.run("stset t")
    assert reasons(entry) == {"t is missing": "row 3", "t is zero or negative": "rows 2 and 4"}
    assert "check rows 2, 3 and 4" in as_text(entry.blocks)
    assert reasons(session.run("stset t, enter(start)")) == {
        "t is missing": "row 3",
        "The time of entry is missing (start)": "row 4",
        "Exit on or before entry": "rows 2 and 5",
    }


def test_overlaps_and_gaps(load):
    session = load(id=["a", "a", "a", "b", "b", "", "c"], t0=[0, 3, 8, 0, 1, 0, 4], t=[4, 6, 9, 2, 2, 1, 4])
    assert reasons(session.run("stset t, id(id) time0(t0) exit(time .)")) == {
        "id is missing": "row 6",
        "Exit on or before entry (t ≤ t0)": "row 7",
        "Records of one subject end at the same t": "rows 4 and 5",
        "Overlaps the subject's previous record": "row 2",
    }
    session.run("stdescribe")
    assert [session.evaluate(f"r({name})") for name in ("N_sub", "N_gap", "gap", "tr", "N_fail")] == [
        1,
        1,
        4,
        5,
        2,
    ]


def test_stdescribe_stores_gaps_under_statas_names(load):
    # The gaps are 1, 2 and 6. Subject 4 enters late, which is no gap.
    session = load(id=[3, 1, 2, 4, 1, 3, 2], t0=[9, 0, 4, 5, 2, 0, 0], t=[10, 1, 7, 8, 5, 3, 2])
    session.run("stset t, id(id) time0(t0) exit(time .)\nstdescribe")
    expected = {"N_gap": 3, "gap": 9, "gap_min": 1, "gap_mean": 3, "gap_med": 2, "gap_max": 6}
    assert {name: session.evaluate(f"r({name})") for name in expected} == expected


def test_a_record_inside_a_much_longer_one_is_an_overlap(load):
    session = load(id=[1, 1, 1], t0=[0, 2, 6], t=[10, 4, 8], d=[1, 0, 0])
    assert reasons(session.run("stset t, id(id) time0(t0) failure(d)")) == {
        "Overlaps the subject's previous record": "row 1"
    }


def test_text_and_doubtful_event_codes(load):
    session = load(t=[1, 2, 3], state=["Dead", "Alive", "Died of it"], code=[1, 2, NAN])
    session.run('stset t, failure(state=="Dead" "Died of it")')
    assert session.data.numbers("_d").tolist() == [1, 0, 1]
    with pytest.raises(UserError, match='state=="Dead"'):
        session.run("stset t, failure(state)")
    text = " ".join(as_text(session.run("stset t, failure(code)").blocks).split())
    assert "Every value of code counts as a failure" in text and "code is missing in row 3" in text
    text = as_text(session.run("replace code = 0 in 3\nstset t, failure(code)").blocks)
    assert "1 and 2 of code all count as failures" in text


def test_weights(load):
    session = load(id=[1, 1, 2, 3, 4], t=[1, 2, 3, 4, 5], w=[1, 2, 0, -1, 2.5])
    assert list(reasons(session.run("stset t [pw=w], id(id)")).values()) == ["row 4", "row 3", "rows 1 and 2"]
    with pytest.raises(UserError, match="whole numbers, and w is not in row 5"):
        session.run("stset t [fw=w]")


@pytest.mark.parametrize(
    "command", ["stcox t", "sts list", "sts graph", "stsum", "stsplit p, at(1)", "streset", "stset"]
)
def test_data_that_are_not_stset_get_the_offer(load, command):
    session = load(t=[1, 2])
    session.run("stset t\nstset, clear")
    assert session.data.names == ("t",)
    with pytest.raises(UserError, match="not stset") as caught:
        session.run(command)
    assert (caught.value.offer, caught.value.code) == ("stset", Code.NOT_STSET)


def test_settings_outlast_a_file_and_a_new_name(histories):
    histories.run("stset t, id(id) failure(event==2) origin(born) exit(time 7) scale(2)")
    before = spans(histories)
    histories.run("save st.dta\nuse st.dta, clear\nrename id patient\nrename t day\nstreset")
    assert spans(histories) == before


def test_edited_times_are_noticed(histories):
    histories.run("stset t\nreplace _t = 0 in 3")
    with pytest.raises(UserError, match="in row 3 have changed"):
        histories.run("sts list")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("stset, id(id)", "Name the time variable"),
        ("stset t in 1/2", "with if, not in"),
        ("stset t, enter(failure)", "cannot be used here"),
        ('stset t, origin(time "a")', "is text"),
        ("stset t, scale(0)", "above zero"),
        ("stset t, failure(event==)", "values"),
        ("stset t, exit(nothing==1)", "no variable nothing"),
    ],
)
def test_refusals(histories, command, message):
    with pytest.raises(UserError, match=message):
        histories.run(command)
    assert "_st" not in histories.data
