"""The message for a fault of our own."""

import sys
import traceback
from types import TracebackType

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from app.help.selftest_report import environment
from app.widgets.basic import font, label
from dialogs.widgets.basic import column

EXPLANATION = (
    "The fault is Intervale's, not yours. Your data and results are still here, and you can go on working. "
    "If you report it, please send the details below. Check first that they show nothing confidential."
)


class UnexpectedDialog(QDialog):
    _caught = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Intervale")
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setAccessibleName("Details")
        self.details.setFont(font(0.9, fixed=True))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy_button = buttons.addButton("Copy the details", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(self._copy)
        buttons.rejected.connect(self.reject)
        heading = label("Something went wrong", face=font(1.25, bold=True))
        column(heading, label(EXPLANATION), self.details, buttons, parent=self, margins=(16,) * 4, spacing=10)
        self.resize(580, 360)
        self._seen: set[str] = set()
        self._caught.connect(self.report, Qt.ConnectionType.QueuedConnection)

    def report(self, details: str) -> None:
        """Show the details. A fault that repeats, as one in painting would, keeps the first report."""
        if self.isHidden():
            self.details.setPlainText(f"{environment()}\n{details}")
            self.show()

    def hook(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """Stands in for sys.excepthook, to which Qt passes what a slot or an event handler raises."""
        details = "".join(traceback.format_exception(kind, error, trace))
        if details not in self._seen:  # Or a fault in painting would reopen the message for ever.
            self._seen.add(details)
            print(details, file=sys.stderr)
            self._caught.emit(details)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.details.toPlainText())
