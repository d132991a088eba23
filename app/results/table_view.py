"""A table ruled as in a journal, with its numbers aligned on the decimal point."""

from dataclasses import replace
from itertools import groupby

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QFontMetrics,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QFrame,
    QHeaderView,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from app.results.table_model import Index, TableModel, fraction_in
from app.widgets.basic import font
from app.widgets.theme import colours
from engine.output.table import Number, Row, Table, cell_text

PAD, INDENT, WIDEST = 9, 14, 520
WHOLE_UP_TO, ROWS_WHEN_SCROLLING = 60, 18
MEASURED_AT_ONCE = 1500  # Cells. The other columns are measured as they come into view.
UNMEASURED_WIDTH = 60
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LONGEST_CELL = 500  # More characters than the widest column shows.
_ZEROS = str.maketrans("123456789", "0" * 9)


class TableView(QTableView):
    copy_requested = Signal()

    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table
        self.cells = TableModel(table, self)
        self.plain, self.bold = font(), font(bold=True)
        self.row_height = QFontMetrics(self.plain).height() + 8
        self.numeric: dict[int, bool] = {}
        self.fractions: dict[int, int] = {}  # For each column, the width to the right of the decimal point.
        self.across = {place for place in self.cells.sample_rows() if _is_section_heading(table, place)}
        self.setHorizontalHeader(_HeadingsView(self))
        self.setItemDelegate(_CellDelegate(self))
        self.setModel(self.cells)
        self.setAccessibleName(table.title or "Table")
        self.setShowGrid(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.row_height)
        self._scrolls = len(table.rows) > WHOLE_UP_TO
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(
            policy.ScrollBarAlwaysOn if self._scrolls else policy.ScrollBarAlwaysOff
        )
        self._size_columns()
        self._fit_height()
        self.horizontalScrollBar().valueChanged.connect(self._measure_in_view)

    def selected_part(self) -> Table | None:
        """The block of cells that is selected, if it is more than one cell."""
        ranges = self.selectionModel().selection()
        if ranges.isEmpty() or (block := ranges.at(0)).width() * block.height() == 1:
            return None
        columns = slice(block.left(), block.right() + 1)
        rows = self.table.rows[block.top() : block.bottom() + 1]
        part = tuple(Row(row.cells[columns], 0 if block.left() else row.indent, row.style) for row in rows)
        return replace(self.table, title="", headings=self.table.headings[columns], rows=part)

    def columns_in_view(self) -> range:
        last = self.columnAt(self.viewport().width() - 1)
        return range(max(self.columnAt(0), 0), last + 1 if last >= 0 else len(self.table.headings))

    def minimumSizeHint(self) -> QSize:
        return QSize(60, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._measure_in_view()
        self._fit_height()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_requested.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.MenuBarFocusReason):
            self.clearSelection()
        super().focusOutEvent(event)

    def _fit_height(self) -> None:
        rows = ROWS_WHEN_SCROLLING if self._scrolls else len(self.table.rows)
        bar = self.horizontalScrollBar().sizeHint().height() if self.width() < self.maximumWidth() else 0
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows * self.row_height + bar)

    def _size_columns(self) -> None:
        count = len(self.table.headings)
        measured = min(count, MEASURED_AT_ONCE // max(len(self.cells.sample_rows()), 10))
        widths = [*map(self._measure, range(measured)), *[UNMEASURED_WIDTH] * (count - measured)]
        for span, columns in _spans(self.table):
            lacking = QFontMetrics(self.bold).horizontalAdvance(span) + 2 * PAD + 2
            lacking -= sum(widths[column] for column in columns)
            for column in columns:
                widths[column] += max(0, -(-lacking // len(columns)))
        for place in self.across:
            row = self.table.rows[place]
            needed = QFontMetrics(self.bold).horizontalAdvance(str(row.cells[0])) + INDENT * row.indent
            widths[0] += max(0, min(needed, WIDEST) + 2 * PAD - sum(widths))
            self.setSpan(place, 0, 1, len(widths))
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)
        self._fit_width()

    def _measure_in_view(self) -> None:
        bar = self.horizontalScrollBar()
        at_end = 0 < bar.value() == bar.maximum()
        while waiting := [column for column in self.columns_in_view() if column not in self.numeric]:
            column = waiting[-1 if at_end else 0]
            self.setColumnWidth(column, max(self.columnWidth(column), self._measure(column)))
            self._fit_width()
            if at_end:
                self.updateGeometries()
                bar.setValue(bar.maximum())

    def _fit_width(self) -> None:
        bar = self.verticalScrollBar().sizeHint().width() if self._scrolls else 0
        self.setMaximumWidth(min(self.horizontalHeader().length() + bar, 1_000_000))

    def _measure(self, column: int) -> int:
        plain, bold = QFontMetrics(self.plain), QFontMetrics(self.bold)
        whole = fraction = 0
        words = bold.horizontalAdvance(self.table.headings[column].text)
        numeric = False
        shapes = set()  # Digits are all of one width, so a long column has few shapes to measure.
        for place in set(self.cells.sample_rows()) - self.across:
            row, cell = self.table.rows[place], self.cells.cell(place, column)
            is_number, indent = isinstance(cell, Number), 0 if column else INDENT * row.indent
            text = cell_text(cell).translate(_ZEROS) if is_number else cell_text(cell)[:LONGEST_CELL]
            shapes.add((text, is_number, row.style == "body", indent))
        for text, is_number, is_plain, indent in shapes:
            metrics = plain if is_plain else bold
            width = metrics.horizontalAdvance(text) + indent
            if is_number:
                after = metrics.horizontalAdvance(fraction_in(text))
                numeric, whole, fraction = True, max(whole, width - after), max(fraction, after)
            else:
                words = max(words, width)
        self.numeric[column], self.fractions[column] = numeric, fraction
        spare = 3 * plain.horizontalAdvance("0") if len(self.table.rows) > 500 else 0
        return min(max(whole + fraction, words) + spare, WIDEST) + 2 * PAD + 2


def _is_section_heading(table: Table, place: int) -> bool:
    """Whether the row heads others. It then spans the table, so as not to push the figures out of view."""
    row, below = table.rows[place], table.rows[place + 1 : place + 2]
    is_alone = bool(row.cells) and isinstance(row.cells[0], str) and all(c is None for c in row.cells[1:])
    is_heading = row.style != "body" or any(other.indent > row.indent for other in below)
    return is_alone and is_heading and len(table.headings) > 1


def _spans(table: Table) -> list[tuple[str, list[int]]]:
    runs = groupby(range(len(table.headings)), lambda column: table.headings[column].span)
    return [(span, list(columns)) for span, columns in runs if span]


class _HeadingsView(QHeaderView):
    def __init__(self, view: TableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, view)
        self._view = view
        self._spans = _spans(view.table)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setMinimumSectionSize(1)

    def sizeHint(self) -> QSize:
        named = any(heading.text for heading in self._view.table.headings)
        return QSize(0, self._view.row_height * (bool(self._spans) + named) + (3 if named else 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        view, shades, height = self._view, colours(), self._view.row_height
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.rect(), QColor(shades.base))
            painter.setFont(view.bold)
            painter.setPen(QColor(shades.text))
            for column in view.columns_in_view():
                area = self._area([column], self.height() - height - 1)
                side = RIGHT if view.numeric.get(column) else LEFT
                painter.drawText(area, side, view.table.headings[column].text)
            for span, columns in self._spans:
                area = self._area(columns, 1)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, span)
                painter.fillRect(area.left(), area.bottom(), area.width(), 1, QColor(shades.edge))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(shades.edge))
            painter.fillRect(0, 0, self.width(), 1, QColor(shades.text))

    def _area(self, columns: list[int], top: int) -> QRect:
        width = sum(map(self.sectionSize, columns)) - 2 * PAD
        return QRect(self.sectionViewportPosition(columns[0]) + PAD, top, width, self._view.row_height)


class _CellDelegate(QStyledItemDelegate):
    def __init__(self, view: TableView) -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, shades, area, column = self._view, colours(), option.rect, index.column()
        row, cell = view.table.rows[index.row()], view.cells.cell(index.row(), column)
        selected = option.state & QStyle.StateFlag.State_Selected
        painter.fillRect(area, QColor(shades.tint if selected else shades.base))
        if row.style == "total":
            painter.fillRect(area.left(), area.top(), area.width(), 1, QColor(shades.edge))
        if index.row() == len(view.table.rows) - 1:
            painter.fillRect(area.left(), area.bottom(), area.width(), 1, QColor(shades.text))
        painter.setFont(view.plain if row.style == "body" else view.bold)
        metrics, text = painter.fontMetrics(), cell_text(cell)[:LONGEST_CELL]
        area = area.adjusted(PAD + (0 if column else INDENT * row.indent), 0, -PAD, 0)
        if isinstance(cell, Number):
            shift = max(0, view.fractions.get(column, 0) - metrics.horizontalAdvance(fraction_in(text)))
            area.adjust(0, 0, -min(shift, max(0, area.width() - metrics.horizontalAdvance(text))), 0)
        painter.setPen(QColor(shades.text))
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, area.width() + 2)
        side = RIGHT if view.numeric.get(column) and index.row() not in view.across else LEFT
        painter.drawText(area, side | Qt.TextFlag.TextSingleLine, text)
