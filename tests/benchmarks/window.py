"""How the window answers: its start, a million rows, many results, and Cancel."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

from PySide6.QtWidgets import QApplication

from app.widgets.theme import Theme
from app.window.main_window import MainWindow
from app.window.pane_window import DATA
from tests.benchmarks.harness import ROOT, Row, best_time, within
from tests.benchmarks.interval_cox_data import COMMAND, one_row_a_subject, session_with

START = """
import os
from app.startup import kernel_process, launch
from app.window import main_window
kernel_process.kernels_are_prepared = lambda: True
main_window.MainWindow.begin = lambda window, file: (window.grab(), os._exit(0))
launch.open_window(None)
"""
LIBRARIES = "import numba, scipy.special, scipy.linalg; from PySide6.QtWidgets import *; QApplication([])"


def run():
    with tempfile.TemporaryDirectory() as folder:
        settings = {"INTERVALE_SETTINGS": str(Path(folder) / "settings.ini"), "QT_QPA_PLATFORM": "offscreen"}
        settings |= {
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": folder,
        }  # As an installed copy has.
        with mock.patch.dict(os.environ, settings):
            yield within("Warm start", _child(START), "loading Qt, numba and scipy", _child(LIBRARIES), 3)
            Theme(QApplication.instance() or QApplication([]))
            window = MainWindow()
            window.resize(1366, 768)
            window.show()
            yield from _responses(window)
            window.shut_down()


def _responses(window):
    few, many = (_scrolling(window, rows) for rows in (1000, 1_000_000))
    yield within("A page of data, among a million rows", many, "among a thousand", few, 1.5)
    few, many = (_one_more_result(window, count) for count in (60, 1000))
    yield within("One more result after 1,000", many, "after 60", few, 2)
    delay = _cancelling(window)
    yield Row("Cancel in a fit of 1,000,000 subjects", f"{delay:.2f} s", target="within 1 s", met=delay <= 1)


def _child(code):
    return best_time(lambda: subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True))


def _wait(condition):
    while not condition():
        QApplication.processEvents()
        time.sleep(0.001)
    QApplication.processEvents()


def _submit(window, script):
    window.bench.submit(script)
    _wait(lambda: not window.bench.busy)


def _scrolling(window, rows):
    _submit(window, f"clear\nset obs {rows}\nforvalues j = 1/12 {{\ngenerate x`j' = runiform()\n}}")
    window.go_to_tab(DATA)
    bar = window.data.grid.verticalScrollBar()

    def scroll():
        for step in range(20):
            bar.setValue(bar.maximum() * step // 20)
            QApplication.processEvents()

    return best_time(scroll) / 20


def _one_more_result(window, count):
    _submit(window, "example cosmesis, clear" + "\nsummarize" * count)
    return best_time(lambda: _submit(window, "summarize"))


def _cancelling(window):
    """The longest wait, of presses at several stages of the fit."""
    bench, delays = window.bench, []
    _submit(window, "stintcox i.treat, interval(ltime rtime)")
    bench.session.data = session_with(one_row_a_subject(1_000_000)).data
    bench.session.committed = bench.session.state
    for seconds in (0.05, 0.3, 0.6, 1.0):
        bench.submit(COMMAND)
        due = time.perf_counter() + seconds
        _wait(lambda due=due: time.perf_counter() >= due)
        bench.cancel()
        _wait(lambda: not bench.busy)
        delays.append(time.perf_counter() - due)
    return max(delays)
