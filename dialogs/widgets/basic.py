"""Labels, buttons and layouts as the dialogs and panes use them."""

import html
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

GAP = 6
Box = TypeVar("Box", bound=QBoxLayout)


def row(*parts: QWidget | QLayout | None, parent: QWidget | None = None) -> QHBoxLayout:
    return filled(QHBoxLayout(parent) if parent else QHBoxLayout(), *parts)


def column(*parts: QWidget | QLayout | None, parent: QWidget | None = None) -> QVBoxLayout:
    return filled(QVBoxLayout(parent) if parent else QVBoxLayout(), *parts)


def filled(
    box: Box, *items: QWidget | QLayout | None, margins: tuple[int, ...] = (0, 0, 0, 0), spacing: int = GAP
) -> Box:
    """Add the items to the box. None stands for empty space that stretches."""
    box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box


def plain_label(text: str = "", *, muted: bool = False, wrap: bool = False) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    if muted:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def literal(text: str) -> str:
    """Text for a button, tab or menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def tip(text: str) -> str:
    """A tooltip that wraps, and shows its text as written."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def button(text: str, action: Callable[[], object] | None = None, help: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tip(help))
    if action:
        made.clicked.connect(lambda: action())
    return made


def button_box(
    *entries: tuple[str, QDialogButtonBox.ButtonRole, Callable[[], object], str],
) -> tuple[QDialogButtonBox, dict[str, QPushButton]]:
    """A dialog's buttons, each from its text, role, action and help. The first is the default."""
    box, buttons = QDialogButtonBox(), {}
    for text, role, action, help in entries:
        buttons[text] = button(text, action, help)
        box.addButton(buttons[text], role)
    buttons[entries[0][0]].setDefault(True)
    return box, buttons


def remove_button(name: str, action: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setText("×")
    made.setAutoRaise(True)
    made.setAccessibleName(name)
    made.setToolTip(tip(name))
    made.clicked.connect(lambda: action())
    return made


def discard(widget: QWidget) -> None:
    widget.hide()
    if (parent := widget.parentWidget()) and (layout := parent.layout()):
        layout.removeWidget(widget)
    widget.deleteLater()


class Combo(QComboBox):
    """A drop-down list that is not widened by long entries, nor changed by scrolling past it."""

    def __init__(self, name: str = "", characters: int = 12) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Notice(QLabel):
    """A message that takes no room while it is empty. The application's style colours it by its role."""

    def __init__(self, role: str = "error") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.hide()

    def say(self, message: str) -> None:
        self.setText(message)
        self.setVisible(bool(message))


class Scroller(QScrollArea):
    """A scroll area that asks for the room that its content needs, and scrolls only if it gets less."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.content = content
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def sizeHint(self) -> QSize:
        return self.content.sizeHint() + QSize(4, 4)


class ElidedLabel(QLabel):
    """One line that gives way, with an ellipsis, when room is short."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, area.width())
            painter.drawText(area, self.alignment(), text)
