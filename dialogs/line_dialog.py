"""What every command's dialog has: its buttons, and a box that shows the line that it would run."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtGui import QFontDatabase, QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QPushButton, QWidget

from dialogs.host import DialogHost
from dialogs.widgets.basic import button
from engine.language.spec import Command

Role = QDialogButtonBox.ButtonRole


class LineDialog(QDialog):
    def __init__(self, spec: Command, host: DialogHost, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.spec, self.host = spec, host
        self.button_box = QDialogButtonBox()
        self.buttons: dict[str, QPushButton] = {}
        self.command = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.command.setAccessibleName("Command")
        self.command.setToolTip(
            "The command that this dialog runs. It can also be typed, or put in a do-file."
        )
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.command.setFont(font)
        self.command.setFixedHeight(2 * self.command.fontMetrics().lineSpacing() + 14)
        self.command.viewport().setAutoFillBackground(False)
        QShortcut(QKeySequence("F1"), self, self._show_help)

    def line(self) -> str:
        raise NotImplementedError

    def add_buttons(self, *own: tuple[str, Role, Callable[[], object], str]) -> None:
        """Add Help and Copy to the dialog's own buttons, each given as its text, role, action and help."""
        for text, role, action, help in (
            *own,
            ("Help", Role.HelpRole, self._show_help, "Explain this command (F1)."),
            ("Copy", Role.ResetRole, self._copy, "Copy the command to the clipboard."),
        ):
            self.buttons[text] = button(text, action, help)
            self.button_box.addButton(self.buttons[text], role)
        self.buttons["OK"].setDefault(True)

    def fit_screen(self, wanted: QSize) -> None:
        self.resize(wanted.boundedTo(self.screen().availableSize() - QSize(20, 50)))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.line())

    def _show_help(self) -> None:
        self.host.show_help(self.spec)
