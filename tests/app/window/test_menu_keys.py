"""The menus as macOS uses them: the last bar over any window that has none, and its keys fired first."""

import re
import threading
from collections import Counter

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QMenuBar, QPushButton, QToolBar, QWidget

from app.help.about import show_about
from app.widgets.basic import action
from app.window.pane_window import DATA

Keys, Role = QKeySequence.StandardKey, QAction.MenuRole
DIRECT = Qt.FindChildOption.FindDirectChildrenOnly
# From Qt's qplatformtheme.cpp, for Windows, macOS, KDE and GNOME. On macOS, Ctrl is Command.
BINDINGS = {
    Keys.New: ["Ctrl+N"] * 4,
    Keys.Open: ["Ctrl+O"] * 4,
    Keys.Save: ["Ctrl+S"] * 4,
    Keys.Close: ["Ctrl+F4 Ctrl+W", "Ctrl+W Ctrl+F4", "Ctrl+W", "Ctrl+W"],
    Keys.Undo: ["Ctrl+Z Alt+Backspace", "Ctrl+Z", "Ctrl+Z F14", "Ctrl+Z F14"],
    Keys.Redo: ["Ctrl+Y Ctrl+Shift+Z Alt+Shift+Backspace", *["Ctrl+Shift+Z"] * 3],
    Keys.Cut: ["Ctrl+X Shift+Del", "Ctrl+X Meta+K", *["Ctrl+X F20 Shift+Del"] * 2],
    Keys.Copy: ["Ctrl+C Ctrl+Ins", "Ctrl+C", *["Ctrl+C F16 Ctrl+Ins"] * 2],
    Keys.Paste: ["Ctrl+V Shift+Ins", "Ctrl+V Meta+Y", *["Ctrl+V F18 Shift+Ins Ctrl+Shift+Ins"] * 2],
    Keys.SelectAll: ["Ctrl+A"] * 4,
    Keys.Find: ["Ctrl+F"] * 4,
    Keys.Back: ["Alt+Left Backspace", "Ctrl+[ Ctrl+Left", "Alt+Left", "Alt+Left"],
}


def entries(menu):
    for entry in menu.actions():
        yield entry
        # QAction.menu() would hand the menu to Python, which then deletes it.
        for below in menu.findChildren(QMenu, options=DIRECT):
            if below.menuAction() is entry:
                yield from entries(below)


def words(entry):
    return entry.text().replace("&", "")


class Mac:
    """Routes keys as Qt's Cocoa plugin does, in qcocoamenubar.mm and qcocoansmenu.mm."""

    def __init__(self, user):
        self.user, self._bar = user, user.window.menuBar()

    def focus(self, widget):
        widget.window().activateWindow()
        self.user.qtbot.waitUntil(lambda: QApplication.activeWindow() is widget.window())
        widget.setFocus()
        self._bar = widget.window().findChild(QMenuBar, options=DIRECT) or self._bar

    def press(self, keys):
        sequence, focus = QKeySequence(keys), QApplication.focusWidget()
        claim = QKeyEvent(QEvent.Type.ShortcutOverride, sequence[0].key(), sequence[0].keyboardModifiers())
        claim.ignore()
        QApplication.sendEvent(focus, claim)
        fired = [entry for entry in entries(self._bar) if entry.isEnabled() and entry.shortcut() == sequence]
        if fired and not claim.isAccepted():
            fired[0].trigger()
        else:
            self.user.qtbot.keySequence(focus, sequence)

    def choose(self, title):
        next(entry for entry in entries(self._bar) if words(entry).startswith(title)).trigger()


@pytest.fixture
def mac(user, window):
    """With a cell chosen, a step to undo, and a number on the clipboard."""
    user.run("example cosmesis, clear", "drop if id > 10")
    window.go_to_tab(DATA)
    window.data.grid.go_to(0, 0)
    QApplication.clipboard().setText("77")
    return Mac(user)


