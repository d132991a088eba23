"""What a screen reader is told, and what Tab can reach, in every part of the window and every dialog."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import QApplication, QHeaderView, QRadioButton, QTabWidget, QWidget

from dialogs.importing import import_line
from engine.runtime.registry import all_commands
from resources.examples import EXAMPLES

FIT = ("example ascites, clear", "stintcox i.treat age, interval(ltime rtime)", "stcurve, survival")


def controls_of(window):
    return [
        widget
        for widget in window.findChildren(QWidget)
        if widget.isVisible()
        and widget.isEnabled()
        and widget.window() is window
        and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and not widget.focusProxy()
        and not isinstance(widget, QHeaderView)
    ]


def unnamed(window):
    """Qt gives a list box's value as its name on some systems, so that must have a name of its own."""

    def name(control):
        told = QAccessible.queryAccessibleInterface(control).text(QAccessible.Text.Name)
        return control.accessibleName() if control.inherits("QComboBox") else told

    return [(type(c).__name__, type(c.parent()).__name__) for c in controls_of(window) if not name(c)]


def out_of_reach(dialog):
    """Radio buttons are one stop, and the arrow keys do the rest."""
    controls, reached = controls_of(dialog), set()
    for _ in range(2 * len(controls)):
        dialog.focusNextPrevChild(True)
        reached.add(dialog.focusWidget())
    return [c for c in controls if c not in reached and not isinstance(c, QRadioButton)]


def test_the_panes_and_the_other_windows_name_their_controls(user, window, qtbot):
    assert (unnamed(window), out_of_reach(window)) == ([], [])
    user.run(*FIT)
    for tab in range(3):
        window.go_to_tab(tab)
        if tab == 2:
            window.graphs.pane.edit_action.trigger()
        QApplication.processEvents()
        assert (unnamed(window), out_of_reach(window)) == ([], [])
    window.help.show_manual()
    window.editor.present()
    window.open_dialog(import_line(EXAMPLES["clinic"].data))
    preview = user.dialog("import excel")
    qtbot.waitUntil(lambda: not preview.is_reading, timeout=60_000)
    assert [unnamed(other) for other in (window.help, window.editor, preview)] == [[], [], []]
    assert out_of_reach(preview) == []


def test_tab_reaches_the_buttons_of_a_graph(user, window):
    user.run(*FIT)
    window.go_to_tab(2)
    QApplication.processEvents()
    pane = window.graphs.pane
    assert pane.toolbar.widgetForAction(pane.export_action) in controls_of(window)


@pytest.mark.parametrize("menu", ["Data", "Graphics", "Statistics"])
def test_every_control_of_every_dialog_is_named_and_reached_by_tab(user, window, menu):
    user.run(*FIT)
    for name in {command.spec.name for command in all_commands() if command.spec.menu[:1] == (menu,)}:
        window.open_dialog(name)
        dialog = user.dialog(name)
        tabs = dialog.findChild(QTabWidget)
        for tab in range(tabs.count()):
            tabs.setCurrentIndex(tab)
            assert (name, unnamed(dialog), out_of_reach(dialog)) == (name, [], [])
        dialog.reject()
