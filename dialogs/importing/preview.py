"""The first rows as they will be read, under a choice of type for each column."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from dialogs.widgets.basic import Combo, tip
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.readers import Loaded

SHOWN_ROWS, SHOWN_COLUMNS = 50, 200
TYPES = {"numericcols": "Number", "datecols": "Date", "stringcols": "Text"}


class Preview(QTableWidget):
    type_chosen = Signal(int, str)  # The column's number in the file, and the option that gives it the type.

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.types: list[Combo] = []
        self._places: tuple[int, ...] = ()

    def display(self, loaded: Loaded | None) -> None:
        """The controls outlast a reading, and with them the focus and the scroll position."""
        data = loaded.data if loaded else Dataset()
        self._places = loaded.places if loaded else ()
        columns, rows = data.columns[:SHOWN_COLUMNS], min(len(data), SHOWN_ROWS)
        del self.types[len(columns) :]
        self.setColumnCount(len(columns))
        self.setRowCount(rows + 1 if columns else 0)
        self.setVerticalHeaderLabels(["Type", *map(str, range(1, rows + 1))])
        for index, column in enumerate(columns):
            if index == len(self.types):
                self._add_type(index)
            self._show_column(index, data, column, rows)

    def _add_type(self, index: int) -> None:
        combo = Combo(characters=5, choices=TYPES)
        combo.activated.connect(lambda: self.type_chosen.emit(self._places[index], combo.currentData()))
        self.types.append(combo)
        self.setCellWidget(0, index, combo)
        self.setRowHeight(0, combo.sizeHint().height() + 1)

    def _show_column(self, index: int, data: Dataset, column: Column, rows: int) -> None:
        heading = QTableWidgetItem(column.name)
        heading.setToolTip(tip(column.label))
        self.setHorizontalHeaderItem(index, heading)
        combo = self.types[index]
        combo.setAccessibleName(f"Type of {column.name}")
        combo.setCurrentText("Text" if column.is_text else "Date" if column.is_date else "Number")
        combo.setEnabled(bool(self._places))
        texts = [" ".join(data.show(column.name, value)[:200].split()) for value in column.values[:rows]]
        side = Qt.AlignmentFlag.AlignLeft if column.is_text else Qt.AlignmentFlag.AlignRight
        for row, text in enumerate(texts, 1):
            item = QTableWidgetItem(text)
            item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
            if text == ".":
                item.setForeground(self.palette().brush(QPalette.ColorRole.PlaceholderText))
            self.setItem(row, index, item)
        widest = max(map(self.fontMetrics().horizontalAdvance, (column.name, *texts)))
        self.setColumnWidth(index, max(combo.sizeHint().width(), min(widest + 26, 240)))
