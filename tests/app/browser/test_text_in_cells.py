"""Any text survives the data browser: copying, pasting, typing and the Properties dialog."""

import pytest
from hypothesis import example, given
from lxml import html
from PySide6.QtCore import QItemSelection
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QLineEdit

from app.browser.properties import PropertiesDialog
from engine.language.scanning import quote
from engine.session import Session
from tests.hostile_text import seeded, texts


@pytest.fixture
def grid(user, window):
    user.run("set obs 2", 'generate s = ""', 'generate t = ""', "generate x = _n")
    user.choose("View", "Data")
    yield window.data.grid
    QApplication.clipboard().clear()


def copy(user, grid, first, last):
    grid.go_to(*first)
    selection = grid.selectionModel()
    block = QItemSelection(grid.cells.index(*first), grid.cells.index(*last))
    selection.select(block, selection.SelectionFlag.ClearAndSelect)
    user.press(grid, "Ctrl+C")


def paste(user, grid, row, column):
    grid.go_to(row, column)
    user.press(grid, "Ctrl+V")


def test_any_text_is_copied_and_pasted_as_it_is(user, grid):
    @seeded(25)
    @given(texts)
    @example("'=1+1")
    @example("two\r\nlines\0")
    def survives(text):
        user.run(f"replace s = {quote(text)}", 'replace t = ""')
        for rows in (1, 2):
            copy(user, grid, (0, 0), (rows - 1, 0))
            paste(user, grid, 0, 1)
            assert user.data["t"].values.tolist() == [text] * rows + [""] * (2 - rows)

    survives()
    again = Session()
    again.run("\n".join(user.bench.history))
    assert again.to_dataframe().equals(user.bench.session.to_dataframe())


def test_copied_text_is_text_in_a_new_variable(user, grid):
    user.run('replace t = "1.50"')
    copy(user, grid, (0, 0), (1, 1))
    paste(user, grid, 0, 2)
    assert user.data.columns[3].values.tolist() == ["1.50"] * 2


def test_a_spreadsheets_cell_of_two_lines_keeps_them(user, grid):
    QApplication.clipboard().setText('"two\nlines"\t5" tall\u2028\r\n')
    paste(user, grid, 0, 0)
    assert (user.data["s"].values[0], user.data["t"].values[0]) == ("two\nlines", '5" tall\u2028')


def test_a_spreadsheet_is_told_which_cells_are_text(user, grid):
    user.run('replace s = "1-2"', 'replace t = "007"', "replace x = 22000", "format x %td")
    copy(user, grid, (0, 0), (0, 2))
    cells = html.fromstring(QApplication.clipboard().mimeData().html()).findall(".//td")
    assert [(cell.text, "@" in cell.get("style")) for cell in cells[:2]] == [("1-2", True), ("007", True)]
    assert float(cells[2].get("x:num")) == 43916


def test_any_text_can_be_typed_in_a_cell(user, grid):
    @seeded(25)
    @given(texts)
    def arrives(text):
        grid.go_to(0, 0)
        user.press(grid, "F2")
        editor = next(box for box in grid.findChildren(QLineEdit) if box.isVisible())
        editor.setText(f"a{text}")
        user.press(editor, "Return")
        QApplication.processEvents()
        user.wait()
        assert user.data["s"].values[0] == f"a{text}"

    arrives()


def test_properties_take_any_text_and_leave_the_rest_alone(user, window, grid):
    @seeded(15)
    @given(texts)
    @example("a" * 40_000)
    @example("\ufffe")
    def arrives(text):
        user.bench.submit(f'label define codes 1 {quote(text)} 2 "b", replace')
        user.run("label values x codes")
        dialog = PropertiesDialog(user.bench, "x", window)
        dialog.caption.setText(f"a{text}")
        dialog.values.item(1, 1).setText(f"b{text}")
        dialog.findChild(QDialogButtonBox).accepted.emit()
        user.wait()
        assert user.data["x"].label == f"a{text}"
        assert user.data.value_labels["codes"] == {1: text, 2: f"b{text}"}

    arrives()
