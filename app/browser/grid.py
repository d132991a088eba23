"""The table of the data browser, and its headers."""

import numpy as np
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QLineEdit, QTableView, QWidget

from app.browser.model import DataModel
from app.results.table_view import LEFT, RIGHT
from app.widgets.basic import WholeTextDelegate, font
from app.widgets.icons import icon, kind_of
from app.widgets.theme import colours

NARROWEST, WIDEST, WIDEST_FOR_LABEL = 76, 280, 150


class Grid(QTableView):
    def __init__(self, cells: DataModel) -> None:
        super().__init__()
        self.cells = cells
        self._widths: dict[str, int] = {}
        self.setFont(font())
        self.setHorizontalHeader(_Header(Qt.Orientation.Horizontal, self))
        self.setVerticalHeader(_Header(Qt.Orientation.Vertical, self))
        self.setModel(cells)
        self.setItemDelegate(WholeTextDelegate(self))
        self.setAccessibleName("Data")
        self.setProperty("role", "grid")
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().sectionResized.connect(self._remember_width)

    def selected_block(self) -> tuple[range, range]:
        """The selected rows and columns, from the corners: a list of the cells could run to millions."""
        selection = self.selectionModel().selection()
        parts = [selection.at(place) for place in range(selection.size())]
        if not parts:
            return range(0), range(0)
        rows = range(min(part.top() for part in parts), max(part.bottom() for part in parts) + 1)
        return rows, range(min(part.left() for part in parts), max(part.right() for part in parts) + 1)

    def go_to(self, row: int, column: int) -> None:
        index = self.cells.index(row, column)
        self.setCurrentIndex(index)
        self.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter moves down, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.setCurrentIndex(below)

    def finish_typing(self) -> None:
        """Enter what is in the cell's editor, as leaving the cell would."""
        if editor := self._editor():
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def typing(self) -> tuple[str, int] | None:
        """The text in the cell's editor, if it has been changed, and the cursor's place in it."""
        editor = self._editor()
        return (editor.text(), editor.cursorPosition()) if editor and editor.isModified() else None

    def resume_typing(self, row: int, column: int, text: str, cursor: int) -> None:
        self.setCurrentIndex(self.cells.index(row, column))
        self.edit(self.currentIndex())
        if editor := self._editor():
            editor.selectAll()
            editor.insert(text)
            editor.setCursorPosition(cursor)

    def fit_columns(self, *, afresh: bool) -> None:
        if afresh:
            self._widths.clear()
        for place, name in enumerate(self.cells.dataset.names):
            self.setColumnWidth(place, self._widths.get(name) or self._width_of(place))

    def redraw(self) -> None:
        self.updateGeometries()
        for view in (self, self.horizontalHeader(), self.verticalHeader()):
            view.viewport().update()

    def _editor(self) -> QLineEdit | None:
        editor = self.indexWidget(self.currentIndex())
        return editor if isinstance(editor, QLineEdit) else None

    def _width_of(self, place: int) -> int:
        column, count, metrics = self.cells.dataset.columns[place], len(self.cells.rows), self.fontMetrics()
        sample = np.linspace(0, count - 1, min(count, 30 if self.cells.columnCount() < 200 else 3), dtype=int)
        longest = max((self.cells.text(row, place) for row in sample), key=len, default="")
        widths = (
            metrics.horizontalAdvance(longest[:100]) + 26,
            QFontMetrics(font(bold=True)).horizontalAdvance(column.name) + 38,
            min(metrics.horizontalAdvance(column.label[:100]) + 8, WIDEST_FOR_LABEL),
        )
        return min(max(NARROWEST, *widths), WIDEST)

    def _remember_width(self, place: int, _: int, width: int) -> None:
        if place < self.cells.columnCount():
            self._widths[self.cells.dataset.columns[place].name] = width


class _Header(QHeaderView):
    """Qt's own asks whether a whole column is selected, which visits every row on every repaint."""

    def __init__(self, orientation: Qt.Orientation, grid: Grid) -> None:
        super().__init__(orientation, grid)
        self._grid = grid
        self._across = orientation == Qt.Orientation.Horizontal
        self._bold, self._small = font(bold=True), font(0.9)
        self.setSectionsClickable(True)

    def sizeHint(self) -> QSize:
        metrics, data = self._grid.fontMetrics(), self._grid.cells.dataset
        lines = 1 + any(column.label for column in data.columns)
        return QSize(metrics.horizontalAdvance(str(max(len(data), 100))) + 18, lines * metrics.height() + 10)

    def paintSection(self, painter: QPainter, area: QRect, section: int) -> None:
        shades, current, cells = colours(), self._grid.currentIndex(), self._grid.cells
        is_current = section == (current.column() if self._across else current.row())
        painter.fillRect(area, QColor(shades.line))
        painter.fillRect(area.adjusted(0, 0, -1, -1), QColor(shades.tint if is_current else shades.window))
        painter.setFont(self._small)
        painter.setPen(QColor(shades.muted))
        if not self._across:
            painter.drawText(area.adjusted(0, 0, -8, 0), RIGHT, str(cells.rows[section] + 1))
            return
        column, height = cells.dataset.columns[section], self._grid.fontMetrics().height()
        first = QRect(area.left() + 6, area.top() + 4, area.width() - 10, height)
        _draw_elided(painter, first.translated(0, height + 1), column.label)
        icon(kind_of(column)).paint(painter, QRect(first.left(), first.center().y() - 7, 16, 16))
        painter.setFont(self._bold)
        painter.setPen(QColor(shades.text))
        _draw_elided(painter, first.adjusted(20, 0, 0, 0), column.name)


def _draw_elided(painter: QPainter, area: QRect, text: str) -> None:
    painter.drawText(
        area, LEFT, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, area.width())
    )
