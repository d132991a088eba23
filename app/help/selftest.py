"""Help > Check this installation."""

import threading

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QProgressBar, QWidget

from app.help.selftest_report import conclusion, fit_text, heading, report
from app.running.runner import Job, Runner
from app.running.scripts import write_text
from app.settings import Settings
from app.widgets import questions
from app.widgets.basic import font, label, tell
from dialogs.widgets.basic import column
from engine.errors import UserError
from engine.selftest import Outcome, load_checks, run_check
from engine.session import Session


class SelftestDialog(QDialog):
    _checked = Signal(object)

    def __init__(self, settings: Settings, parent: QWidget) -> None:
        super().__init__(parent)
        self._settings = settings
        self._runner = Runner(self)
        self._stopping = threading.Event()
        self._session = Session()
        self.outcomes: list[Outcome] = []
        self.setWindowTitle("Check this installation")
        self.verdict = label(face=font(1.15, bold=True))
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName("Report")
        self.text.setFont(font(0.92, fixed=True))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save_button = buttons.addButton("Save the report…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save_button.clicked.connect(self._save)
        buttons.rejected.connect(self.reject)
        column(self.verdict, self.progress, self.text, buttons, parent=self, margins=(14,) * 4, spacing=10)
        self._checked.connect(self._add)
        self.resize(820, 560)

    def start(self) -> None:
        self.show()
        self.raise_()
        if self._runner.busy and not self._stopping.is_set():
            return
        self.shut_down()
        self._stopping.clear()
        self.outcomes, checks = [], load_checks()
        self.verdict.setText("Refitting the examples. Your own work is not touched.")
        self.text.setPlainText(heading())
        self.progress.setRange(0, len(checks))
        self.progress.setValue(0)
        self.save_button.setEnabled(False)

        def work() -> None:
            for check in checks:
                self._session = Session()
                if not self._stopping.is_set():
                    self._checked.emit(run_check(check, self._session))

        self._runner.submit(Job(work, self._ended))

    def reject(self) -> None:
        self._stop()
        super().reject()

    def shut_down(self) -> None:
        self._stop()
        self._runner.shut_down()

    def _stop(self) -> None:
        self._stopping.set()
        self._session.cancelling.set()

    def _add(self, fit: list[Outcome]) -> None:
        self.outcomes += fit
        self.text.appendPlainText(fit_text(fit))
        self.progress.setValue(self.progress.value() + 1)

    def _ended(self, error: BaseException | None) -> None:
        is_whole = not error and not self._stopping.is_set()
        self.verdict.setText(conclusion(self.outcomes) if is_whole else "The check did not finish.")
        self.save_button.setEnabled(is_whole)

    def _save(self) -> None:
        kinds = {".txt": "Text"}
        if path := questions.file_to_write(
            self, self._settings, "Save the report", "Intervale selftest", kinds
        ):
            try:
                write_text(path, report(self.outcomes))
            except UserError as error:
                tell(self, str(error))
