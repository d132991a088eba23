"""Labels, buttons and layouts as the dialogs and panes use them."""

import html
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QWidget,
)

GAP = 6
Part = QWidget | QLayout | None  # None stands for empty space that stretches.


def _box(
    direction: QBoxLayout.Direction,
    *parts: Part,
    parent: QWidget | None = None,
    margins: tuple[int, ...] = (0, 0, 0, 0),
    spacing: int = GAP,
    grow: Part = None,
) -> QBoxLayout:
    """A layout of the parts, in which the one named by `grow` takes the spare room."""
    box = QBoxLayout(direction, parent)
    box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    for part in parts:
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part, int(part is grow))
        else:
            box.addWidget(part, int(part is grow))
    return box


row = partial(_box, QBoxLayout.Direction.LeftToRight)
column = partial(_box, QBoxLayout.Direction.TopToBottom)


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
    """A tool tip that says just `text`. It is made markup, since Qt would otherwise guess whether it is."""
    return f'<p style="white-space:pre-wrap">{html.escape(text[:1000])}</p>' if text else ""


def button(text: str, action: Callable[[], object] | None = None, help: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tip(help))
    if action:
        made.clicked.connect(lambda: action())
    return made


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

    def __init__(
        self, name: str = "", characters: int = 12, choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.set_choices(choices or {})

    def set_choices(self, choices: Mapping[str, str], current: str = "") -> None:
        """List each word by its label, and choose `current`, or else the first."""
        self.clear()
        for word, label in choices.items():
            self.addItem(label, word)
        self.choose(current)

    def choose(self, word: str) -> None:
        self.setCurrentIndex(max(0, self.findData(word)))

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
