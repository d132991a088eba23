"""How a window or a terminal follows a session while it works."""

from typing import TextIO

from engine.output.result import Entry
from engine.output.text import as_text


class Listener:
    """Ignores everything. Its methods are called on the thread that runs the command, or on a worker."""

    def started(self, command: str) -> None:
        """The commands of a do-file start and finish between its own start and finish."""

    def logged(self, text: str) -> None:
        """More of the iteration log, with its own line ends."""

    def progressed(self, done: int, total: int) -> None:
        """Part of a job of known length has ended."""

    def finishing(self, entry: Entry) -> Entry:
        """The record to keep of a command that has ended. A listener in trouble adds its warning here."""
        return entry

    def finished(self, entry: Entry) -> None:
        """The command has ended, well or badly."""


class LogPrinter(Listener):
    """Writes the log as text. Errors are raised to the caller, who reports them."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def started(self, command: str) -> None:
        self.logged(f"\n. {command}\n")

    def logged(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()

    def finished(self, entry: Entry) -> None:
        self.logged(as_text(entry.blocks))