def opened(window, name):
    if name == "editor":
        window.editor.present()
    elif name == "help":
        window.help.show_manual()
    elif name == "dialog":
        window.open_dialog("generate")
    elif name == "properties":
        window.data.editing.open_properties("id")
    elif name == "selftest":
        window.selftest.show()
    elif name == "dock":
        window.docks["Variables"].setFloating(True)
    else:
        show_about(window)
    (other,) = [w for w in window.findChildren(QWidget) if w.isWindow() and w.isVisible()]
    return other


def box_in(other):
    return next(box for box in other.findChildren(QLineEdit) if box.isVisible() and not box.isReadOnly())


@pytest.mark.parametrize("name", ["editor", "help", "dialog", "properties", "selftest", "dock", "about"])
def test_edit_entries_and_keys_in_another_window_leave_the_session_alone(mac, user, window, name):
    user._watch.stop()  # Or it would answer About.
    before, other = user.bench.snapshot, opened(window, name)
    mac.focus(other.findChild(QPushButton) or other)
    for entry in list(entries(window.menuBar())):
        if re.match("Undo|Redo|Cut|Copy|Paste|Select all", words(entry)):
            entry.trigger()
            user.wait()
            assert user.bench.snapshot is before, words(entry)
    for keys in ("Ctrl+Z", "Ctrl+V", "Ctrl+F", "Ctrl+1", "Ctrl+W"):
        mac.press(keys)
        user.wait()
        assert user.bench.snapshot is before, keys
    assert window.isVisible() and window.tabs.currentIndex() == DATA
    assert window.focusWidget() is not window.data.search


@pytest.mark.parametrize("name", ["help", "dialog", "selftest"])
def test_escape_closes_the_front_window_and_cancels_only_from_the_main_one(mac, user, window, name):
    other, release = opened(window, name), threading.Event()
    mac.focus(other)
    user.bench.perform("A long fit", release.wait)
    try:
        mac.press("Esc")
        assert not user.bench.cancelling and not other.isVisible()
        mac.focus(window.data.grid)
        mac.press("Esc")
        assert user.bench.cancelling
    finally:
        release.set()


@pytest.mark.parametrize("name", ["editor", "help"])
def test_a_bar_left_over_a_dialog_edits_there_and_does_nothing_else(mac, user, window, name):
    box, before = box_in(opened(window, "dialog")), user.bench.snapshot
    window.editor.add("drop in 1")
    window.editor.text.document().setModified(False)
    window.help.show_manual()
    owner = getattr(window, name)
    mac.focus(owner)
    mac.focus(box)
    mac.choose("Paste")
    for keys in ("Ctrl+R", "Ctrl+N", Keys.Close):
        mac.press(keys)
    user.wait()
    assert (box.text(), window.editor.text.toPlainText()) == ("77", "drop in 1")
    assert user.bench.snapshot is before and owner.isVisible()
    mac.focus(owner)
    mac.press(Keys.Close)
    assert not owner.isVisible()


def test_the_empty_command_box_leaves_the_key_for_the_end_of_a_line_to_the_menus(user, window):
    """On Linux that is Ctrl+E, which exports."""
    fired, keys = [], QKeySequence(Keys.MoveToEndOfLine)
    action(window, "Export", lambda: fired.append(window.command.text()), Keys.MoveToEndOfLine)
    for text in ("", "count"):
        window.command.setText(text)
        user.press(window.command, keys)
    assert fired == [""]


def test_in_the_editor_the_keys_save_and_edit_the_do_file(mac, user, window, tmp_path):
    window.editor.present()
    mac.focus(window.editor.text)
    mac.choose("Paste")
    user.files.append(tmp_path / "mine")
    mac.press("Ctrl+S")
    user.wait()
    assert (tmp_path / "mine.do").read_text() == "77\n"
    mac.choose("Undo")
    assert (window.editor.text.toPlainText(), len(user.data)) == ("", 10)


