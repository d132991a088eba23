"""Keeps a copy of unsaved work while the window is open, and offers it back after a crash."""

import json
import threading
import time
import uuid
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.files.open_work import OpenWork
from app.files.project_lock import lock_file
from app.running.runner import Job, Runner
from app.running.scripts import write_text
from app.running.undo import Snapshot
from app.running.workbench import Workbench
from app.widgets import questions
from engine.base.disk.stamps import Stamp
from engine.base.monitor import Cancelled, Monitor
from engine.errors import UserError
from engine.runtime.known_files import ProjectContents
from engine.runtime.state import State
from engine.scripts import read_script
from engine.storage.documents import Project, read_project, write_project

SHORTEST_WAIT_MS = 5000
WORK_SECONDS, REST_SECONDS = 0.002, 0.006  # The copy shares the interpreter with the window, and gives way.
SUFFIXES = (".intervale", ".do", ".json")  # The work, the editor's text, and the project that the work is of.


class _BackgroundMonitor(Monitor):
    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._rested_at = 0.0

    def check(self) -> None:
        if self.stopping.is_set():
            raise Cancelled
        if time.monotonic() - self._rested_at > WORK_SECONDS:
            time.sleep(REST_SECONDS)
            self._rested_at = time.monotonic()

    def progress(self, done: int, total: int) -> None:
        self.check()


class _Origin(NamedTuple):
    project: Path | None = None
    stamp: Stamp | None = None  # So that Save notices if the project has changed since the crash.

    @staticmethod
    def read(stem: Path) -> "_Origin":
        with suppress(OSError, ValueError, TypeError):
            name, stamp = json.loads(stem.with_suffix(SUFFIXES[2]).read_bytes())
            return _Origin(Path(name), Stamp(*stamp))
        return _Origin()


class Recovery(QObject):
    """The window's recovery copy.

    Each window locks a name of its own. Files whose lock nobody holds were left by a crash.
    """

    script_recovered = Signal(str)
    told = Signal(str)

    def __init__(self, window: QWidget, bench: Workbench, work: OpenWork, folder: Path) -> None:
        super().__init__(window)
        self._window, self._bench, self._work, self._folder = window, bench, work, folder
        self._stem = folder / uuid.uuid4().hex
        self._lock = _lock_of(self._stem)
        self._monitor = _BackgroundMonitor()
        self._script = ""
        self._written: tuple[Snapshot | None, str] = (None, "")
        self.runner = Runner(self)
        self._timer = QTimer(self, singleShot=True, interval=SHORTEST_WAIT_MS)
        self._timer.timeout.connect(self.save_now)
        work.changed.connect(self._schedule)

    def note_script(self, unsaved_text: str) -> None:
        self._script = unsaved_text
        self._schedule()

    def save_now(self) -> None:
        wanted = (self._bench.snapshot if self._work.is_modified else None, self._script)
        if self.runner.busy:
            self._schedule()
        elif wanted != self._written:
            previous, self._written, began = self._written[0], wanted, time.monotonic()
            origin = _Origin(self._work.project, self._work.project_stamp)
            job = Job(lambda: self._write(*wanted, previous, origin), lambda error: self._wrote(error, began))
            self.runner.submit(job)

    def offer(self) -> None:
        """Offer the latest work that a crash left, if any. Older work is offered at the next start."""
        left = [file for suffix in SUFFIXES[:2] for file in self._folder.glob(f"[!.]*{suffix}")]
        for file in sorted(left, key=_changed_at, reverse=True):
            stem = file.with_suffix("")
            if stem != self._stem and (lock := _lock_of(stem)).tryLock(0):
                when = f"{datetime.fromtimestamp(_changed_at(file)):%d %B at %H:%M}"
                project = _Origin.read(stem).project
                what = f"your changes to {project.name}" if project else "your work"
                more = f"Intervale did not close normally. It kept a copy of {what} on {when}."
                answer = questions.choice(
                    self._window, "Recover your unsaved work?", more, "Recover", "Delete it"
                )
                if answer == "accept":
                    self._recover(stem, lock)
                    return
                if answer == "discard":
                    _delete(stem)
                lock.unlock()
                return

    def shut_down(self) -> None:
        self._timer.stop()
        self._monitor.stopping.set()
        self.runner.shut_down()
        _delete(self._stem)
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive() and not self._monitor.stopping.is_set():
            self._timer.start()

    def _write(
        self, snapshot: Snapshot | None, script: str, previous: Snapshot | None, origin: _Origin
    ) -> None:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        project_file, script_file, origin_file = map(self._stem.with_suffix, SUFFIXES)
        origin_file.unlink(missing_ok=True)  # An old one must never stand beside other work.
        if script:
            write_text(script_file, script)
        else:
            script_file.unlink(missing_ok=True)
        if snapshot is None:
            project_file.unlink(missing_ok=True)
        elif snapshot is not previous:
            project = Project.of(_with_all_data(snapshot.state), snapshot.results, snapshot.history)
            write_project(project_file, project, replace=True, monitor=self._monitor)
        if snapshot is not None and origin.project:
            write_text(origin_file, json.dumps([str(origin.project), origin.stamp]))

    def _wrote(self, error: BaseException | None, began: float) -> None:
        """Set the next wait, so that copying takes a tenth of the time at most, and report any failure."""
        self._timer.setInterval(max(SHORTEST_WAIT_MS, round(10_000 * (time.monotonic() - began))))
        if error:
            self._written = (None, "")
            self.told.emit(f"No recovery copy could be kept, so save your work soon. {error}")

    def _recover(self, stem: Path, lock: QLockFile) -> None:
        session, (project_file, script_file, _) = self._bench.session, map(stem.with_suffix, SUFFIXES)

        def work() -> None:
            if project_file.exists():
                project = read_project(project_file, session.monitor)
                state = project.state()
                unsaved = replace(state, changed_frames=frozenset(state.frames))
                Snapshot(unsaved, project.results, project.history).restore(session)
                if (origin := _Origin.read(stem)).project:
                    session.files.note_project(origin.project, origin.stamp, ProjectContents(), state.work)

        def adopt(error: UserError | None) -> None:
            """Take over the old files, which stay until this window's first copy is written over them."""
            if error:
                lock.unlock()
                return
            self._bench.forget_steps()  # Undo would empty the window, and so delete the only copy.
            self.runner.shut_down()
            _delete(self._stem)
            self._lock.unlock()
            self._stem, self._lock = stem, lock
            self._written = (self._bench.snapshot, "")

        with suppress(UserError):
            self.script_recovered.emit(read_script(script_file))
        self._bench.perform("Recover unsaved work", work, adopt)


def _with_all_data(state: State) -> State:
    """The state with any preserved data as a frame of their own, since a project has no place for them."""
    if state.set_aside is None:
        return state
    name = next(free for n in count() if (free := f"preserved{n or ''}") not in state.frames)
    return replace(state, frames={**state.frames, name: state.set_aside})


def _lock_of(stem: Path) -> QLockFile:
    return lock_file(stem.with_suffix(".lock"))


def _changed_at(file: Path) -> float:
    with suppress(OSError):
        return file.stat().st_mtime
    return 0


def _delete(stem: Path) -> None:
    for suffix in SUFFIXES:
        with suppress(OSError):
            stem.with_suffix(suffix).unlink()
