"""The status bar: what is open, what is running, and how to stop it."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QStatusBar, QWidget

from app.running.workbench import Workbench
from app.widgets.basic import label
from dialogs.widgets.basic import ElidedLabel, row
from engine.errors import counted
from engine.runtime.state import DEFAULT_FRAME

PREPARING = "Preparing the models for this computer, once only. You can work meanwhile."
MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(sizeGripEnabled=False)
        self._bench = bench
        self._preparing = False
        self._message = ""
        self._expiry = QTimer(self, singleShot=True, interval=MESSAGE_MS)
        self.words = ElidedLabel(role="muted")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumWidth(140)
        self.progress.setAccessibleName("Progress")
        self.cancel = QPushButton("Cancel")
        self.cancel.setToolTip("Stop the running command (Esc)")
        self.cancel.setStyleSheet("padding: 1px 12px")
        self.data = label(role="muted", wrap=False)
        holder = QWidget(minimumHeight=self.cancel.sizeHint().height())
        parts = (self.words, self.progress, self.cancel, self.data)
        row(*parts, parent=holder, margins=(8, 0, 8, 0), spacing=12, grow=self.words)
        self.addPermanentWidget(holder, 1)
        self.cancel.clicked.connect(bench.cancel)
        self._expiry.timeout.connect(self._forget)
        bench.ticked.connect(self.refresh)
        bench.state_changed.connect(self._describe_data)
        bench.runner.busy_changed.connect(self._work_changed)
        self._describe_data()
        self.refresh()

    def say(self, message: str) -> None:
        self._message = message
        self._expiry.start()
        if not self._bench.busy:
            self.refresh()

    def set_preparing(self, preparing: bool) -> None:
        self._preparing = preparing
        self.refresh()

    def refresh(self) -> None:
        bench = self._bench
        done, total = bench.activity.progress if bench.busy else (0, 0)
        self.progress.setRange(0, 1000 if total else 0)
        self.progress.setValue(1000 * done // total if total else 0)
        self.progress.setVisible(bench.busy or self._preparing)
        self.cancel.setVisible(bench.busy)
        self.cancel.setEnabled(not bench.cancelling)
        idle = PREPARING if self._preparing else ""
        self.words.setText(self._doing() if bench.busy else self._message or idle)

    def _doing(self) -> str:
        bench = self._bench
        verb = "Stopping" if bench.cancelling else "Preparing" if bench.activity.compiling else "Running"
        queued = f"  ({bench.runner.waiting} waiting)" if bench.runner.waiting else ""
        return f"{verb}: {bench.activity.command[:300]}{queued}"

    def _work_changed(self, busy: bool) -> None:
        if busy:
            self._message = ""
        else:
            self.refresh()

    def _forget(self) -> None:
        self._message = ""
        self.refresh()

    def _describe_data(self) -> None:
        state = self._bench.state
        frame = "" if state.frame == DEFAULT_FRAME else f"Frame {state.frame}: "
        size = f"{counted(len(state.data), 'row')}, {counted(len(state.data.columns), 'variable')}"
        self.data.setText(frame + (size if state.data.columns else "No data"))
