"""The one owner of what is open: its project file, and whether all that is on screen is safe in a file.

It asks the session's record of what went into each file, so it makes no difference whether a file was
written from a menu, by a typed command or by a do-file, nor what has been undone since.
"""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from app.catalogue import changes_no_work, has_option, name_of, opens_data
from app.files.project_lock import ProjectLock
from app.running.runner import Job, Runner
from app.running.workbench import Workbench
from engine.base.disk.stamps import Stamp
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.runtime.known_files import KnownFile, ProjectContents


class OpenWork(QObject):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._files = bench, bench.session.files
        self.lock = ProjectLock()
        self._looking = Runner(self)
        for signal in (bench.published, bench.step_ended):
            signal.connect(self._follow)
        bench.check_lone_command = self._refuse_to_lose

    @property
    def project(self) -> Path | None:
        """Where Save writes."""
        return self._file.path if self._file else None

    @property
    def project_stamp(self) -> Stamp | None:
        return self._file.stamp if self._file else None

    @property
    def project_changed_on_disk(self) -> bool:
        """Whether another program has changed or removed the project's file."""
        return bool(self._file and self._files.is_spoilt(self._file))

    @property
    def set_aside(self) -> Dataset | None:
        """The data that preserve keeps, if they differ from those in their frame."""
        return self._bench.state.set_aside

    @property
    def data_are_unsaved(self) -> bool:
        return self._bench.is_unsaved(self._bench.state.data)

    @property
    def set_aside_is_unsaved(self) -> bool:
        return self.set_aside is not None and self._bench.is_unsaved(self.set_aside)

    @property
    def is_modified(self) -> bool:
        bench = self._bench
        if self.set_aside_is_unsaved:
            return True
        if self._file and self._file.project:
            return self.project_changed_on_disk or not self._is_like(self._file.project)
        frames = [data for data in bench.state.frames.values() if data.columns]
        return bool(
            self._files.unsaved([*frames, *(entry for entry in bench.results if entry.is_exportable)])
        )

    def look_at_disk(self) -> None:
        """Check the files before anything is given up, as others may have changed them meanwhile."""
        self._files.look_at_disk()
        self._looked()

    def look_at_disk_soon(self) -> None:
        """Check the files off the window's thread, because a network drive can take long to answer."""
        if not self._looking.busy and not self._bench.busy:
            self._looking.submit(Job(self._files.look_at_disk, lambda _: self._looked()))

    def shut_down(self) -> None:
        self._looking.shut_down()
        self.lock.hold(None)

    @property
    def _file(self) -> KnownFile | None:
        return self._files.project_of(self._bench.state.work)

    def _is_like(self, saved: ProjectContents) -> bool:
        now = ProjectContents.of(self._bench.state, self._bench.results, self._bench.history)
        earlier, later = now.history[: len(saved.history)], now.history[len(saved.history) :]
        is_same = (now.names, now.parts, earlier) == (saved.names, saved.parts, saved.history)
        return is_same and all(map(changes_no_work, later))

    def _refuse_to_lose(self, line: str) -> None:
        """Refuse a line that would lose unsaved work.

        The commands' own check is Stata's, which scripts rely on. It overlooks results, and old data.
        """
        state, is_project = self._bench.state, name_of(line) == "project open"
        is_at_risk = self.is_modified if is_project else opens_data(line) and self.data_are_unsaved
        if is_at_risk and state.frame not in state.changed_frames and not has_option(line, "clear"):
            message = "What is open is not saved. Save it first, or add the clear option to give it up."
            raise UserError(message, Code.UNSAVED_DATA, field="clear")

    def _looked(self) -> None:
        self.lock.hold(self.project, afresh=True)
        self.changed.emit()

    def _follow(self) -> None:
        self.lock.hold(self.project)
        self.changed.emit()