@pytest.mark.parametrize("name", ["help", "dialog", "properties"])
def test_the_edit_entries_work_in_the_box_of_another_window(mac, window, name):
    box = box_in(opened(window, name))
    mac.focus(box)
    box.setText("age")
    seen = []
    for title in ("Select all", "Paste", "Undo", "Redo", "Select all", "Cut", "Paste", "Paste"):
        mac.choose(title)
        seen.append(box.text())
    assert seen == ["age", "77", "age", "77", "77", "", "77", "7777"]


def test_undo_while_typing_in_a_cell_undoes_the_typing(mac, user, window):
    grid = window.data.grid
    mac.focus(grid)
    grid.edit(grid.currentIndex())
    cell = QApplication.focusWidget()
    cell.end(False)
    user.qtbot.keyClicks(cell, "23")
    user.choose("Edit", "Undo typing")
    assert (cell.text(), len(user.data)) == ("1", 10)


def test_undo_takes_back_typing_then_a_step_and_the_button_always_a_step(mac, user, window):
    mac.focus(window.command)
    user.qtbot.keyClicks(window.command, "count")
    user.choose("Edit", "Undo typing")
    assert (window.command.text(), len(user.data)) == ("", 10)
    user.choose("Edit", "Undo drop")
    assert len(user.data) == 94
    user.qtbot.keyClicks(window.command, "count")
    tools = window.findChild(QToolBar, "Tools")
    user.click(tools.widgetForAction(next(tool for tool in tools.actions() if tool.text() == "Redo")))
    assert (window.command.text(), len(user.data)) == ("count", 10)


def test_a_bar_inside_the_window_serves_that_window(mac, user, window):
    mac.focus(window.data.grid)
    mac.focus(box_in(opened(window, "dialog")))
    user.choose("Edit", "Undo drop")
    assert len(user.data) == 94


def test_in_the_main_window_paste_goes_where_the_focus_is(mac, user, window):
    for widget, first in ((window.history, 1), (window.data.grid, 77)):
        mac.focus(widget)
        mac.press("Ctrl+V")
        user.wait()
        assert user.data.columns[0].values[0] == first
    mac.press("Ctrl+A")
    mac.press("Ctrl+C")
    assert len(QApplication.clipboard().text().splitlines()) == 10
    mac.focus(window.command)
    QApplication.clipboard().setText("count\nlist")
    user.choose("Edit", "Paste")
    assert (window.command.text(), window.editor.text.toPlainText()) == ("", "count\nlist")


def test_only_the_clipboard_entries_are_left_to_be_known_by_their_words(window):
    for each in (window, window.editor, window.help):
        bar = [entry for entry in entries(each.menuBar()) if not entry.isSeparator()]
        guessed = [words(entry).lower() for entry in bar if entry.menuRole() == Role.TextHeuristicRole]
        assert guessed == ["cut", "copy", "paste", "select all"]


@pytest.mark.parametrize("system", range(4), ids=["Windows", "macOS", "KDE", "GNOME"])
def test_no_two_entries_of_a_window_share_a_key(window, system):
    def keys_of(entry):
        for standard, systems in BINDINGS.items():
            if entry.shortcuts() == QKeySequence.keyBindings(standard):
                return [QKeySequence(keys).toString() for keys in systems[system].split()]
        return [keys.toString() for keys in entry.shortcuts()]

    for each in (window, window.editor, window.help):
        used = Counter(
            keys for entry in {*entries(each.menuBar()), *each.actions()} for keys in keys_of(entry)
        )
        assert used["Ctrl+V"] and max(used.values()) == 1, used


def test_no_two_entries_of_an_edit_menu_share_a_letter(window):
    for each in (window, window.editor, window.help):
        edit = next(menu for menu in each.menuBar().findChildren(QMenu) if menu.title() == "&Edit")
        letters = [found[1].lower() for entry in edit.actions() if (found := re.search("&(.)", entry.text()))]
        assert len(set(letters)) == len(letters) >= 6
