from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from engine.session import Session

WORK = (
    "example cosmesis, clear",
    "drop if id > 90",
    "stintcox i.treat, interval(ltime rtime)",
    "stcurve, survival",
)


@pytest.fixture
def csv(tmp_path):
    path = tmp_path / "other.csv"
    path.write_text("a,b\n1,2\n", encoding="utf-8")
    return path


def crash(user):
    """Leave the recovery files as a process that died would."""
    user.window.recovery.save_now()
    user.qtbot.waitUntil(lambda: not user.window.recovery.runner.busy)
    user.window.recovery._lock.unlock()
    user.window.recovery._stem = Path("gone")


def test_a_project_comes_back_whole_from_the_start_page(new_user, tmp_path):
    first = new_user()
    first.run(*WORK)
    assert first.window.isWindowModified()
    first.files = [tmp_path / "study"]
    first.choose("File", "Save project")
    assert first.window.windowTitle().startswith("study.intervale")
    assert first.window.close()

    second = new_user()
    second.click(second.window.start.recent_tiles[0])
    second.wait()
    assert (len(second.data), second.bench.history) == (90, WORK)
    assert len(second.window.graphs.figures) == 1
    assert second.window.postestimation.isVisible()
    assert not second.window.isWindowModified()
    second.run("summarize")
    assert second.window.isWindowModified()
    second.press(second.window.command, "Ctrl+S")
    assert not second.window.isWindowModified()


def test_closing_over_unsaved_work_asks_first(user, window, qtbot, tmp_path):
    user.run(WORK[0], "summarize")
    assert not window.close()
    user.answers, user.files = ["Save"], [tmp_path / "kept.intervale"]
    window.close()
    qtbot.waitUntil(lambda: not window.isVisible())
    assert len(user.questions) == 2
    assert Path("kept.intervale").is_file()


def test_a_save_that_fails_keeps_the_window_open(user, window, tmp_path):
    user.run(*WORK[:2])
    user.answers, user.files = ["Save"], [tmp_path / "no folder" / "kept.intervale"]
    window.close()
    user.wait()
    assert window.isVisible()
    assert "folder does not exist" in user.card.entry.error


def test_opening_over_changed_data_asks_first(user, csv):
    user.run(*WORK[:2])
    user.files, user.answers = [csv, csv], ["Cancel", "Don't save"]
    user.choose("File", "Open…")
    assert len(user.data) == 90
    user.choose("File", "Open…")
    user.accept_preview()
    assert user.data.names == ("a", "b")


def test_other_data_are_never_saved_over_the_project_unasked(user, window, csv, tmp_path):
    user.run(*WORK[:2], "project save first", "use other.csv")
    before = Path("first.intervale").read_bytes()
    user.files = [tmp_path / "second.intervale"]
    user.choose("File", "Save project")
    assert Path("first.intervale").read_bytes() == before
    assert window.documents.work.project == tmp_path / "second.intervale"


def test_undoing_the_opening_of_a_project_leaves_it(user, window):
    user.run(WORK[0], "project save first", "example gbsg", "project open first")
    assert window.documents.work.project.name == "first.intervale"
    user.choose("Edit", "Undo")
    assert (len(user.data), window.documents.work.project) == (686, None)


def test_a_new_project_asks_first_and_shows_the_start_page(user, window):
    user.run(*WORK[:2])
    user.answers = ["Don't save"]
    user.choose("File", "New project")
    assert (len(user.questions), user.data.columns, user.bench.history) == (1, (), ())
    assert window.start.isVisible()


def test_a_dropped_file_opens_and_becomes_recent(user, window, csv, qtbot):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(csv)])
    plain = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, content, *plain))
    qtbot.waitUntil(lambda: bool(window.dialogs.by_spec))
    user.accept_preview()
    assert user.data.names == ("a", "b")
    assert window.settings.recent == [csv.resolve()]
    csv.unlink()
    user.choose("File", "Open recent", "other.csv")
    assert "There is no file" in user.card.entry.error
    assert window.settings.recent == []


def test_a_file_that_cannot_be_read_leaves_the_data(user, tmp_path):
    user.run(WORK[0])
    (tmp_path / "broken.dta").write_bytes(b"<stata_dta>\0\1")
    user.files = [tmp_path / "broken.dta"]
    user.choose("File", "Open…")
    assert "broken.dta" in user.card.entry.error
    assert len(user.data) == 94


