"""A result's Table for Qt. A large one is formatted a page of a column at a time, as it is scrolled to."""

import re
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from dialogs.widgets.basic import tip
from engine.output.table import P_VALUE, Number, Row, Table, cell_text

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
PAGE_ROWS = 500
_FRACTION = re.compile(r"\.\d.*")


class TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.table = table
        self._pages: dict[tuple[int, int], list[list[str | Number | None]]] = {}

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.headings)

    def cell(self, row: int, column: int) -> str | Number | None:
        page, place = divmod(row, PAGE_ROWS)
        if (page, column) not in self._pages:
            own, rows = slice(column, column + 1), self.table.rows[page * PAGE_ROWS : (page + 1) * PAGE_ROWS]
            strip = Table("", self.table.headings[own], tuple(Row(row.cells[own]) for row in rows))
            self._pages[page, column] = strip.resolved()
        return self._pages[page, column][place][0]

    def sample_rows(self) -> list[int]:
        """The rows by which widths are judged: all of a short table, the two ends of a long one."""
        count = self.rowCount()
        return [*range(min(count, PAGE_ROWS)), *range(max(PAGE_ROWS, count - 20), count)]

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return cell_text(self.cell(index.row(), index.column()))
        if role == Qt.ItemDataRole.ToolTipRole:  # More digits, or the whole of a long text.
            cell = self.cell(index.row(), index.column())
            if isinstance(cell, Number):
                is_rounded = fraction_in(cell_text(cell)) or cell.format == P_VALUE
                return f"{cell.value:.10g}" if is_rounded else None
            return tip(cell) if cell and len(cell) > 50 else None
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            heading = self.table.headings[section]
            return f"{heading.span} {heading.text}".strip()
        return None


def fraction_in(text: str) -> str:
    """A number's text from its decimal point on; columns are aligned there."""
    found = _FRACTION.search(text)
    return found[0] if found else ""
