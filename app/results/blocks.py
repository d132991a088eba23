"""A widget for each kind of block in a result."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QFontMetrics, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QFrame,
    QGridLayout,
    QLabel,
    QPlainTextEdit,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from app.results.long_text import LongText
from app.results.table_view import WHOLE_UP_TO, TableView
from app.widgets.basic import SELECTABLE, font, label
from app.widgets.icons import icon
from app.widgets.theme import is_dark
from dialogs.widgets.basic import column, row
from engine.data.formats import GENERAL
from engine.output.figure import Figure
from engine.output.result import Note
from engine.output.table import Facts, Heading, Number, Row, Table, cell_text

LONGEST_LABEL = 5000
LONGEST_IN_EDITOR = 30_000
MOST_FOOTNOTES = 20
FIGURE_WIDTH = 560


def text_label(text: str, role: str = "", *, fixed: bool = False) -> QLabel:
    shown = text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "…"
    made = label(shown, role, font(0.95, fixed=True) if fixed else None)
    made.setTextInteractionFlags(SELECTABLE)
    made.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
    return made


def note_widget(note: Note) -> QWidget:
    if note.kind == "text":
        return fixed_text(note.text)
    return prose(note.text, "warning" if note.kind == "warning" else "")


def prose(text: str, role: str) -> QWidget:
    if len(text) <= LONGEST_LABEL:
        return text_label(text, role)
    holder = QWidget()
    column(text_label(text[:500] + "…", role), FoldedText(text, "Whole text"), parent=holder)
    return holder


def fixed_text(text: str) -> QWidget:
    lines = text.count("\n") + 1
    if lines <= 30 and len(text) <= LONGEST_LABEL:
        return text_label(text, fixed=True)
    is_long = len(text) > LONGEST_IN_EDITOR
    box = LongText(text) if is_long else QPlainTextEdit(text, readOnly=True, tabChangesFocus=True)
    box.setAccessibleName("Output")
    box.setFont(font(0.95, fixed=True))
    box.setFrameShape(QFrame.Shape.NoFrame)
    box.setFixedHeight(QFontMetrics(box.font()).lineSpacing() * 20)
    return box


def table_widget(table: Table, *, titled: bool) -> QWidget:
    holder = QWidget()
    parts: list[QWidget] = [label(table.title, face=font(bold=True))] if titled and table.title else []
    more = [f"Scroll the table to see all {len(table.rows):,} rows."] if len(table.rows) > WHOLE_UP_TO else []
    footnotes = table.footnotes if len(table.footnotes) <= MOST_FOOTNOTES else ("\n".join(table.footnotes),)
    parts += [TableView(table), *(prose(text, "muted") for text in (*more, *footnotes))]
    column(*parts, parent=holder, margins=(0, 4, 0, 2), spacing=4)
    return holder


def facts_widget(facts: Facts, *, titled: bool) -> QWidget:
    if len(facts.items) <= WHOLE_UP_TO:
        return FactsView(facts, titled=titled)
    headings = (Heading(""), Heading("", GENERAL))
    return table_widget(Table(facts.title, headings, tuple(map(Row, facts.items))), titled=titled)


class FactsView(QWidget):
    """Labelled figures, in as many columns as there is room for."""

    GAP = 32

    def __init__(self, facts: Facts, *, titled: bool) -> None:
        super().__init__()
        self._pairs: list[tuple[QLabel, QLabel]] = []
        items = facts.resolved()
        is_number = [isinstance(cell, Number) for _, cell in items]
        for name, cell in items:
            value = label(cell_text(cell), face=font(), wrap=False)
            value.setTextInteractionFlags(SELECTABLE)
            value.setAlignment(Qt.AlignmentFlag.AlignRight if any(is_number) else Qt.AlignmentFlag.AlignLeft)
            self._pairs.append((label(name, "muted", wrap=False), value))
        self._break = _column_break(is_number)
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(3)
        self._grid.setHorizontalSpacing(14)
        title = [label(facts.title, face=font(bold=True))] if titled and facts.title else []
        column(*title, row(self._grid, None), parent=self, margins=(0, 2, 0, 2))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._columns = 0
        self._arrange(2 if len(self._pairs) > 3 else 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        half = self._break
        needed = self._width_of(self._pairs[:half]) + self._width_of(self._pairs[half:]) + self.GAP
        self._arrange(2 if len(self._pairs) > 3 and needed <= self.width() else 1)

    def _width_of(self, pairs: list[tuple[QLabel, QLabel]]) -> int:
        return sum(max((p[side].sizeHint().width() for p in pairs), default=0) + 14 for side in (0, 1))

    def _arrange(self, columns: int) -> None:
        if columns == self._columns:
            return
        self._columns, rows = columns, self._break if columns == 2 else len(self._pairs)
        for place, pair in enumerate(self._pairs):
            column, row = (0, place) if place < rows else (1, place - rows)
            for side, widget in enumerate(pair):
                self._grid.removeWidget(widget)
                self._grid.addWidget(widget, row, 3 * column + side)
        self._grid.setColumnMinimumWidth(2, self.GAP - 14 if columns == 2 else 0)


def _column_break(is_number: list[bool]) -> int:
    """Where the second column starts.

    It is near the middle, and where figures give way to words if they do, so that an interval's ends stay
    together.
    """
    half = -(-len(is_number) // 2)
    near = (place for place in (half, half - 1, half + 1) if 1 < place < len(is_number) - 1)
    return next((place for place in near if is_number[place - 1] != is_number[place]), half)


class FigureView(QAbstractButton):
    """A picture of the figure, drawn when it is first scrolled into view. A click opens it in Graphs."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.figure = figure
        self._image = QImage()
        self._drawn_for: tuple[bool, float] | None = None
        self._shape = 0.68
        self.setAccessibleName(f"Graph: {figure.caption}")
        self.setToolTip("Click to zoom, edit or export this graph")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMaximumWidth(FIGURE_WIDTH)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(round(FIGURE_WIDTH * self._shape))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(round(self.width() * self._shape))

    def paintEvent(self, event: QPaintEvent) -> None:
        from plots.export import figure_image

        wanted = (is_dark(), self.devicePixelRatioF())
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self._image = figure_image(self.figure, FIGURE_WIDTH, dark=wanted[0], ratio=wanted[1])
            self._shape = self._image.height() / self._image.width()
            self.setFixedHeight(round(self.width() * self._shape))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRect(0, 0, self.width(), round(self.width() * self._shape)), self._image)


class FoldedText(QWidget):
    """Text such as the iteration log, folded away until it is asked for."""

    def __init__(self, text: str, name: str) -> None:
        super().__init__()
        self._whole = text.strip("\n")
        self._text: QWidget | None = None
        self._toggle = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._toggle.setCheckable(True)
        self._toggle.setText(name)
        self._toggle.setIcon(icon("forward"))
        self._toggle.setIconSize(QSize(12, 12))
        self._toggle.setProperty("role", "disclosure")
        self._toggle.setAccessibleName(f"Show the {name.lower()}")
        self._toggle.toggled.connect(self._unfold)
        self._layout = column(self._toggle, parent=self, spacing=2)

    def _unfold(self, shown: bool) -> None:
        if self._text is None:
            self._text = fixed_text(self._whole)
            self._layout.addWidget(self._text)
        self._text.setVisible(shown)
        self._toggle.setIcon(icon("down" if shown else "forward"))