@pytest.mark.parametrize("script", ["do half", "forvalues i = 1/9 {\ndrop in 1\nassert `i' < 4\n}"])
def test_history_keeps_what_stands_of_a_script_that_failed(user, script):
    Path("half.do").write_text("drop in 1/4\nnonsense\ndrop in 1", encoding="utf-8")
    user.run(WORK[0])
    user.bench.submit(script)
    user.wait()
    replay = Session()
    replay.run("\n".join(user.bench.history))
    assert len(replay.data) == len(user.data) == 90


def test_history_saved_as_a_do_file_gives_the_same_fit(user, tmp_path):
    user.run(WORK[0], "drop in 1/20", "nonsense")
    user.choose("Edit", "Undo")
    user.run(*WORK[1:])
    user.files = [tmp_path / "again.do"]
    user.choose("File", "Save History")
    replay = Session()
    replay.run("do again")
    assert replay.estimates.b.tolist() == user.bench.state.estimates.b.tolist()


def test_work_is_recovered_after_a_crash(new_user, tmp_path):
    first = new_user()
    first.run(*WORK)
    first.window.editor.add("summarize ltime")
    crash(first)

    second = new_user()
    second.answers = ["Recover"]
    second.window.begin(None)
    second.wait()
    assert (len(second.data), second.bench.history) == (90, WORK)
    assert second.window.editor.text.toPlainText() == "summarize ltime"
    assert second.window.isWindowModified()
    second.answers = ["Don't save", "Don't save"]
    assert second.window.close()
    assert list((tmp_path / "settings" / "recovery").iterdir()) == []


def test_recovered_work_cannot_be_undone_out_of_its_only_copy(new_user, qtbot, tmp_path):
    first = new_user()
    first.run(*WORK[:2], "preserve", "keep in 1/5")
    crash(first)

    second = new_user()
    second.answers = ["Recover"]
    second.window.begin(None)
    second.wait()
    second.press(second.window.results, "Ctrl+Z")
    second.window.recovery.save_now()
    qtbot.waitUntil(lambda: not second.window.recovery.runner.busy)
    assert {name: len(data) for name, data in second.bench.state.frames.items()} == {
        "default": 5,
        "preserved": 90,
    }
    assert len(list(tmp_path.glob("settings/recovery/*.intervale"))) == 1


@pytest.mark.parametrize("is_changed", [False, True])
def test_recovered_work_is_saved_to_its_own_project(new_user, tmp_path, is_changed):
    first = new_user()
    first.run(WORK[0], "project save study", WORK[1])
    crash(first)
    first.window.documents.work.shut_down()
    if is_changed:
        Session().run("project open study\nkeep in 1\nproject save study, replace")

    second = new_user()
    second.answers = ["Recover"]
    second.window.begin(tmp_path / "study.intervale")
    second.wait()
    assert "your changes to study.intervale" in second.questions[0] and second.window.isWindowModified()
    second.choose("File", "Save project")
    (saved := Session()).run("project open study")
    assert (len(saved.data), len(second.questions)) == ((1, 2) if is_changed else (90, 1))


def test_the_work_of_a_window_that_is_still_open_is_not_offered(new_user, qtbot, tmp_path):
    first = new_user()
    first.run(*WORK[:2])
    first.window.recovery.save_now()
    qtbot.waitUntil(lambda: not first.window.recovery.runner.busy)
    assert len(list(tmp_path.glob("settings/recovery/*.intervale"))) == 1
    second = new_user()
    second.window.begin(None)
    assert second.questions == []


def test_the_editor_runs_a_selection_and_marks_the_line_that_failed(user, window, tmp_path):
    script = tmp_path / "study.do"
    script.write_bytes("* Étude\nset obs 3\ngenerate x = ///\n  _n\nsummarize y\ncount\n".encode("cp1252"))
    window.begin(script)
    editor = window.editor
    assert editor.text.toPlainText().startswith("* Étude")
    editor.run_all()
    user.wait()
    assert editor.outcome.text().startswith("Line 5: There is no variable y")
    assert editor.text.textCursor().selectedText() == "summarize y"
    user.qtbot.keyClicks(editor.text, "summarize x")
    editor.run_selection()
    user.wait()
    assert user.bench.history == ("set obs 3", "generate x = _n", "summarize x")
    user.answers = ["Save"]
    assert editor.close()
    assert "summarize x" in script.read_text(encoding="utf-8")
