"""Files that Finder hands over, and do-files whose data lie beside them."""

import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer

from app.editor.script_folder import first_file_read, follow_script
from app.startup.file_events import RETRY_MS, FileEvents
from app.widgets import questions
from engine.session import Session
from tests.app.test_cli import in_child


@pytest.fixture
def study(tmp_path):
    folder = tmp_path / "Étude 2"
    folder.mkdir()
    Session().run(f'set obs 3\ngenerate x = _n\nsave "{folder}/visits"\nproject save "{folder}/work"')
    (folder / "analysis.do").write_text("use visits, clear\n")
    return folder


@pytest.fixture
def arrive(user):
    file_events = FileEvents(user.window)
    file_events.deliver_to(user.window)

    def arrive_and_wait(*paths):
        for path in paths:
            file_events.add(path)
        user.qtbot.waitUntil(lambda: not file_events.waiting, timeout=60_000)
        user.wait()

    arrive_and_wait.add = file_events.add
    return arrive_and_wait


def test_a_do_file_that_arrives_before_the_window_finds_its_data(study):
    code = f"""
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from app.startup import kernel_process, launch
from app.window import main_window
kernel_process.kernels_are_prepared = lambda: True
build = main_window.MainWindow.__init__
def start(window):
    QApplication.sendEvent(QApplication.instance(), QFileOpenEvent({str(study / "analysis.do")!a}))
    build(window)
    def look():
        if window.editor.path and not window.bench.busy:
            if not window.bench.results:
                return window.editor.run_all()
            print(len(window.bench.state.data), window.bench.history)
            window.shut_down()
            QApplication.exit(0)
    QTimer(window, interval=20, timeout=look).start()
    QTimer.singleShot(60_000, lambda: QApplication.exit(1))
main_window.MainWindow.__init__ = start
sys.exit(launch.open_window(None))
"""
    done = in_child(code, text=True)
    assert done.stdout == "3 ('use visits, clear',)\n", done.stderr


@pytest.mark.parametrize("name", ["visits.dta", "work.intervale"])
def test_data_or_a_project_that_starts_the_work_sets_the_folder(user, arrive, study, name):
    arrive(study / name)
    assert (len(user.data), Path.cwd()) == (3, study)


def test_later_only_a_do_file_changes_the_folder_and_history_replays(
    user, arrive, study, tmp_path, monkeypatch
):
    user.run("set obs 1")
    user.answers.append("Don't save")
    arrive(study / "visits.dta")
    assert (len(user.data), Path.cwd()) == (3, tmp_path)
    arrive(study / "analysis.do")
    user.window.editor.run_all()
    user.wait()
    assert user.bench.history[-2:] == (f'cd "{study.as_posix()}"', "use visits, clear")
    monkeypatch.chdir(tmp_path)
    replay = Session()
    replay.run("\n".join(user.bench.history))
    assert len(replay.data) == 3


def test_several_files_open_in_turn(user, arrive, study):
    arrive(study / "visits.dta", study / "analysis.do", study / "visits.dta")
    assert (len(user.data), len(user.bench.history)) == (3, 1)
    assert user.window.editor.path == study / "analysis.do"


def test_a_file_waits_for_the_running_command(user, arrive, study, tmp_path):
    release = threading.Event()
    user.bench.perform("A long fit", release.wait)
    arrive.add(study / "analysis.do")
    user.qtbot.wait(3 * RETRY_MS)
    meanwhile = Path.cwd()
    release.set()
    arrive()
    assert (meanwhile, Path.cwd()) == (tmp_path, study)


def test_a_file_waits_for_the_answer_to_a_question(user, window, arrive, study):
    user._watch.stop()
    meanwhile = []
    arrive.add(study / "visits.dta")
    QTimer.singleShot(3 * RETRY_MS, lambda: (meanwhile.append(Path.cwd()), user._watch.start()))
    questions.choice(window, "Recover your unsaved work?", "", "Recover")
    arrive()
    assert meanwhile == [study.parent] and len(user.data) == 3


def test_the_folder_stays_if_the_user_keeps_the_other_do_file(user, window, arrive, study, tmp_path):
    user.run("set obs 1")
    window.editor.add("count")
    arrive(study / "analysis.do")
    assert (len(user.questions), Path.cwd()) == (1, tmp_path)


def test_an_opened_do_file_moves_the_folder_only_if_it_could_not_run_here(user, study, tmp_path):
    Path("visits.dta").touch()
    follow_script(user.bench, study / "analysis.do")
    user.wait()
    assert (Path.cwd(), user.bench.history) == (tmp_path, ())
    Path("visits.dta").unlink()
    follow_script(user.bench, study / "analysis.do")
    user.wait()
    assert (Path.cwd(), user.bench.history) == (study, (f'cd "{study.as_posix()}"',))


@pytest.mark.parametrize(
    ("script", "name"),
    [
        ("* Visits\nlog using a, replace\nclear\nqui: use id using data/b, clear", "data/b.dta"),
        ('import excel "my visits.xlsx", firstrow', "my visits.xlsx"),
        ("oops\ndo prepare 3", "prepare.do"),
        ("capture cd data\nuse b", None),
        ("example cosmesis\nsave b, replace\nuse b", None),
        ("count", None),
    ],
)
def test_the_first_file_that_a_script_needs(script, name):
    assert first_file_read(script) == (name and Path(name))
