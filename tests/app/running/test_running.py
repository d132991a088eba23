"""Commands run off the GUI thread, in order, and can be followed and stopped."""

import threading
import time

import numba

from app.running.step_errors import UNEXPECTED
from engine.errors import Code


def until_cancelled(session):
    session.data = session.data.without(["treat"])
    session.log("Iteration 0\n")
    while True:
        session.monitor.progress(1, 4)
        time.sleep(0.005)


def test_the_log_arrives_live_and_cancel_changes_nothing(user, window, command, qtbot):
    command(until_cancelled)
    user.run("example cosmesis, clear", "summarize")
    before, outcomes = user.bench.snapshot, []
    for line in ("demo", "drop id"):
        user.bench.submit(line, outcomes.append)
    qtbot.waitUntil(lambda: window.results.live.log.text() == "Iteration 0")
    qtbot.waitUntil(lambda: window.status.progress.value() == 250)
    assert window.results.live.isVisible()
    assert window.status.words.text() == "Running: demo  (1 waiting)"
    assert "treat" in window.data.cells.dataset

    user.click(window.status.cancel)
    user.wait()
    assert [error.code for error in outcomes] == [Code.CANCELLED] * 2
    assert (user.bench.state, user.bench.history) == (before.state, before.history)
    assert user.bench.results[:-1] == before.results
    assert not window.results.live.isVisible()
    user.run("count")
    assert not user.card.entry.error


def test_cancel_between_two_commands_stops_the_script(user, command, qtbot):
    started, cancelled = threading.Event(), threading.Event()
    command(lambda _: (started.set(), cancelled.wait(10)))
    user.bench.submit("demo\nexample cosmesis, clear")
    qtbot.waitUntil(started.is_set)
    user.bench.cancel()
    cancelled.set()
    user.wait()
    assert not user.data.columns


def test_cancel_acts_before_a_kernel_is_compiled(user, command):
    kernel = numba.njit(lambda: 1)
    command(lambda session: (session.cancelling.set(), kernel()))
    user.run("demo")
    assert user.card.entry.error.startswith("Cancelled")
    assert kernel.signatures == []
    assert kernel() == 1


def test_commands_run_in_order_on_another_thread(user, command):
    threads = []
    command(lambda _: threads.append(threading.get_ident()))
    lines = ("set obs 3", "generate x = _n", "demo", "replace x = 2 * x")
    for line in lines:
        user.bench.submit(line)
    user.wait()
    assert (user.bench.history, user.data["x"].values.tolist()) == (lines, [2, 4, 6])
    assert threads != [threading.get_ident()]


def test_a_fault_of_ours_gets_a_calm_message_and_work_goes_on(user, window, command, qapp):
    command(lambda _: {}["lost key"])
    user.run("example cosmesis, clear", "demo")
    assert user.card.entry.error == UNEXPECTED
    user.click(window.unexpected.copy_button)
    assert "KeyError: 'lost key'" in qapp.clipboard().text()
    user.run("count")
    assert user.bench.state.returned["N"] == 94


def test_a_script_that_cannot_be_read_is_reported(user):
    user.run("count /* never closed")
    assert "no closing */" in user.card.entry.error


def test_undo_takes_back_the_change_the_result_and_the_history(user, window):
    user.run("example cosmesis, clear", "drop if id > 10", "summarize", 'export results "a.xlsx"', "oops")
    user.choose("Edit", "Undo summarize")
    user.press(window.command, "Ctrl+Z")
    assert (len(user.data), user.bench.history) == (94, ("example cosmesis, clear",))
    assert len(window.results.cards) == 1
    user.choose("Edit", "Redo drop")
    assert window.data.cells.rowCount() == 10
    user.run("count")
    assert not window.menus.redo.isEnabled()


def test_undo_forgets_old_data_beyond_its_allowance(user, monkeypatch):
    monkeypatch.setattr("app.running.undo.MOST_BYTES", 250_000)
    user.run("set obs 10000", "generate x = 0", *["replace x = x + 1"] * 8)
    assert len(user.bench.steps.past) == 3  # Of 80,000 bytes each.
