"""A Dataset for Qt's table view. Nothing is copied: a cell is formatted when it is painted."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal
from PySide6.QtGui import QColor

from app.browser.cells import typed_text
from app.results.table_model import ROOT, Index
from app.results.table_view import LEFT, RIGHT
from app.widgets.icons import KINDS, kind_of
from app.widgets.theme import colours
from dialogs.widgets.basic import tip
from engine.base.arrays import Ints
from engine.data.dataset import Dataset
from engine.data.missing import is_marked_unknown

Role = Qt.ItemDataRole
# Looking up an enum's member is slow, and data() is called thousands of times a frame.
_DISPLAY, _EDIT, _TIP = Role.DisplayRole.value, Role.EditRole.value, Role.ToolTipRole.value
_ALIGNMENT, _COLOUR = Role.TextAlignmentRole.value, Role.ForegroundRole.value
MISSING = "•"  # A full stop is too small to be noticed.
NOT_KNOWN = "?"
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class DataModel(QAbstractTableModel):
    cell_typed = Signal(int, int, str)  # The model never changes itself: the edit comes back as new data.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.dataset = Dataset()
        self.rows: Ints | range = range(0)  # The positions of the rows that the filter lets through.
        self.labels = True

    def show(self, dataset: Dataset, rows: Ints | None = None) -> bool:
        """Show these data, and say whether cells moved. The view then forgets its place and any typing."""
        shown = range(len(dataset)) if rows is None else rows
        is_whole = isinstance(shown, range) and isinstance(self.rows, range)
        same_rows = dataset.row_ids is self.dataset.row_ids and (is_whole or np.array_equal(shown, self.rows))
        reshaped = dataset.names != self.dataset.names or not same_rows
        if reshaped:
            self.beginResetModel()
        self.dataset, self.rows = dataset, shown
        if reshaped:
            self.endResetModel()
        return reshaped

    def positions(self) -> Ints:
        return np.arange(len(self.rows)) if isinstance(self.rows, range) else self.rows

    def text(self, row: int, column: int) -> str:
        variable = self.dataset.columns[column]
        return self.dataset.show(variable.name, variable.values[self.rows[row]], labels=self.labels)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.dataset.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            text = self.text(index.row(), index.column())
            if text != "." or self.dataset.columns[index.column()].is_text:
                return text[:500]
            return NOT_KNOWN if self._is_not_known(index) else MISSING
        if role == _EDIT and self._is_not_known(index):
            return NOT_KNOWN
        if role not in (_ALIGNMENT, _COLOUR, _EDIT, _TIP) or not index.isValid():
            return None
        column = self.dataset.columns[index.column()]
        labelled = self.labels and bool(column.value_label)
        if role == _ALIGNMENT:
            return LEFT if labelled or column.is_text else RIGHT
        value = column.values[self.rows[index.row()]]
        if role == _COLOUR:
            if not column.is_text and math.isnan(value):
                return QColor(colours().muted)
            return QColor(colours().accent) if labelled else None
        exact = typed_text(self.dataset, column, value, labels=self.labels and role == _EDIT)
        if role == _TIP:
            return tip("Missing" if exact == "." else exact if exact != self.data(index) else "")
        return exact

    def _is_not_known(self, index: Index) -> bool:
        column = self.dataset.columns[index.column()]
        return not column.is_text and bool(is_marked_unknown(column.values[self.rows[index.row()]]))

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if value != self.data(index, _EDIT):
            self.cell_typed.emit(index.row(), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return str(self.rows[section] + 1) if role == _DISPLAY and section < len(self.rows) else None
        if section >= len(self.dataset.columns) or role not in (_DISPLAY, _TIP):
            return None
        column = self.dataset.columns[section]
        lines = filter(None, [column.name, column.label, KINDS[kind_of(column)]])
        return column.name if role == _DISPLAY else tip("\n".join(lines))
