"""How a long computation reports its progress, and how it is stopped."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

Given = ParamSpec("Given")
Outcome = TypeVar("Outcome")


class Cancelled(Exception):
    """The user stopped the command."""


class NotEstimable(Exception):
    """The data cannot support the model. The message says why, in the user's terms."""


class Monitor:
    """Ignores all reports. Any method of a subclass may raise Cancelled, from any thread."""

    def iteration(self, number: int, step: str, log_likelihood: float) -> None:
        """An iteration has ended; `step` says what it was, such as "EM" or "Newton"."""

    def progress(self, done: int, total: int) -> None:
        """Part of a job of known length has ended."""

    def check(self) -> None:
        """Call several times a second, so that Cancel is prompt."""


SILENT = Monitor()
_current_monitor = ContextVar("current_monitor", default=SILENT)


def checkpoint() -> None:
    """Let Cancel act in code that is handed no monitor, by checking this thread's current one."""
    _current_monitor.get().check()


@contextmanager
def monitored_by(monitor: Monitor) -> Iterator[None]:
    """Make `monitor` the one that checkpoints check. SILENT leaves the current one in place."""
    token = _current_monitor.set(_current_monitor.get() if monitor is SILENT else monitor)
    try:
        yield
    finally:
        _current_monitor.reset(token)


def stoppable(function: Callable[Given, Outcome]) -> Callable[Given, Outcome]:
    """Decorate a function so that every checkpoint inside it checks its argument `monitor`."""
    place = list(inspect.signature(function).parameters).index("monitor")

    @wraps(function)
    def wrapper(*args: Given.args, **kwargs: Given.kwargs) -> Outcome:
        monitor = args[place] if place < len(args) else kwargs.get("monitor")
        with monitored_by(monitor if isinstance(monitor, Monitor) else SILENT):
            return function(*args, **kwargs)

    return wrapper
