"""No dead ends: what a newcomer lacks is offered where it is missed."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from app.browser.properties import PropertiesDialog
from app.catalogue import spec_for
from app.results.table_view import TableView
from app.settings import Settings
from app.widgets import theme
from dialogs.prerequisites import UNDECLARED

FIT = ("example ascites, clear", "stintcox i.stage, interval(ltime rtime)")


def test_an_empty_dialog_offers_to_open_a_file(user, window, tmp_path):
    user.run("example cosmesis, clear", "save trial", "clear")
    window.open_dialog("stintcox")
    dialog = user.dialog("stintcox")
    user.files.append(tmp_path / "trial.dta")
    user.click(dialog.obstacle.button)
    user.wait()
    assert dialog.buttons["OK"].isEnabled()
    assert not dialog.obstacle.isVisible()


@pytest.mark.parametrize("name", ["stcox", "sts graph", "stpm"])
def test_time_and_event_are_declared_from_the_dialog_that_needs_them(user, window, name):
    user.run("example gbsg, clear")
    window.open_dialog(name)
    dialog = user.dialog(name)
    assert dialog.obstacle.text() == UNDECLARED
    user.click(dialog.obstacle.button)
    editors = user.dialog("stset").form.editors
    editors["time"].set_text("years")
    event = editors["failure"].form.editors
    event["variable"].set_text("recur")
    event["values"].picker.pick(event["values"].items()[1].key)
    user.click(user.dialog("stset").buttons["OK"])
    user.wait()
    assert re.fullmatch(r"Time: years\.\s+Event: recur\s*==\s*1\.", dialog.obstacle.text())
    user.click(dialog.obstacle.button)
    assert user.dialog("stset").line() == "stset years, failure(recur==1)"


def test_intervals_need_no_declaration(user, window):
    user.run(FIT[0])
    window.open_dialog("stpm")
    dialog = user.dialog("stpm")
    dialog.form.editors["times"].set_text("intervals")
    assert not dialog.obstacle.isVisible()


def test_a_refusal_in_a_dialog_has_the_button_that_helps(user, window):
    user.run(*FIT)
    window.open_dialog("marginsplot")
    dialog = user.dialog("marginsplot")
    user.click(dialog.buttons["OK"])
    user.wait()
    user.click(dialog.problem.button)
    assert user.dialog("margins").isVisible()


def test_the_data_menu_leads_to_value_labels(user, window):
    user.run(FIT[0])
    user.choose("Data", "Properties and value labels", "stage")
    dialog = window.findChild(PropertiesDialog)
    assert dialog.values.item(1, 1).text() == "Stage 3"
    dialog.reject()


def test_a_command_that_prints_nothing_is_acknowledged(user, window, monkeypatch):
    monkeypatch.setattr(window.status, "say", (said := []).append)
    user.run(FIT[0], "sort age")
    assert said[-1] == "Done: sort age"


def test_the_panel_says_when_the_model_is_of_other_data(user, window):
    user.run(*FIT, "drop in 1")
    assert "other data" not in window.postestimation.caption.text()
    user.run("example gbsg, clear")
    assert "other data" in window.postestimation.caption.text()


def test_a_long_heading_does_not_push_the_interval_out_of_view(user):
    user.run(*FIT)
    width = user.card.findChild(TableView).columnWidth(0)
    user.run('label variable stage "Histologic stage at the first biopsy of the liver"', FIT[1])
    assert user.card.findChild(TableView).columnWidth(0) == width


def test_file_dialogs_start_at_home_if_there_is_no_documents_folder(qapp, monkeypatch, tmp_path):
    monkeypatch.setattr("app.settings.user_documents_path", lambda: tmp_path / "absent")
    assert Settings().folder.is_dir()


def test_f1_on_a_graph_and_in_a_dialog(user, window, qtbot):
    user.run(FIT[0], "scatter bili age")
    user.press(window.graphs.picker, "F1")
    assert window.help.view.toPlainText().startswith(window.help.manual["graphs-and-export"].topic)
    window.open_dialog("recode")
    (dialog := user.dialog("recode")).activateWindow()
    qtbot.waitUntil(dialog.isActiveWindow)
    qtbot.keyClick(dialog, Qt.Key.Key_F1)
    assert window.help.view.toPlainText().startswith("recode")


def test_links_between_commands_pages_lead_to_a_page(window):
    text = "\n".join(page.markdown for page in window.help.pages)
    topics = {topic.replace("%20", " ") for topic in re.findall(r"\]\(help:([^)]+)\)", text)}
    assert len(topics) > 100
    assert {topic for topic in topics if not spec_for(topic, window.bench.state)} <= {"functions"}


def test_the_theme_follows_the_system_until_one_is_chosen(qapp, monkeypatch):
    """No test platform has a scheme of its own, so the system's answer and its signal are stood in for."""
    hints, shown = QGuiApplication.styleHints(), []
    for setter in ("setStyle", "setStyleSheet"):
        monkeypatch.setattr(qapp, setter, lambda _: None)
    monkeypatch.setattr(qapp, "setPalette", lambda palette: shown.append(palette.base().color().name()))

    def system_turns(scheme):
        monkeypatch.setattr(hints, "colorScheme", lambda: scheme)
        hints.colorSchemeChanged.emit(scheme)
        return shown[-1]

    following = theme.Theme(qapp)
    try:
        assert system_turns(Qt.ColorScheme.Dark) == theme.DARK.base
        assert system_turns(Qt.ColorScheme.Light) == theme.LIGHT.base
        following.choose("light")
        assert system_turns(Qt.ColorScheme.Dark) == theme.LIGHT.base
    finally:
        following.choose("system")
        hints.colorSchemeChanged.disconnect(following._apply)


def test_a_fault_in_a_slot_is_reported_once(window, qtbot, capsys):
    fault = ZeroDivisionError("in painting")
    window.unexpected.hook(ZeroDivisionError, fault, None)
    qtbot.waitUntil(window.unexpected.isVisible)
    assert "ZeroDivisionError: in painting" in window.unexpected.details.toPlainText()
    window.unexpected.hook(ZeroDivisionError, fault, None)
    assert capsys.readouterr().err.count("in painting") == 1
