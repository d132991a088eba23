"""Undo's allowance counts all that only undo keeps alive."""

import pytest

from app.running.undo import Snapshot, UndoStack
from engine.session import Session

TEXT = ("set obs 10000", f'generate s = "{1000 * "x"}" + string(_n)')  # About 10 MB.


def steps_kept(monkeypatch, allowance, *steps):
    monkeypatch.setattr("app.running.undo.MOST_BYTES", allowance)
    session, stack = Session(), UndoStack()
    for step in steps:
        before = Snapshot.of(session)
        session.run(step) if isinstance(step, str) else step(session)
        stack.record("step", before, session.committed)
    return len(stack.past)


def test_text_counts_by_its_length(monkeypatch):
    assert steps_kept(monkeypatch, 35e6, *TEXT, *['replace s = s + "y"'] * 8) == 3


@pytest.mark.parametrize("edit", ['replace s = "{}" in 1', "gsort -s\nsort s"])
def test_text_that_is_still_in_use_costs_little(monkeypatch, edit):
    assert steps_kept(monkeypatch, 45e6, *TEXT, *map(edit.format, range(20))) == 22


def test_preserved_data_count(monkeypatch):
    steps = ["preserve\nreplace x = x + 1", "restore, not"] * 8
    assert steps_kept(monkeypatch, 250_000, "set obs 10000", "generate x = 0", *steps) == 6


def test_models_count(monkeypatch):
    data = "set obs 20000\ngenerate x = runiform()\ngenerate t = _n\nstset t"
    assert steps_kept(monkeypatch, 600_000, data, *["stcox x"] * 8) <= 4  # Each holds its sample's rows.


def test_removed_results_count(monkeypatch):
    steps = ["list", lambda session: session.results.clear()] * 8
    assert steps_kept(monkeypatch, 1e6, "set obs 5000", "generate x = _n", *steps) < 10
