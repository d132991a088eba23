"""What counts as saved, where Save writes, and what is asked before work is given up."""

from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from tests.app.files.open_work.steps import SAVE_FIRST, in_file, run_from_editor

REAL_CHOOSER = QFileDialog.getOpenFileName


@pytest.mark.parametrize("overwriting", ["save, replace", "project save a, replace"])
def test_undo_past_a_save_makes_the_data_unsaved(user, window, overwriting):
    user.run("use a" if overwriting.startswith("save") else "project open a", "drop treat", overwriting)
    assert not window.isWindowModified()
    user.choose("Edit", "Undo")
    assert "treat" in user.data and window.isWindowModified()
    assert not window.close()
    user.run("use b")
    assert "not saved" in user.card.entry.error
    user.choose("Edit", "Redo")
    assert not window.isWindowModified()


def test_data_whose_workbook_was_exported_over_are_unsaved(user, window):
    user.run("use a", "export delimited c.csv", "use c.csv", "export delimited x using c.csv, replace")
    assert not window.close()


def test_a_temporary_file_keeps_no_work(user, window):
    user.run("use a", "drop in 1", "tempfile part", "save `part'")
    assert not window.close()


def test_results_that_were_exported_over_are_unsaved_again(user, window):
    user.run("use a", "summarize x", "summarize treat", "export results r.xlsx")
    assert not window.isWindowModified()
    user.run("export results r.xlsx, replace only(1)")
    assert window.isWindowModified()


def test_undo_after_save_as_stays_with_the_new_name(user, window, tmp_path):
    user.run("project open a", "drop in 1", "drop in 1")
    user.files = [tmp_path / "c.intervale"]
    user.choose("File", "Save project as")
    user.choose("Edit", "Undo")
    user.choose("File", "Save project")
    assert (in_file("a.intervale"), in_file("c.intervale")) == ([1, 2, 3], [2, 3])


def test_a_line_in_history_is_work_but_an_export_is_not(user, window):
    user.run("project open a", "export delimited c.csv", "help save")
    assert not window.isWindowModified()
    user.run("scalar cut = 2.5")
    assert window.isWindowModified()


@pytest.mark.parametrize("opening", ["project open b, clear", "quietly project open b, clear", "do other"])
def test_save_follows_a_project_that_a_script_opened(user, opening):
    Path("other.do").write_text("project open b, clear")
    user.run("project open a")
    run_from_editor(user, f"{opening}\ndrop in 1")
    user.wait()
    user.choose("File", "Save project")
    assert (in_file("a.intervale"), in_file("b.intervale")) == ([1, 2, 3], [12, 13])


def test_data_opened_in_a_new_frame_join_the_project(user):
    user.run("project open a", "frame create other", "frame other: use b")
    assert user.window.documents.work.project.name == "a.intervale"


@pytest.mark.parametrize("edited", ["before", "meanwhile"])
def test_the_import_dialog_asks_about_edits(user, window, edited):
    user.run("use b", "export delimited b.csv", "use a", *["drop in 1"] * (edited == "before"))
    window.open_dialog("import delimited b.csv, clear")
    user.run(*["drop in 1"] * (edited == "meanwhile"))
    user.answers = ["Cancel", "Don't save"]
    user.accept_preview()
    assert user.data["x"].values.tolist() == [2, 3]
    user.accept_preview()
    assert user.data["x"].values.tolist() == [11, 12, 13]
    assert [question.startswith(SAVE_FIRST) for question in user.questions] == [True, True]


@pytest.mark.parametrize(
    "lines", [["preserve", "use b, clear", "restore"], ["frame create f", "frame f: use b", "frame f: use a"]]
)
def test_a_look_at_other_data_stays_in_the_project(user, window, lines):
    user.run("project open a", *lines)
    assert window.documents.work.project.name == "a.intervale"


@pytest.mark.parametrize(
    ("work", "opening"),
    [
        (["use a", "preserve", "keep in 1", "save, replace", "restore"], "use b"),
        (["project open a", "summarize"], "project open b"),
    ],
)
def test_a_typed_opening_without_clear_loses_nothing(user, work, opening):
    user.run(*work, opening)
    assert "not saved" in user.card.entry.error and user.data["x"].values.tolist() == [1, 2, 3]
    user.run(f"{opening}, clear")
    assert user.data["x"].values.tolist() == [11, 12, 13]


def test_a_save_that_fails_offers_another_place(user, window, tmp_path, qtbot):
    Path("old").mkdir()
    user.run("use a", "project save old/c", "drop in 1")
    Path("old").rename("new")
    user.answers, user.files = ["Save", "Save it elsewhere…"], [tmp_path / "c.intervale"]
    window.close()
    qtbot.waitUntil(window.isHidden)
    assert in_file("c.intervale") == [2, 3]


def test_undo_takes_back_an_edit_of_a_graph_and_no_more(user, window):
    user.run("use a", "scatter x treat", "summarize")
    before = user.bench.history
    for title in ("D", "Dose"):
        user.bench.edit_figure(window.graphs.current, replace(window.graphs.current, title=title))
    assert "Dose" in user.bench.history[1]
    user.choose("Edit", "Undo Edit the graph")
    assert (user.bench.history, window.graphs.current.title) == (before, "")


def test_qts_own_file_chooser_raises_nothing(user, window):
    def dismiss():
        if (chooser := QApplication.activeModalWidget()) and chooser.focusWidget():
            timer.stop()
            QTimer.singleShot(50, lambda: QApplication.activeModalWidget().reject())

    timer = QTimer(window, interval=20)
    timer.timeout.connect(dismiss)
    timer.start()
    with user.qtbot.captureExceptions() as raised:
        REAL_CHOOSER(window, "Open", ".", "", options=QFileDialog.Option.DontUseNativeDialog)
    assert raised == []
