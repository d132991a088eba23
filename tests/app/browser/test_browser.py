import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QLineEdit

from app.browser.cells import literal
from app.browser.model import MISSING, DataModel
from app.browser.properties import PropertiesDialog
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.session import Session


@pytest.fixture
def pane(user, window):
    user.run("example cosmesis, clear")
    user.choose("View", "Data")
    return window.data


def type_in(user, pane, row, column, text):
    pane.grid.go_to(row, column)
    user.press(pane.grid, "F2")
    editor = next(box for box in pane.grid.findChildren(QLineEdit) if box.isVisible())
    user.qtbot.keyClicks(editor, text)
    user.qtbot.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()
    user.wait()


def paste(user, pane, text):
    QApplication.clipboard().setText(text)
    user.press(pane.grid, "Ctrl+V")


def from_heading(user, pane, column, title):
    header = pane.grid.horizontalHeader()
    header.customContextMenuRequested.emit(QPoint(header.sectionViewportPosition(column) + 9, 5))
    user.choose(title, start=QApplication.activePopupWidget())


def assert_history_gives_the_data(user):
    replay = Session()
    replay.run("\n".join(user.bench.history))
    assert replay.to_dataframe().equals(user.bench.session.to_dataframe())


def test_labels_and_missing_values_are_shown(user, pane):
    user.run("replace rtime = .a in 1", "replace rtime = . in 2")
    assert [pane.cells.index(row, 3).data() for row in range(3)] == [".a", MISSING, "8"]
    assert pane.cells.index(0, 1).data() == "Radiotherapy"
    user.click(pane.labels, QPoint(6, pane.labels.height() // 2))
    assert pane.cells.index(0, 1).data() == "0"


def test_a_million_rows_are_painted_without_visiting_them(user, pane, monkeypatch):
    user.run("clear", "set obs 1000000", "generate x = _n")
    visited = set()
    real = DataModel.text
    monkeypatch.setattr(DataModel, "text", lambda self, *cell: visited.add(cell) or real(self, *cell))
    pane.grid.selectColumn(0)
    pane.grid.scrollToBottom()
    pane.grab()
    assert (999_999, 0) in visited
    assert len(visited) < 100


def test_typing_in_a_cell_is_a_command_that_can_be_undone(user, pane):
    type_in(user, pane, 2, 2, "2,5")
    assert pane.grid.currentIndex().row() == 3
    type_in(user, pane, 0, 1, "radiotherapy + chemotherapy")
    assert user.bench.history[1:] == ("replace ltime = 2.5 in 3", "replace treat = 1 in 1")
    user.press(pane.grid, "Ctrl+Z")
    assert (user.data["treat"].values[0], user.data["ltime"].values[2]) == (0, 2.5)


def test_an_edit_under_a_filter_goes_to_the_right_row(user, pane):
    pane.filter.setText("id > 90")
    user.press(pane.filter, "Return")
    assert pane.count.text() == "4 of 94 rows"
    type_in(user, pane, 1, 2, "77")
    assert user.data["id"].values[user.data["ltime"].values == 77].tolist() == [92]


def test_an_edit_that_waits_behind_a_sort_is_refused(user, pane):
    user.bench.submit("gsort -id")
    pane.cells.setData(pane.cells.index(0, 2), "77")
    user.wait()
    assert "rows moved" in pane.problem.text()
    assert 77 not in user.data["ltime"].values


def test_a_filter_reads_a_decimal_comma_as_a_cell_does(user, pane):
    pane.filter.setText("id > 90,5")
    user.press(pane.filter, "Return")
    assert pane.count.text() == "4 of 94 rows"
    pane.filter.setText("id < 1,500")
    user.press(pane.filter, "Return")
    assert "Write 1.500 or 1500" in pane.problem.text()


def test_a_bad_filter_is_explained(user, pane):
    pane.filter.setText("ltme > 3")
    user.press(pane.filter, "Return")
    assert "Did you mean ltime?" in pane.problem.text()
    assert pane.cells.rowCount() == 94


def test_a_pasted_block_grows_the_data_in_one_step(user, pane):
    pane.grid.go_to(93, 2)
    paste(user, pane, '1.5\tNA\t$a `b\'\r\n2\t3e1\t"say ""hi"""\r\n')
    assert np.array_equal(user.data["rtime"].values[93:], [np.nan, 30], equal_nan=True)
    assert user.data["var1"].values[92:].tolist() == ["", "$a `b'", 'say "hi"']
    assert_history_gives_the_data(user)
    user.choose("Edit", "Undo Paste")
    assert (len(user.data), len(user.data.columns)) == (94, 4)


def test_a_block_with_one_bad_cell_changes_nothing(user, pane):
    before = user.data
    pane.grid.go_to(0, 2)
    paste(user, pane, "1\n<5\n")
    assert user.data is before
    assert pane.problem.text().startswith('Row 2: ltime holds numbers, and "<5"')


def test_a_table_pasted_into_nothing_brings_its_headings_and_types(user, window):
    user.choose("View", "Data")
    paste(user, window.data, "Patient ID\tAge (years)\tSeen\n007\t61\t3 Apr 2021\n012\t\t2021-04-05\n")
    assert user.data.names == ("patient_id", "age_years", "seen")
    assert user.data["age_years"].label == "Age (years)"
    assert [window.data.cells.text(0, column) for column in range(3)] == ["007", "61", "03apr2021"]
    assert_history_gives_the_data(user)


def test_cells_are_copied_in_full_and_text_stays_text(user, window, qapp):
    user.run("set obs 1", "generate x = 1 / 3", "generate y = .", 'generate t = "=1+1"')
    user.choose("View", "Data")
    window.data.grid.selectAll()
    user.press(window.data.grid, "Ctrl+C")
    assert qapp.clipboard().text() == "0.3333333333333333\t\t'=1+1\n"
    user.run('replace t = ""')
    user.press(window.data.grid, "Ctrl+V")
    assert user.data["t"].values[0] == "=1+1"


def test_sorting_and_deleting_are_recorded(user, pane):
    from_heading(user, pane, 0, "Sort descending")
    from_heading(user, pane, 1, "Delete treat")
    pane.filter.setText("mod(id, 2)")
    user.press(pane.filter, "Return")
    pane.grid.selectAll()
    pane.editing.delete_rows()
    user.wait()
    assert user.data["id"].values.tolist() == list(range(94, 0, -2))
    assert_history_gives_the_data(user)


def test_find_goes_through_the_matches_and_round_again(user, pane):
    user.run("keep in 1/3", "replace treat = 1 if id != 2")
    pane.search.setText("CHEMO")
    found = []
    for _ in range(3):
        user.press(pane.search, "Return")
        found.append((pane.grid.currentIndex().row(), pane.grid.currentIndex().column()))
    assert found == [(0, 1), (2, 1), (0, 1)]


def test_properties_change_together_or_not_at_all(user, pane, window):
    user.run("generate twin = treat", "label values twin treat")
    from_heading(user, pane, 1, "Properties")
    dialog = window.findChild(PropertiesDialog)
    ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
    dialog.name.setText("arm")
    dialog.caption.setText('The "arm" $1')
    dialog.values.item(1, 1).setText("Both")
    dialog.format.setText("%12s")
    user.click(ok)
    user.wait()
    assert dialog.problem.isVisible()
    assert "treat" in user.data
    dialog.format.setText("%9.0g")
    user.click(ok)
    user.wait()
    assert user.data["arm"].label == 'The "arm" $1'
    assert (user.data.show("arm", 1), user.data.show("twin", 1)) == ("Both", "Radiotherapy + chemotherapy")


def test_text_becomes_numbers_through_properties(user, pane, window):
    user.run("tostring id, replace")
    pane.editing.open_properties("id")
    dialog = window.findChild(PropertiesDialog)
    dialog.kind.setCurrentText("Number")
    dialog.apply()
    user.wait()
    assert user.data["id"].values[:2].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("format", "typed", "meant"),
    [
        *[("%9.0g", *pair) for pair in {" 1e3": "1000", "0,125": "0.125", "1,234.5": "1234.5"}.items()],
        *[("%9.0g", typed, None) for typed in ("1,234", "inf", "1e999", "1+1", "1_0")],
        *[("%td", *pair) for pair in {"2 January 1960": "1", "1959-12-31": "-1", "": "."}.items()],
        *[("%td", typed, None) for typed in ("03/04/2021", "2021-02-30", "44289")],
        ("%tc", "1960-01-01 00:01", "60000"),
    ],
)
def test_what_is_typed_is_read_plainly_or_refused(format, typed, meant):
    column = Column("x", np.zeros(1), format=format)
    if meant:
        assert literal(Dataset.of([column]), column, typed) == meant
    else:
        with pytest.raises(UserError, match="x holds"):
            literal(Dataset.of([column]), column, typed)
