import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

from app import cli
from app.startup import kernels
from engine import VERSION
from engine.selftest import load_checks, run_check
from engine.session import Session

ROOT = Path(__file__).parents[2]


def in_child(code, **options):
    variables = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "ascii"}
    return subprocess.run(
        [sys.executable, "-c", code], env=variables, capture_output=True, timeout=300, **options
    )


def test_a_script_from_standard_input_prints_utf8_and_loads_no_qt():
    code = "import sys, app.cli; sys.exit(app.cli.main(['run', '-']) or 'PySide6' in sys.modules)"
    done = in_child(code, input='display "β = " 1 + 1\n'.encode())
    assert (done.returncode, done.stderr) == (0, b"")
    assert "β = 2" in done.stdout.decode("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_first_error_names_its_line_and_ends_the_script(capsys, encoding):
    Path("a.do").write_bytes('display "é"\r\n\r\nsumarize\r\ndisplay 77\r\n'.encode(encoding))
    assert cli.main(["run", "a"]) == 1
    out, err = capsys.readouterr()
    assert "\né\n" in out
    assert "77" not in out
    assert err == "Error: a.do, line 3: There is no command sumarize. Did you mean summarize?\nr(199);\n"


def test_a_missing_script_is_named(capsys):
    assert cli.main(["run", "nothing.do"]) == 1
    assert capsys.readouterr().err == "There is no file nothing.do.\n"


def test_a_fault_of_ours_shows_no_traceback(capsys, monkeypatch):
    monkeypatch.setattr(Session, "execute", lambda *_: 1 / 0)
    Path("a.do").write_text("count", encoding="utf-8")
    assert cli.main(["run", "a.do"]) == 1
    err = capsys.readouterr().err
    assert "ZeroDivisionError" in err
    assert "Traceback" not in err


@pytest.mark.parametrize(("words", "status"), [(["--version"], 0), (["run"], 2), (["--colour"], 2)])
def test_version_and_usage(capsys, words, status):
    with pytest.raises(SystemExit) as stop:
        cli.main(words)
    assert stop.value.code == status
    assert ("usage:" if status else f"Intervale {VERSION}") in "".join(capsys.readouterr())


@pytest.mark.parametrize(("spoiler", "status"), [("count", 0), ("stintcox, interval(ltime rtime)", 1)])
def test_the_selftest_says_whether_it_passed_and_saves_its_report(capsys, monkeypatch, spoiler, status):
    check = load_checks()[0]
    check = replace(check, commands=(*check.commands, spoiler))
    monkeypatch.setattr("app.terminal.tasks.run_selftest", lambda: run_check(check, Session()))
    assert cli.main(["selftest", "--save", "report.txt"]) == status
    for report in (capsys.readouterr().out, Path("report.txt").read_text(encoding="utf-8")):
        assert "icenReg" in report
        assert ("FAILED: 2 of 2" if status else "Passed: all 2") in report


def test_with_no_display_the_example_runs_and_no_file_is_overwritten(capsys, monkeypatch, qapp):
    monkeypatch.setattr(cli, "has_display", lambda: False)
    Path("cosmesis-results.xlsx").write_bytes(b"mine")
    assert cli.main([]) == 0
    out = capsys.readouterr().out
    assert out.startswith("There is no display")
    assert "Hazard ratio" in out
    assert Path("cosmesis-results.xlsx").read_bytes() == b"mine"
    assert len(load_workbook("cosmesis-results-2.xlsx").worksheets) == 4


def test_the_window_starts_in_both_themes_without_its_heavy_libraries():
    code = """
import sys
from PySide6.QtCore import QTimer
from app.startup import kernel_process, launch
from app.window import main_window
from app.widgets import theme
kernel_process.kernels_are_prepared = lambda: True
def look(window, file):
    for choice in ("dark", "light"):
        window.choose_theme(choice)
        window.grab()
        print(theme.is_dark())
    print(sorted({"pandas", "pyqtgraph", "openpyxl", "docx", "scipy.stats"} & set(sys.modules)))
    window.close()
main_window.MainWindow.begin = look
sys.exit(launch.open_window(None))
"""
    done = in_child(code, text=True)
    assert (done.returncode, done.stdout.split("\n")) == (0, ["True", "False", "[]", ""]), done.stderr
    assert "style" not in done.stderr.lower()


def test_preparing_leaves_a_marker_and_no_other_file(monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    scripts = []
    monkeypatch.setattr(Session, "run", lambda _, script: scripts.append(script) or Path("junk").touch())
    assert not kernels.kernels_are_prepared()
    assert cli.main([cli.PREPARE]) == 0
    assert "stintcox" in scripts[0]
    assert kernels.kernels_are_prepared()
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]
