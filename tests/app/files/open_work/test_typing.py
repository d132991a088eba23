"""What is typed in the data reaches the right cell and the file, or the user is told."""

import pytest
from PySide6.QtCore import Qt

from app.browser.properties import PropertiesDialog
from tests.app.files.open_work.steps import in_file


def test_save_takes_in_the_cell_that_is_being_typed(user):
    user.run("project open a")
    user.press(user.type_in_cell(1, "x", "77"), "Ctrl+S")
    assert in_file("a.intervale") == [1, 77, 3]
    assert not user.window.isWindowModified()


def test_saving_the_data_takes_in_the_cell_that_is_being_typed(user, tmp_path):
    user.run("use a")
    user.type_in_cell(0, "x", "77")
    user.files = [tmp_path / "c.dta"]
    user.choose("File", "Save data")
    assert in_file("c.dta") == [77, 2, 3]


def test_closing_asks_about_the_cell_that_is_being_typed(user, window, qtbot):
    user.run("project open a")
    user.type_in_cell(1, "x", "77")
    user.answers = ["Save"]
    window.close()
    qtbot.waitUntil(window.isHidden)
    assert in_file("a.intervale") == [1, 77, 3]


def test_a_cell_that_cannot_be_entered_keeps_the_window_open(user, window):
    user.run("project open a")
    user.type_in_cell(1, "x", "7o")
    window.close()
    user.wait()
    assert window.isVisible() and '"7o" is not one' in window.data.problem.text()
    assert window.close()


def test_typing_goes_on_when_a_command_moves_the_cell(user, window, qtbot):
    user.run("use a")
    user.type_in_cell(0, "x", "7")
    user.bench.submit("gsort -x\ngenerate first = 0\norder first")
    user.wait()
    editor = window.data.grid.indexWidget(window.data.grid.currentIndex())
    qtbot.keyClicks(editor, "8")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: user.data["x"].values.tolist() == [3, 2, 78])


@pytest.mark.parametrize("opening", ["use b, clear", "project open b, clear", "project open a, clear"])
def test_an_edit_made_while_a_file_opens_does_not_land_on_it(user, window, gate, opening):
    user.run("project open a")
    user.bench.submit(f"demo\n{opening}")
    user.type_in_cell(0, "x", "77", enter=True)
    gate.set()
    user.wait()
    assert 77 not in user.data["x"].values
    assert "Other data were opened" in window.data.problem.text()


def test_properties_that_were_begun_before_a_file_opened_do_not_land_on_it(user, window):
    user.run("use a")
    window.data.editing.open_properties("x")
    dialog = window.findChild(PropertiesDialog)
    dialog.caption.setText("Age")
    user.run("use b")
    dialog.apply()
    user.wait()
    assert (user.data["x"].label, dialog.problem.text()[:22]) == ("", "Other data were opened")


def test_a_very_long_cell_is_not_cut_by_editing_it(user, window, qtbot):
    user.run("use a", f'generate note = "{"a" * 30_000}"', "replace note = note + note")
    grid = window.data.grid
    window.go_to_tab(1)
    grid.go_to(0, 2)
    user.press(grid, "F2")
    qtbot.keyClick(editor := grid.indexWidget(grid.currentIndex()), Qt.Key.Key_End)
    qtbot.keyClicks(editor, "b")
    grid.finish_typing()
    user.wait()
    assert user.data["note"].values[0] == "a" * 60_000 + "b"


def test_a_refusal_is_not_hidden_by_the_next_edit(user, window, gate):
    user.run("use a")
    user.bench.submit("demo")
    user.type_in_cell(0, "x", "1,234", enter=True)
    user.type_in_cell(1, "x", "9", enter=True)
    gate.set()
    user.wait()
    assert user.data["x"].values.tolist() == [1, 9, 3] and "1,234" in window.data.problem.text()
