"""The longest time for which the window does not answer, and the longest wait after Cancel.

A timer on the GUI thread asks to run every few milliseconds. A stall is the time between two of its turns.
"""

import gc
import os
import tempfile
import time
from contextlib import chdir
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from app.results.table_view import TableView
from app.startup.launch import COLLECT_MS, _collect_garbage
from app.widgets.theme import Theme
from app.window.main_window import MainWindow
from app.window.pane_window import DATA, RESULTS
from tests.benchmarks.harness import Row

LIMIT = 0.25
SETTLING = 0.15  # Seconds after an action, for the layout and painting that it sets off.
SUBJECTS, LEVELS = 20_000, 300
FITS = (
    "stcox i.g x",
    "stcox i.g x, vce(cluster centre)",
    "stpm i.g x, df(3) scale(hazard)",
    "stintcox i.g x, interval(ltime rtime)",
    "stmgintcox i.g x, interval(ltime rtime) id(id) event(kind)",
)


class Watch:
    def __init__(self, window):
        self.window, self.bench = window, window.bench

    def stall(self, *actions):
        """Do these in turn, each once the window is idle again. Returns the longest stall."""
        loop, timer = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        waiting, turns, idle_from = list(actions), [time.perf_counter()], [0.0]

        def turn():
            turns.append(time.perf_counter())
            if self.bench.busy:
                idle_from[0] = turns[-1]
            elif turns[-1] - idle_from[0] > SETTLING:
                action = waiting.pop(0) if waiting else loop.quit
                self.bench.submit(action) if isinstance(action, str) else action()
                idle_from[0] = time.perf_counter()

        timer.timeout.connect(turn)
        timer.start()
        loop.exec()
        timer.stop()
        return float(np.diff(turns).max())

    def row(self, measure, *actions):
        seconds = self.stall(*actions)
        assert not any(entry.error for entry in self.bench.results), measure
        return _row(measure, seconds)

    def start_afresh(self, script):
        self.bench.remove_results(self.bench.results)
        self.stall("clear", script)
        assert not self.bench.results[-1].error, self.bench.results[-1].error

    def cancel_delay(self, command, after):
        """From the moment that Cancel is due until the window is idle; zero if the command ends first."""
        start, ended = time.perf_counter(), []
        press = QTimer(singleShot=True, interval=round(1000 * after), timerType=Qt.TimerType.PreciseTimer)
        press.timeout.connect(self.window.status.cancel.click)
        self.bench.submit(command, lambda _: ended.append(time.perf_counter()))
        press.start()
        self.stall()
        press.stop()
        return max(ended[0] - start - after, 0.0)


def run():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        settings = {"INTERVALE_SETTINGS": str(Path(folder) / "settings.ini")}
        settings["QT_QPA_PLATFORM"] = os.environ.get("QT_QPA_PLATFORM", "offscreen")
        with mock.patch.dict(os.environ, settings):
            theme = Theme(QApplication.instance() or QApplication([]), "light")
            window = MainWindow()
            window.resize(1366, 768)
            window.show()
            collector = QTimer(window, interval=COLLECT_MS)  # Garbage is collected as in the application.
            collector.timeout.connect(_collect_garbage)
            collector.start()
            gc.disable()
            gc.freeze()
            try:
                watch = Watch(window)
                yield from _filtered_rows(watch)
                yield from _many_results(watch, theme)
                yield from _large_results(watch)
                yield from _text_and_undo(watch)
                yield from _wide_fits(watch)
            finally:
                collector.stop()
                window.shut_down()
                gc.unfreeze()
                gc.enable()


def _row(measure, seconds):
    return Row(measure, f"{seconds:.2f} s", target=f"at most {LIMIT:g} s", met=seconds <= LIMIT)


def _filtered_rows(watch):
    pane = watch.window.data
    watch.start_afresh("set obs 20000\ngenerate id = _n\ngenerate x = runiform()")
    watch.window.go_to_tab(DATA)
    pane.filter.setText("mod(id, 2)")
    pane.filter.returnPressed.emit()
    undo, select = watch.bench.undo, pane.grid.selectAll
    yield watch.row("Delete 10,000 filtered rows, and undo", select, pane.editing.delete_rows, undo)
    yield watch.row("Clear 10,000 filtered rows, and undo", select, pane.editing.clear, undo)
    QApplication.clipboard().setText("".join(f"{2 * row + 1}\t{row / 7}\n" for row in range(10_000)))
    yield watch.row("Paste over 10,000 filtered rows, and undo", select, pane.editing.paste, undo)
    QApplication.clipboard().clear()
    loop = "forvalues i = 1/2000 {\nquietly replace x = `i' in 1\n}"
    yield watch.row("A loop that changes the data on show", loop)
    yield watch.row("A script of 5,000 lines", "replace x = 1 in 1\n" * 5000, undo, watch.bench.redo)


