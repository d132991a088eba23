"""A text file that receives all that the session shows."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from textwrap import shorten

from engine.base.disk.failures import cause
from engine.base.disk.posix import PRIVATE
from engine.output.result import Entry, Note, warning
from engine.output.text import as_text
from engine.runtime.listener import Listener


class LogFile(Listener):
    """Stands before another listener. Each piece is added at once, so the file shows how far a run came.

    What cannot be written waits, and is tried again with each later piece.
    """

    def __init__(self, path: Path, onward: Listener, command: str) -> None:
        self.path, self.onward = path, onward
        self._command = command  # The latest to start.
        self._has_reported = False  # An error comes again from each do-file and block that it ends.
        self._waiting = bytearray()
        self._waiting_since = ""  # The command with which the waiting text starts.
        self._cause = ""  # Why it waits.
        self._has_warned = False
        self._notes: list[Note] = []

    def started(self, command: str) -> None:
        self.onward.started(command)
        self._command, self._has_reported = command, False
        self._add(f"\n. {command}\n")

    def logged(self, text: str) -> None:
        self.onward.logged(text)
        self._add(text)

    def progressed(self, done: int, total: int) -> None:
        self.onward.progressed(done, total)

    def finishing(self, entry: Entry) -> Entry:
        self._add(as_text(entry.blocks))
        if entry.error and not self._has_reported:
            self._has_reported = True
            self._add(f"Error: {entry.error}\n")
        notes = self._take_notes()
        return self.onward.finishing(replace(entry, blocks=(*entry.blocks, *notes)) if notes else entry)

    def finished(self, entry: Entry) -> None:
        self.onward.finished(entry)

    def close(self) -> tuple[Note, ...]:
        self._write()
        if self._waiting:
            return (warning(f"Closed the log {self.path}, which is incomplete: {self._failure_text()}"),)
        return *self._take_notes(), Note(f"Closed the log {self.path}.")

    def _take_notes(self) -> list[Note]:
        notes, self._notes = self._notes, []
        if self._waiting and not self._has_warned:
            advice = "That is added as soon as it can be, so mend this before you close the log."
            notes.append(warning(f"The log {self.path} cannot be written: {self._failure_text()} {advice}"))
        elif self._has_warned and not self._waiting:
            notes.append(Note(f"The log {self.path} is being written again, and has caught up."))
        self._has_warned = bool(self._waiting)
        return notes

    def _failure_text(self) -> str:
        return f'{self._cause}. It lacks the output from the command "{self._waiting_since}" onwards.'

    def _add(self, text: str) -> None:
        if not text:
            return
        if not self._waiting:
            self._waiting_since = shorten(self._command[:200], 80, placeholder="…")
        self._waiting += text.replace("\n", os.linesep).encode("utf-8", "replace")
        self._write()

    def _write(self) -> None:
        if not self._waiting:
            return
        try:
            if not self.path.exists():
                self._start_again()
            _append_whole(self.path, self._waiting)
            self._waiting = bytearray()
        except FileNotFoundError:
            self._cause = "its folder is gone"
        except OSError as error:
            self._cause = cause(error)

    def _start_again(self) -> None:
        self.path.touch(PRIVATE)  # Who could read the lost one is not known.
        self._notes.append(
            warning(
                f"The log {self.path} was moved or deleted. A new one of that name lacks all that came "
                f'before the command "{self._waiting_since}".'
            )
        )


def _append_whole(path: Path, content: bytearray) -> None:
    """Append all of the content or none, so that a second try repeats no text."""
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(content)
    except OSError:
        with suppress(OSError):
            os.truncate(path, size)
        raise
