import subprocess
import sys
from pathlib import Path

import pytest

from installer.launcher import tasks

RUN = str(tasks.ROOT / "run.py")


@pytest.fixture
def started(monkeypatch, tmp_path):
    """Records what the launcher would start, from a folder outside the checkout."""
    record = {}

    def prepare(root, development):
        record["development"] = development
        return Path(sys.executable)

    def hand_over(command, variables):
        record.update(command=command, variables=variables, folder=Path.cwd())
        return 7

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tasks.environment, "prepare", prepare)
    monkeypatch.setattr(tasks.linux, "provide_qt_libraries", lambda window: True)
    monkeypatch.setattr(tasks, "_hand_over", hand_over)
    return record


def test_the_application_gets_its_arguments_and_the_users_folder(started, tmp_path, monkeypatch):
    checkout = tmp_path / "checkout"
    (checkout / "app").mkdir(parents=True)
    (checkout / "app/cli.py").write_text(
        "import sys\ndef main(): print(sys.argv); return 3", encoding="utf-8"
    )
    (tmp_path / "app.py").write_text("raise SystemExit('a file of the user was imported')", encoding="utf-8")
    monkeypatch.setattr(tasks, "ROOT", checkout)
    assert tasks.main(["run", "my study.do"]) == 7
    assert (started["development"], started["folder"]) == (False, tmp_path)
    done = subprocess.run(started["command"], env=started["variables"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (3, "['intervale', 'run', 'my study.do']")


def test_tests_run_offscreen_in_the_checkout(started, monkeypatch):
    monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
    tasks.main(["test", "-k", "cox"])
    assert started["command"][1:] == ["-m", "pytest", "-k", "cox"]
    assert (started["development"], started["folder"]) == (True, tasks.ROOT)
    assert started["variables"]["QT_QPA_PLATFORM"] == "offscreen"


@pytest.mark.parametrize(
    ("arguments", "display", "starts"),
    [([], ":0", False), (["test"], "", False), ([], "", True), (["run", "a.do"], ":0", True)],
)
def test_missing_libraries_stop_only_what_needs_them(started, monkeypatch, arguments, display, starts):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setattr(tasks.linux, "provide_qt_libraries", lambda window: False)
    assert tasks.main(arguments) == (7 if starts else 1)


def test_check_runs_every_tool_and_names_those_that_fail(started, monkeypatch, capfd):
    monkeypatch.setattr(tasks, "CHECKS", {"first": ["-c", "1 / 0"], "second": ["-c", "print('ran')"]})
    assert tasks.main(["check"]) == 1
    output = capfd.readouterr()
    assert "ran" in output.out
    assert "Failed: first." in output.err


def test_the_launcher_needs_no_installed_package():
    done = subprocess.run([sys.executable, "-S", RUN, "--help"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, tasks.USAGE)


def test_an_old_python_is_told_what_it_needs():
    code = "import runpy, sys; sys.version_info = (3, 9); runpy.run_path(sys.argv[1], run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", code, RUN], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("Intervale needs Python 3.11 or later")


def test_the_build_has_an_environment_of_its_own(started, monkeypatch):
    monkeypatch.setattr(tasks.environment, "_prepare", lambda folder, wanted: (folder, sorted(wanted)))
    folder, wanted = tasks.environment.prepare_for_building(tasks.ROOT)
    assert folder == tasks.ROOT / "build" / "environment"
    assert "pyinstaller" in " ".join(wanted) and "pytest" not in " ".join(wanted)
    tasks.main(["build"])
    assert started["command"][-1] == "installer.build"
