"""Ways on from a dialog that cannot run yet: to the data, the declaration or the command that it lacks."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from dialogs.lines import obstacle, without_by
from dialogs.widgets.basic import Notice, button, literal, row
from engine.errors import UserError
from engine.language.fields import When
from engine.language.scanning import without_macros
from engine.language.spec import Command
from engine.language.syntax import Typed
from engine.runtime.registry import find_command
from engine.runtime.state import State
from engine.times.st.records import analysis_time_text
from engine.times.st.settings import is_stset, settings_of

UNDECLARED = "First say which variables hold the time and the event."


class Advice(QWidget):
    """A message, with a button for the dialog that helps. It takes no room while it is empty."""

    followed = Signal(str)  # With the command line of that dialog.

    def __init__(self, role: str) -> None:
        super().__init__()
        self.notice = Notice(role)
        self.button = button("", lambda: self.followed.emit(self._line))
        self._line = ""
        layout = row(self.notice, self.button, parent=self, grow=self.notice)
        layout.setAlignment(self.button, Qt.AlignmentFlag.AlignVCenter)
        self.hide()

    def text(self) -> str:
        return self.notice.text()

    def say(self, message: str, line: str = "", caption: str = "") -> None:
        self._line = line
        self.notice.say(message)
        self.button.setText(literal(caption or _title(line)))
        self.button.setVisible(bool(self.button.text()))
        self.setVisible(bool(message))


def top_notice(spec: Command, state: State, entries: Mapping[str, Typed]) -> tuple[str, str, str]:
    """What a dialog says at its top, then the line and the caption of any button beside it."""
    if problem := obstacle(spec, state):
        lacks_data = spec.needs_data and not state.data.columns
        return (problem, "use", "Open a file…") if lacks_data else (problem, "", "")
    wanted = spec.needs_stset
    if not (entries.get(wanted.field) in wanted.values if isinstance(wanted, When) else wanted):
        return "", "", ""
    if not is_stset(state.data):
        return UNDECLARED, "stset", "Choose time and event…"
    settings = settings_of(state.data)
    told = f"Time: {analysis_time_text(settings)}.  Event: {settings.failure_rule or 'in every row'}."
    return told, without_macros(settings.command_line()), "Change…"


def _title(line: str) -> str:
    try:
        spec = find_command(without_by(line))[0].spec if line else None
    except UserError:
        return ""
    return f"{spec.title}…" if spec and spec.menu else ""
