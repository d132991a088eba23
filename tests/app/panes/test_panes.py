"""The menus, the command box, the side panes, help and themes."""

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
)

from app.panes.command_tree import NAME
from app.panes.completion import completions
from app.widgets import theme
from app.window.menu_bar import OWN_ENTRIES
from engine.runtime.registry import all_commands
from engine.selftest import load_checks

FIT = ("example cosmesis, clear", "stintcox i.treat, interval(ltime rtime)")


def names_in(tree):
    return {item.data(0, NAME) for item in tree.commands() if not item.isHidden()}


def test_every_command_with_a_menu_is_in_the_bar_and_the_tree(window):
    wanted = {command.spec.name for command in all_commands() if command.spec.menu}
    assert names_in(window.menu_pane.tree) == wanted
    assert {entry.objectName() for entry in window.findChildren(QAction)} >= wanted - set(OWN_ENTRIES)


def test_the_menus_are_searched_from_the_keyboard(user, window, qtbot):
    user.press(window.command, "Ctrl+K")
    qtbot.keyClicks(QApplication.focusWidget(), "interval-censored cox")
    assert "stintcox" in names_in(window.menu_pane.tree)
    assert "summarize" not in names_in(window.menu_pane.tree)
    qtbot.keyClick(window.menu_pane.search, Qt.Key.Key_Return)
    assert user.dialog("stintcox").isVisible()


def test_postestimation_lists_what_applies_to_the_model(user, window):
    curves = window.findChild(QAction, "stcurve")
    assert not (window.postestimation.isVisible() or curves.isEnabled())
    user.run(*FIT)
    listed = names_in(window.postestimation.tree)
    assert {"stcurve", "predict", "estat gofplot", "stintphplot"} <= listed
    assert not {"estat common", "estat phtest", "stphplot"} & listed
    assert curves.isEnabled()


def test_up_recalls_commands_that_failed_too(user, window, qtbot):
    user.run(FIT[0], "sumarize")
    qtbot.keyClicks(window.command, "draft")
    seen = []
    for key in (Qt.Key.Key_Up,) * 3 + (Qt.Key.Key_Down,) * 2:
        qtbot.keyClick(window.command, key)
        seen.append(window.command.text())
    assert seen == ["sumarize", FIT[0], FIT[0], "sumarize", "draft"]


def test_tab_completes_commands_variables_and_options(user, window, qtbot):
    user.run(FIT[0])
    for start in ("stmgi", "i.tr", ", interv", "lt", " rt"):
        qtbot.keyClicks(window.command, start)
        qtbot.keyClick(window.command, Qt.Key.Key_Tab)
    assert window.command.text() == "stmgintcox i.treat , interval(ltime rtime"


def test_tab_offers_a_list_when_several_words_fit(user, window, qtbot):
    window.command.setText("label v")
    user.press(window.command, "Tab")
    assert window.command.choices.stringList() == ["label values", "label variable"]
    popup = QApplication.activePopupWidget()
    qtbot.keyClick(popup, Qt.Key.Key_Down)
    qtbot.keyClick(popup, Qt.Key.Key_Return)
    assert (window.command.text(), user.bench.results) == ("label variable ", ())


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("quietly bysort treat: summarize l", ["ltime"]),
        ("stintcox, technique(e", ["em"]),
        ("list if inlist(id, r", ["rtime"]),
        ("example cos", ["cosmesis"]),
        ('display "l', []),
    ],
)
def test_completion_knows_where_it_is(session, typed, words):
    session.run(FIT[0])
    assert completions(typed, session.state)[1] == words


def test_variables_and_history_lead_to_the_command_box(user, window):
    user.run(FIT[0])
    window.variables.search.setText("first visit")
    tree = window.variables.tree
    assert [tree.topLevelItem(row).isHidden() for row in range(4)] == [True, True, True, False]
    window.command.setText("summarize")
    user.click_item(tree, tree.topLevelItem(3))
    tree.itemActivated.emit(tree.currentItem(), 0)
    assert window.command.text() == "summarize rtime "
    window.history.activated.emit(window.history.lines.index(0))
    assert window.command.text() == FIT[0]


def test_f1_opens_the_right_page_and_links_lead_on(user, window):
    user.press(window.command, "F1")
    assert window.help.view.toPlainText().startswith("The window")
    window.command.setText("stintcox i.treat")
    user.press(window.command, "F1")
    assert window.help.view.toPlainText().startswith("stintcox")
    window.help.view.anchorClicked.emit(QUrl("help:estat%20common"))
    assert window.help.view.toPlainText().startswith("estat common")
    user.click(window.help.back)
    assert window.help.view.toPlainText().startswith("stintcox")
    user.run("help summarize")
    assert window.help.view.toPlainText().startswith("summarize")


def test_the_selftest_runs_from_the_menu_and_its_report_is_saved(user, window, qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr("app.help.selftest.load_checks", lambda: load_checks()[:1])
    user.choose("Help", "Check this installation")
    qtbot.waitUntil(window.selftest.save_button.isEnabled, timeout=180_000)
    user.files = [tmp_path / "report.txt"]
    user.click(window.selftest.save_button)
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert "icenReg" in report
    assert report.endswith("Passed: all 2 comparisons agree.\n")
    assert not user.data.columns


def test_the_window_fits_a_small_screen_and_its_controls_have_names(user, window):
    user.run(*FIT)
    assert window.minimumSizeHint().width() <= 1100
    assert window.minimumSizeHint().height() <= 600
    kinds = (QLineEdit, QAbstractItemView, QComboBox, QAbstractButton)
    controls = [c for kind in kinds for c in window.findChildren(kind) if not isinstance(c, QHeaderView)]
    reachable = [c for c in controls if c.isVisible() and c.focusPolicy() != Qt.FocusPolicy.NoFocus]
    assert len(reachable) > 10
    assert [
        c for c in reachable if not (c.accessibleName() or (isinstance(c, QAbstractButton) and c.text()))
    ] == []


@pytest.mark.parametrize("shades", [theme.LIGHT, theme.DARK])
def test_text_has_the_contrast_that_wcag_asks_for(shades):
    def luminance(name):
        channels = QColor(getattr(shades, name)).getRgbF()[:3]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    pairs = [(ink, ground) for ink in ("text", "muted", "accent") for ground in ("base", "window", "tint")]
    for pair in [*pairs, ("warning", "warning_ground"), ("error", "error_ground"), ("on_accent", "accent")]:
        darker, lighter = sorted(map(luminance, pair))
        assert lighter / darker >= 4.5, pair
