"""What the running command is doing. The worker writes it, and the window looks a few times a second."""

import sys
import threading
import time
from collections import deque

from numba.core import event

from engine.base.monitor import Cancelled
from engine.output.result import Entry
from engine.runtime.listener import Listener

SHOWN_LINES, SHOWN_CHARACTERS = 12, 3000
# The window waits this long for the worker's Python at every call to or from Qt, and one frame has hundreds.
TURN_SECONDS = 0.0005
BEHIND_SECONDS, PAUSE_SECONDS = 0.1, 0.005


class Activity(Listener):
    def __init__(self) -> None:
        sys.setswitchinterval(TURN_SECONDS)
        self.command = ""
        self.progress = (0, 0)
        self.compiling = False
        self._shown_at = time.monotonic()
        self._outer: list[str] = []
        self._log: deque[str] = deque(maxlen=1000)

    def reset(self, command: str = "") -> None:
        self.command, self.progress = command, (0, 0)
        self._log.clear()

    def note_shown(self) -> None:
        """The window has caught up with the work."""
        self._shown_at = time.monotonic()

    def started(self, command: str) -> None:
        if time.monotonic() - self._shown_at > BEHIND_SECONDS:
            time.sleep(PAUSE_SECONDS)  # A loop of quick commands would otherwise starve the window.
        self._outer.append(self.command)
        self.reset(command)

    def logged(self, text: str) -> None:
        self._log.append(text)

    def progressed(self, done: int, total: int) -> None:
        self.progress = (done, total)

    def finished(self, entry: Entry) -> None:
        self.reset(self._outer.pop())

    def log_tail(self) -> str:
        return "\n".join("".join(self._log.copy())[-SHOWN_CHARACTERS:].splitlines()[-SHOWN_LINES:])


class CompileWatcher(event.Listener):
    """Explains a wait for a kernel that is not cached yet, and lets Cancel act between two kernels."""

    def __init__(self, activity: Activity, cancelling: threading.Event) -> None:
        self._activity = activity
        self._cancelling = cancelling
        self._depth = 0  # numba compiles under a lock, so one count serves all threads.

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        self._activity.compiling = True
        if self._depth == 1 and self._cancelling.is_set():
            raise Cancelled

    def on_end(self, _: event.Event) -> None:
        self._depth = max(0, self._depth - 1)
