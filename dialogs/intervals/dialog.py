"""stintbuild's generated form, with a live preview beside it and the model's dialog after it."""

import re
from concurrent.futures import Future, ThreadPoolExecutor

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QBoxLayout, QWidget

from dialogs.command_dialog import LARGEST, CommandDialog
from dialogs.host import DialogHost
from dialogs.intervals.preview import Preview
from dialogs.lines import check_texts, obstacle
from dialogs.widgets.basic import row
from dialogs.widgets.picker import Picker
from engine.errors import UserError
from engine.language.call import Call
from engine.language.spec import Command
from engine.language.syntax import Texts
from engine.runtime.state import State
from engine.times.visits.build import Build, build
from engine.times.visits.clock import time_kind

WIDTH = 1120
PAUSE_MS, POLL_MS = 120, 20
_TIME_FIELDS = ("entry", "lastnegative", "firstpositive", "time", "times")
_HINTS = {
    "entry": "Not needed for times since entry",
    "lastseen": "Optional",
    "noevent": "The one value that is left",
    "unknown": "Only empty results",
}
_builder = ThreadPoolExecutor(1, "intervals")


class IntervalsDialog(CommandDialog):
    def __init__(
        self, spec: Command, host: DialogHost, parent: QWidget | None = None, line: str = ""
    ) -> None:
        super().__init__(spec, host, parent, line)
        self.outlook = Preview()
        self._trial: Future[tuple[Call, Build]] | None = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._poll = QTimer(self, interval=POLL_MS)
        self._pause.timeout.connect(self._try_choices)
        self._poll.timeout.connect(self._show_trial)
        self._place_preview()
        for name, hint in _HINTS.items():
            for picker in self.form.editors[name].findChildren(Picker):
                picker.box.setPlaceholderText(hint)
        self.buttons["OK"].setText("Build and fit a model…")
        self.buttons["OK"].setToolTip("Build the intervals, and open the dialog of the Cox model.")
        self.buttons["Submit"].setText("Build only")
        self.buttons["Submit"].setToolTip("Build the intervals, and close.")
        self._wants_model = False
        self.form.changed.connect(self._choices_changed)
        self._choices_changed()

    @property
    def is_previewing(self) -> bool:
        return self._pause.isActive() or self._poll.isActive()

    def _place_preview(self) -> None:
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        place = layout.indexOf(self.tabs)
        layout.removeWidget(self.tabs)
        sides = row(spacing=12)
        sides.addWidget(self.tabs, 1)
        sides.addWidget(self.outlook, 1)
        layout.insertLayout(place, sides, 1)
        self.fit_screen(QSize(WIDTH, LARGEST.height()))

    def _choices_changed(self) -> None:
        texts, data = self.form.texts(), self.host.state.data
        names = [word for field in _TIME_FIELDS for word in str(texts.get(field, "")).split() if word in data]
        is_plain = "at" in texts or any(time_kind(data[name]) == "plain" for name in names)
        self._offer("from", is_plain or ("times" in texts and not names))
        self._offer("dateorder", not is_plain and any(data[name].is_text for name in names))
        self._pause.start()

    def _offer(self, name: str, applies: bool) -> None:
        for widget in (self.form.editors[name], self.form.labels[name]):
            widget.setVisible(applies or name in self.form.texts())

    def _try_choices(self) -> None:
        self._poll.stop()
        if self._trial:
            self._trial.cancel()
        if reason := obstacle(self.spec, self.host.state):
            self.outlook.say(reason)
        elif gap := self.form.first_problem():
            self.outlook.say(f"The intervals appear here as you choose.\n{gap}")
        else:
            self._trial = _builder.submit(_built, self.spec, self.form.texts(), self.host.state)
            self._poll.start()

    def _show_trial(self) -> None:
        if not (self._trial and self._trial.done()):
            return
        self._poll.stop()
        try:
            call, built = self._trial.result()
        except UserError as error:
            self.outlook.say(re.sub(r"^In \w+\(\): ", "", str(error)))
        else:
            self.outlook.show_build(call.scope.data, built, call["id"])

    def _run(self, *, close: bool) -> None:
        """Run and close, whichever button it was: a second run would find its own variables or frame."""
        self._wants_model = close
        super()._run(close=True)

    def accept(self) -> None:
        ends = self.form.texts().get("generate") or self.form.fields["generate"].default
        super().accept()
        if self._wants_model:
            self.open_other(f"stintcox, interval({ends})")


def _built(spec: Command, texts: Texts, state: State) -> tuple[Call, Build]:
    call = check_texts(spec, texts, state)
    return call, build(state.data, call)
