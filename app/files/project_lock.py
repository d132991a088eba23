"""The marker beside an open project, by which another window, on any computer, learns that it is open."""

import zlib
from pathlib import Path

from PySide6.QtCore import QLockFile, QSysInfo


class ProjectLock:
    """A lock that only informs. A project whose folder cannot take a marker is open all the same."""

    def __init__(self) -> None:
        self.elsewhere = ""  # Where else the project is open.
        self._path: Path | None = None
        self._lock: QLockFile | None = None
        self._disregarded = False

    def hold(self, path: Path | None, *, afresh: bool = False) -> None:
        """Mark this project, and release the last one. `afresh` tries again for one that was in use."""
        if path != self._path:
            if self._lock:
                self._lock.unlock()
            self._path, self._lock, self._disregarded = path, _marker_of(path) if path else None, False
        elif not afresh:
            return
        holder = _holder(self._lock) if self._lock and not self._lock.isLocked() else ""
        self.elsewhere = "" if self._disregarded else holder

    def holder_of(self, path: Path) -> str:
        """Where, other than in this window, a project is open."""
        if self._path and path.resolve() == self._path.resolve():
            self.hold(self._path, afresh=True)
            return self.elsewhere
        holder = _holder(marker := _marker_of(path))
        marker.unlock()
        return holder

    def disregard(self, path: Path) -> None:
        """Let the user save here whoever else has it open.

        Qt removes a marker only if its holder has gone.
        """
        _marker_of(path).removeStaleLockFile()
        if self._path and path.resolve() == self._path.resolve():
            self._disregarded = True
            self.hold(self._path, afresh=True)


def lock_file(path: Path) -> QLockFile:
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)  # Stale only when its process has gone, however old it is.
    return lock


def _marker_of(project: Path) -> QLockFile:
    real = project.resolve()
    # The project's own name could make the marker's too long.
    return lock_file(
        real.with_name(f".intervale-{zlib.crc32(real.name.casefold().encode(errors='replace')):08x}.lock")
    )


def _holder(marker: QLockFile) -> str:
    """Where the marker is held. A free one is taken, and gives ""."""
    if marker.tryLock(0) or marker.error() != QLockFile.LockError.LockFailedError:
        return ""
    computer = marker.getLockInfo()[1]
    return (
        "in another window" if computer in ("", QSysInfo.machineHostName()) else f"on the computer {computer}"
    )
