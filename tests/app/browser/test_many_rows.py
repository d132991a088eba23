"""An edit of many filtered rows is one step, and a line or a few in History."""

import numpy as np
import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtWidgets import QApplication

from engine.errors import UserError
from engine.session import Session

SETUP = (
    "set obs 600",
    "generate id = _n",
    "generate odd = mod(_n, 2)",
    'generate s = cond(odd, "\\$US // a", "b")',
    "generate seen = 22000",
    "format seen %td",
)


@pytest.fixture
def pane(user, window):
    user.run(*SETUP)
    user.choose("View", "Data")
    return window.data


def select(user, pane, condition, rows=None, columns=(0, 3)):
    """Returns the ids of the selected rows."""
    pane.filter.setText(condition)
    user.press(pane.filter, "Return")
    first, last = rows or (0, pane.cells.rowCount() - 1)
    block = QItemSelection(pane.cells.index(first, columns[0]), pane.cells.index(last, columns[1]))
    pane.grid.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)
    return user.data["id"].values[pane.cells.positions()[first : last + 1]]


def new_lines(user):
    user.wait()
    replay = Session()
    replay.run("\n".join(user.bench.history))
    assert replay.to_dataframe().equals(user.bench.session.to_dataframe())
    return list(user.bench.history[len(SETUP) :])


def assert_only_these_went(user, ids):
    assert np.array_equal(user.data["id"].values, np.setdiff1d(np.arange(1, 601), ids))


@pytest.mark.parametrize(
    ("condition", "rows", "line"),
    [
        ("odd", None, "drop if odd"),
        ("odd | id > 500", (10, 200), "drop if odd | id > 500 in 21/401"),
        ("mod(_n, 3) == 0 & odd[_n - 1]", None, "drop if mod(_n, 3) == 0 & odd[_n - 1]"),
        ('s == "$US // a"', None, 'drop if s == "\\$US // a"'),
        ("id > 100", (0, 9), "drop in 101/110"),
        ("", (4, 4), "drop in 5"),
    ],
)
def test_deleting_filtered_rows_is_one_line(user, pane, condition, rows, line):
    ids = select(user, pane, condition, rows)
    pane.editing.delete_rows()
    assert new_lines(user) == [line]
    assert_only_these_went(user, ids)


def test_rows_of_a_random_filter_are_deleted_by_their_numbers(user, pane):
    ids = select(user, pane, "runiform() < 0.5")
    pane.editing.delete_rows()
    (line,) = new_lines(user)
    assert line.startswith("drop, rows(")
    assert_only_these_went(user, ids)


def test_the_selected_rows_go_though_a_waiting_command_changes_what_the_filter_reads(user, pane):
    ids = select(user, pane, "odd")
    user.bench.submit("replace odd = !odd")
    pane.editing.delete_rows()
    assert len(new_lines(user)) == 2
    assert_only_these_went(user, ids)


def test_filling_filtered_rows_is_one_readable_line(user, pane):
    select(user, pane, "odd", columns=(3, 3))
    QApplication.clipboard().setText("2021-04-03")
    user.press(pane.grid, "Ctrl+V")
    assert new_lines(user) == ["replace seen = td(03apr2021) if odd"]
    assert user.data["seen"].values[:2].tolist() == [22373, 22000]


@pytest.mark.parametrize(
    ("condition", "lines"),
    [("odd == 1", 4), ("od == 1 & id < 500", 6), ("odd[_n - 1] < . & id != 7", 6), ("odd[_n - 1] < .", 6)],
)
def test_clearing_what_the_filter_reads_clears_just_the_selected_cells(user, pane, condition, lines):
    selected = np.isin(user.data["id"].values, select(user, pane, condition))
    user.press(pane.grid, "Del")
    assert len(new_lines(user)) == lines
    assert user.data.names == ("id", "odd", "s", "seen")
    assert all(np.array_equal(column.missing(), selected) for column in user.data.columns)


def test_a_value_that_one_variable_cannot_take_fills_nothing(user, pane):
    before = user.data
    select(user, pane, "odd")
    QApplication.clipboard().setText("5")
    user.press(pane.grid, "Ctrl+V")
    assert user.data is before
    assert "seen holds dates" in pane.problem.text()


def test_a_very_long_line_of_history_is_recalled_whole(user, window, pane):
    user.run("set obs 9000", "replace id = _n")
    select(user, pane, "mod(id, 2)", columns=(1, 1))
    QApplication.clipboard().setText("1234567\n" * 4500)
    user.press(pane.grid, "Ctrl+V")
    line = new_lines(user)[-1]
    with user.qtbot.waitSignal(window.history.editor_requested) as sent:
        window.history.activated.emit(window.history.lines.index(len(SETUP) + 2))
    assert sent.args == [line]
    window.editor.hide()


@pytest.mark.parametrize(
    "line", ["drop, rows(0)", "drop, rows(2/9)", "drop, rows(3/2)", "drop, rows(a)", "drop x, rows(1)"]
)
def test_drop_refuses_a_bad_list_of_rows(line):
    session = Session()
    session.run("set obs 5\ngenerate x = _n")
    with pytest.raises(UserError, match=r"rows\(\)"):
        session.run(line)
