"""What a dialog needs from the window that opens it."""

from collections.abc import Callable
from typing import Any, Protocol

from engine.errors import UserError
from engine.language.spec import Command
from engine.runtime.state import State


class DialogHost(Protocol):
    @property
    def state(self) -> State:
        """The session's state, as of the last command that succeeded."""

    @property
    def state_changed(self) -> Any:
        """A Qt signal without arguments, emitted on the GUI thread when `state` has changed."""

    def submit(self, line: str, done: Callable[[UserError | None], None] | None = None) -> None:
        """Run a command as if it were typed, then call `done` on the GUI thread with its error, if any."""

    def before_replacing_data(self, go_on: Callable[[], object]) -> None:
        """Call `go_on` once the open data are saved, or the user has agreed to give them up."""

    def show_help(self, spec: Command) -> None:
        """Show the command's help page."""
