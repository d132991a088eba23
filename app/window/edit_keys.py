"""What Undo and Redo mean in the main window."""

from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)
from shiboken6 import isValid

from app.widgets.basic import action, application, menu_text
from app.widgets.edit_menu import EditMenu, Keys
from app.window.pane_window import PaneWindow
from dialogs.widgets.basic import tip


class MainEditMenu(EditMenu):
    """Undo and Redo mean the session's steps, unless the focus is in a text box or in another window."""

    def __init__(self, menu: QMenu, window: PaneWindow) -> None:
        super().__init__(menu, window)
        self._bench, self._command = window.bench, window.command
        # The tool bar's buttons, which always mean a step.
        self.undo_step = action(window, "Undo", window.bench.undo, icon_name="undo")
        self.redo_step = action(window, "Redo", window.bench.redo, icon_name="redo")
        menu.aboutToShow.connect(self.refresh)
        window.command.textChanged.connect(self.refresh)
        application().focusChanged.connect(self._follow_focus)

    def press(self, keys: Keys) -> None:
        if keys in (Keys.Undo, Keys.Redo) and self._means_steps():
            (self.undo_step if keys == Keys.Undo else self.redo_step).trigger()
        else:
            super().press(keys)

    def refresh(self) -> None:
        bench, means_steps = self._bench, self._means_steps()
        for entry, tool, steps in (
            (self.undo, self.undo_step, bench.steps.past),
            (self.redo, self.redo_step, bench.steps.future),
        ):
            verb, step = tool.text(), steps[-1][0] if steps else ""
            tool.setEnabled(bool(steps) and not bench.busy)
            tool.setToolTip(tip(f"{verb} {step}".strip()))
            entry.setEnabled(tool.isEnabled() or not means_steps)
            entry.setText(f"&{verb} {menu_text(step, 45) if means_steps else 'typing'}".strip())

    def _means_steps(self) -> bool:
        focus = self.focus()
        if focus is self._command:  # The focus rests there between commands.
            return not self._command.text()
        return focus.window() is self._window and not _takes_typing(focus)

    def _follow_focus(self, _: QWidget | None, now: QWidget | None) -> None:
        # Menus give the focus back before an entry is triggered. It also moves as the window is destroyed.
        if not isinstance(now, QMenuBar | QMenu) and isValid(self._window):
            self.refresh()


def _takes_typing(widget: QWidget) -> bool:
    if isinstance(widget, QComboBox):
        return widget.isEditable()
    is_box = isinstance(widget, QLineEdit | QPlainTextEdit | QTextEdit | QAbstractSpinBox)
    return is_box and not widget.property("readOnly")
