"""Undo takes back a whole step: its change, its results and its lines in History.

History therefore always reproduces what is on screen.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from app.running.undo_memory import bytes_held
from engine.output.result import Entry
from engine.runtime.state import State
from engine.session import Session

MOST_STEPS = 100
MOST_BYTES = 1_000_000_000  # Of old data, models and results that only undo keeps alive.


@dataclass(frozen=True, eq=False)
class Snapshot:
    state: State
    results: tuple[Entry, ...]
    history: tuple[str, ...]

    @staticmethod
    def of(session: Session) -> "Snapshot":
        return Snapshot(session.committed, tuple(session.results), tuple(session.history))

    def restore(self, session: Session) -> None:
        session.state = session.committed = self.state
        session.results[:] = self.results
        session.history[:] = self.history


class UndoStack:
    def __init__(self) -> None:
        self.past: list[tuple[str, Snapshot]] = []  # What each step was, and how things stood before it.
        self.future: list[tuple[str, Snapshot]] = []
        self._held: WeakKeyDictionary[Snapshot, int] = WeakKeyDictionary()  # Bytes that the next one lacks.

    def record(self, label: str, before: Snapshot, now: State) -> None:
        self.past.append((label, before))
        self.future.clear()
        del self.past[: -self._steps_within_limits(now)]

    def undo(self, session: Session) -> None:
        _move(self.past, self.future, session)

    def redo(self, session: Session) -> None:
        _move(self.future, self.past, session)

    def _steps_within_limits(self, now: State) -> int:
        """How many steps to keep, at least one.

        Redo needs no allowance: it holds what was in memory, until the next step.
        """
        later = self.past[-1][1]
        total = bytes_held(later.state, later.results, now)
        for steps, (_, snapshot) in enumerate(reversed(self.past[-MOST_STEPS:-1]), 1):
            if snapshot not in self._held:
                self._held[snapshot] = bytes_held(
                    snapshot.state, snapshot.results, later.state, later.results
                )
            total, later = total + self._held[snapshot], snapshot
            if total > MOST_BYTES:
                return steps
        return MOST_STEPS


def _move(source: list[tuple[str, Snapshot]], target: list[tuple[str, Snapshot]], session: Session) -> None:
    if source:
        label, snapshot = source.pop()
        target.append((label, Snapshot.of(session)))
        snapshot.restore(session)
