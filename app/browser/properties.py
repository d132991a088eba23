"""A variable's name, label, type, format and value labels, edited as one step."""

import re

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from app.browser.edits import unused_name
from app.running.workbench import Workbench
from app.widgets.basic import WholeTextDelegate
from app.widgets.icons import icon
from dialogs.widgets.basic import Notice, column
from engine.data.column import Column, check_name
from engine.data.dataset import Dataset
from engine.data.formats import GENERAL, parse_format
from engine.errors import UserError
from engine.language.scanning import quote
from engine.language.script import LONGEST_COMMAND

TYPES = {"number": "Number", "text": "Text", "date": "Date"}
OFFERED_VALUES = 20


class PropertiesDialog(QDialog):
    def __init__(self, bench: Workbench, name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._bench, self._seen, self._data = bench, bench.state, bench.state.data
        self._column = variable = self._data[name]
        self.setWindowTitle(f"Properties of {name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.name, self.format = QLineEdit(name), QLineEdit(variable.format)
        self.caption = QLineEdit(maxLength=LONGEST_COMMAND)
        self.caption.setText(variable.label)
        self._first_caption = self.caption.text()  # Qt takes some first characters for a byte-order mark.
        self.format.setToolTip("Such as %9.2f for two decimals, or %td for a date")
        self.kind = QComboBox()
        for kind, text in TYPES.items():
            if kind != "date" or not variable.is_text:
                self.kind.addItem(icon(kind), text, kind)
        self.kind.setCurrentIndex(self.kind.findData(_type_of(variable)))
        self.kind.currentIndexChanged.connect(self._type_chosen)
        self._first_labels: dict[tuple[int, str], str] = {}  # By row and what Qt made of each, likewise.
        self.values = self._value_table()
        self.problem = Notice()
        self._form = QFormLayout()
        rows = {"&Name": self.name, "&Label": self.caption, "&Type": self.kind, "&Format": self.format}
        for text, widget in (rows | {"&Value labels": self.values}).items():
            widget.setAccessibleName(text[1:])
            self._form.addRow(text, widget)
        self._buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._buttons.accepted.connect(self.apply)
        self._buttons.rejected.connect(self.reject)
        column(self._form, self.problem, self._buttons, parent=self, margins=(14,) * 4, spacing=10)
        self._show_what_applies()
        self.setMinimumWidth(440)

    def apply(self) -> None:
        # This enters a label that is being typed: on macOS a button takes no focus.
        self.values.setCurrentCell(-1, -1)
        try:
            lines = self._commands()
        except UserError as error:
            self._ended(error)
            return
        if lines:
            self._buttons.setEnabled(False)
            self._bench.edit(f"Properties of {self._column.name}", lambda: lines, self._ended, self._seen)
        else:
            self.accept()

    def reject(self) -> None:
        if self._buttons.isEnabled():  # Else a change is on its way, and will report here.
            super().reject()

    def _ended(self, error: UserError | None) -> None:
        self._buttons.setEnabled(True)
        self.problem.say(str(error or ""))
        if not error:
            self.accept()

    def _commands(self) -> list[str]:
        column, kind, lines = self._column, self.kind.currentData(), []
        name, format = check_name(self.name.text().strip()), self.format.text().strip() or GENERAL
        if name != column.name:
            lines.append(f"rename {column.name} {name}")
        if (kind == "text") != column.is_text:
            lines.append(f"{'destring' if column.is_text else 'tostring'} {name}, replace")
        if self.caption.text() != self._first_caption:
            lines.append(f"label variable {name} {quote(self.caption.text())}")
        if kind != "text" and format != column.format:
            parse_format(format)
            lines.append(f"format {name} {format}")
        if kind == "number":
            lines += _labelling(self._data, column, name, self._typed_labels())
        return lines

    def _value_table(self) -> QTableWidget:
        known = self._data.value_labels.get(self._column.value_label, {})
        codes = [*known, *(code for code in _few_whole_values(self._column) if code not in known)]
        table = QTableWidget(len(codes) + 1, 2)
        table.setHorizontalHeaderLabels(["Value", "Label"])
        table.horizontalHeader().setStretchLastSection(True)
        table.verticalHeader().hide()
        table.setTabKeyNavigation(False)
        table.setItemDelegate(WholeTextDelegate(table))
        for row, code in enumerate(codes):
            table.setItem(row, 0, QTableWidgetItem(str(code)))
            table.setItem(row, 1, item := QTableWidgetItem(known.get(code, "")))
            self._first_labels[row, item.text()] = known.get(code, "")
        table.cellChanged.connect(self._keep_a_spare_row)
        return table

    def _keep_a_spare_row(self, row: int) -> None:
        if row == self.values.rowCount() - 1:
            self.values.insertRow(row + 1)

    def _typed_labels(self) -> dict[int | str, str]:
        typed: dict[int | str, str] = {}
        for row in range(self.values.rowCount()):
            code, text = (item.text() if (item := self.values.item(row, side)) else "" for side in (0, 1))
            if not (text := self._first_labels.get((row, text), text)):
                continue
            if not re.fullmatch(r"-?[0-9]{1,15}|\.[a-z]", code := code.strip()):
                raise UserError(f'The value for "{text}" must be a whole number, or one of .a to .z.')
            if (key := code if code[0] == "." else int(code)) in typed:
                raise UserError(f"The value {code} has two labels.")
            typed[key] = text
        return typed

    def _type_chosen(self) -> None:
        kind = self.kind.currentData()
        usual = "%td" if kind == "date" else GENERAL
        self.format.setText(self._column.format if kind == _type_of(self._column) else usual)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        self._form.setRowVisible(self.format, self.kind.currentData() != "text")
        self._form.setRowVisible(self.values, self.kind.currentData() == "number")
        self.adjustSize()


def _type_of(column: Column) -> str:
    return "text" if column.is_text else "date" if column.is_date else "number"


def _few_whole_values(column: Column) -> list[int]:
    if column.is_text:
        return []
    values = np.unique(column.values[np.isfinite(column.values)])
    return [int(value) for value in values] if len(values) <= OFFERED_VALUES and not any(values % 1) else []


def _labelling(data: Dataset, column: Column, name: str, typed: dict[int | str, str]) -> list[str]:
    """The commands that set the value labels.

    Other variables that share the set of labels keep it as it is.
    """
    if typed == dict(data.value_labels.get(column.value_label, {})):
        return []
    if not typed:
        return [f"label values {name} ."]
    users = sum(other.value_label == column.value_label for other in data.columns)
    own = column.value_label if column.value_label and users == 1 else unused_name(name, data.value_labels)
    pairs = " ".join(f"{code} {quote(text)}" for code, text in typed.items())
    attach = [] if own == column.value_label else [f"label values {name} {own}"]
    return [f"label define {own} {pairs}, replace", *attach]