def _many_results(watch, theme):
    window, bench = watch.window, watch.bench
    watch.start_afresh("set obs 20000\ngenerate g = mod(_n, 1000)\ngenerate x = runiform()")
    window.go_to_tab(RESULTS)
    yield watch.row("`bysort g: summarize`, 1,000 groups", "bysort g: summarize")
    yield watch.row("Copy that result", window.results.copy)
    yield watch.row("A loop that gives 5,000 results", "forvalues i = 1/5000 {\nsummarize x\n}")
    bar = window.results.verticalScrollBar()
    jumps = [lambda step=step: bar.setValue(bar.maximum() * step // 10) for step in range(11)]
    yield watch.row("Scroll through them", *jumps)
    yield watch.row("Resize the window", lambda: window.resize(1100, 700), lambda: window.resize(1366, 768))
    yield watch.row("Change the theme", lambda: theme.choose("dark"), lambda: theme.choose("light"))
    yield watch.row(
        "Remove them, undo and redo",
        lambda: bench.remove_results(bench.results),
        bench.undo,
        bench.redo,
        bench.undo,
    )
    yield watch.row("Save them in a project, and open it", "project save many", "project open many, clear")


def _large_results(watch):
    def scroll_across():
        bar = watch.window.results.cards[watch.bench.results[-1]].findChild(TableView).horizontalScrollBar()
        bar.setValue(bar.maximum())

    watch.start_afresh("set obs 100000\ngenerate x = runiform()")
    yield watch.row("`list`, 100,000 rows", "list")
    yield watch.row("A note of 90,000 characters", 'display "' + "word " * 18_000 + '"')
    watch.start_afresh("set obs 500\nforvalues j = 1/300 {\nquietly generate x`j' = runiform()\n}")
    yield watch.row("`list`, 500 rows of 300 variables", "list", scroll_across)


def _text_and_undo(watch):
    watch.start_afresh('set obs 1000000\ngenerate s = "patient " + string(_n)')
    yield watch.row(
        "Edit a text variable of 1,000,000 rows", *(f'replace s = "a" in {n}' for n in range(1, 6))
    )


def _wide_fits(watch):
    watch.start_afresh("set obs 1")
    watch.bench.perform("Simulate", lambda: watch.bench.session.load_dataframe(_simulated_study()))
    watch.stall("stset t, failure(d)")
    for command in FITS:
        watch.stall(command.replace("i.g", "i.few"))  # Compiles the kernels.
        start = time.perf_counter()
        yield watch.row(f"`{command}`, {LEVELS} levels", command)
        whole = time.perf_counter() - start - 2 * SETTLING
        delays = [watch.cancel_delay(command, share * whole) for share in (0.02, 0.1, 0.3, 0.6, 0.9)]
        yield _row("Cancel in it", max(delays))
        watch.stall(lambda: watch.bench.remove_results(watch.bench.results))


def _simulated_study():
    random = np.random.default_rng(1)
    x, row = random.normal(size=SUBJECTS), np.arange(SUBJECTS)
    event, end = 5 * random.weibull(1.3, SUBJECTS) * np.exp(-0.3 * x), random.uniform(2, 12, SUBJECTS)
    first_visit = random.uniform(size=SUBJECTS).round(1)
    last_clear = np.floor(event - first_visit) + first_visit
    return pd.DataFrame(
        {
            "id": row // 2,
            "kind": row % 2 + 1,
            "g": random.integers(LEVELS, size=SUBJECTS),
            "few": random.integers(20, size=SUBJECTS),
            "centre": random.integers(2000, size=SUBJECTS),
            "x": x,
            "t": np.minimum(event, end),
            "d": (event <= end).astype(float),
            "ltime": np.where(event <= end, np.maximum(last_clear, 0), end.round(1)),
            "rtime": np.where(event <= end, last_clear + 1, np.nan),
        }
    )
