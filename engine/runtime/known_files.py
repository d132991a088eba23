"""What the session last read from, or wrote to, each file.

Undo cannot unwrite a file, so this record is no part of State. Data, models and results are immutable, so a
file holds one of them if that very object went into it or came out of it.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from weakref import ref

from engine.base.disk.stamps import UNSEEN, Stamp, has_changed, is_intact, stamp_of
from engine.output.result import Entry
from engine.runtime.state import State

SAVED_KINDS = (".dta", ".intervale")


@dataclass(frozen=True)
class ProjectContents:
    """What a project file holds. The references are weak, so that no old data stay in memory."""

    names: tuple[str, ...] = ()
    parts: tuple["ref[object]", ...] = ()
    history: tuple[str, ...] = ()

    @staticmethod
    def of(state: State, results: Sequence[Entry], history: Sequence[str]) -> "ProjectContents":
        parts = [*state.frames.values(), *filter(None, [state.estimates]), *state.stored_estimates.values()]
        parts += [entry for entry in results if entry.is_exportable]
        names = (state.frame, *state.frames, *state.stored_estimates)
        return ProjectContents(names, tuple(map(ref, parts)), tuple(history))


@dataclass(frozen=True, eq=False)
class KnownFile:
    path: Path
    stamp: Stamp | None
    holds: frozenset["ref[object]"]
    # Someone else may correct a workbook that we read, or one that we exported, and no work is lost by it.
    is_saved_work: bool = False
    project: ProjectContents | None = None
    work: object = None  # The State.work whose Save goes to this project.


class KnownFiles:
    """The files by path. Commands write it and the window's thread reads it, so each change is one swap."""

    def __init__(self) -> None:
        # Only in a window. Without one, replace means replace, as it does in Stata.
        self.guards_other_versions = False
        self._files: dict[str, KnownFile] = {}
        self._spoilt: frozenset[KnownFile] = frozenset()

    def stamp(self, path: Path) -> Stamp | None:
        return stamp_of(path, thorough=self.guards_other_versions and path.suffix.lower() in SAVED_KINDS)

    def note_read(self, path: Path, stamp: Stamp | None, things: Iterable[object]) -> None:
        """Record that `things` were read from the file. `stamp` was taken before the reading.

        What an unchanged file held before, it still holds.
        """
        holds, known = frozenset(map(ref, things)), self._files.get(_key(path))
        if known and known.stamp == stamp:
            self._put(replace(known, holds=_alive(known.holds) | holds))
        else:
            self._put(KnownFile(path.absolute(), stamp, holds))

    def note_source(self, path: Path, copied_at: int) -> None:
        """A project's data came from this file. If it is newer than the project, someone has changed it."""
        if _key(path) not in self._files and (stamp := stamp_of(path)):
            self._put(KnownFile(path, stamp if stamp.changed_at <= copied_at else UNSEEN, frozenset()))

    def note_written(self, path: Path) -> None:
        """Every write is noted, and the file then holds nothing until `note_contents` says otherwise."""
        self._put(KnownFile(path.absolute(), self.stamp(path), frozenset()))

    def note_contents(self, path: Path, things: Iterable[object], *, is_saved_work: bool = False) -> None:
        holds = frozenset(map(ref, things))
        self._put(replace(self._files[_key(path)], holds=holds, is_saved_work=is_saved_work))

    def last_stamp(self, path: Path) -> Stamp | None:
        return self._files[_key(path)].stamp

    def note_project(self, path: Path, stamp: Stamp | None, contents: ProjectContents, work: object) -> None:
        """From now on `work` is saved to this file, and to no other."""
        if earlier := self.project_of(work):
            self._put(replace(earlier, work=None))
        holds = frozenset(contents.parts)
        self._put(KnownFile(path.absolute(), stamp, holds, is_saved_work=True, project=contents, work=work))

    def note_equivalent(self, thing: object, original: object) -> None:
        """`thing` adds no work to `original`, so a file that holds the one will do for the other."""
        for known in self._files.values():
            if ref(original) in known.holds and known not in self._spoilt:
                self._put(replace(known, holds=known.holds | {ref(thing)}))

    def project_of(self, work: object) -> KnownFile | None:
        return next((known for known in self._files.values() if work and known.work is work), None)

    def unsaved(self, things: Iterable[object]) -> list[object]:
        """Those of `things` that no file holds, as of the last look at the disk."""
        left = {ref(thing): thing for thing in things}
        for known in self._files.values():
            if left and known not in self._spoilt:
                for held in known.holds.intersection(left):
                    del left[held]
        return list(left.values())

    def is_spoilt(self, known: KnownFile) -> bool:
        """Whether another program had changed or removed the file, at the last look at the disk."""
        return known in self._spoilt

    def look_at_disk(self) -> None:
        watched = (known for known in self._files.values() if known.is_saved_work and _alive(known.holds))
        self._spoilt = frozenset(known for known in watched if not is_intact(known.path, known.stamp))

    def changed_elsewhere(self, path: Path) -> bool:
        """Whether the file is now a version that this session has neither read nor written."""
        known = self._files.get(_key(path))
        return bool(known and has_changed(path, known.stamp))

    def accept_change(self, path: Path) -> None:
        """The user has agreed to overwrite the version that is there now."""
        if known := self._files.get(_key(path)):
            nothing = ProjectContents() if known.project else None
            self._put(replace(known, stamp=stamp_of(path), holds=frozenset(), project=nothing))

    def _put(self, known: KnownFile) -> None:
        self._files = self._files | {_key(known.path): known}


def _key(path: Path) -> str:
    try:
        return os.path.normcase(os.path.realpath(path))
    except OSError:  # The working folder is gone.
        return str(path)


def _alive(references: frozenset["ref[object]"]) -> frozenset["ref[object]"]:
    return frozenset(reference for reference in references if reference() is not None)
