"""The controls that show what was detected, and change it."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QSpinBox, QWidget

from dialogs.widgets.basic import Combo, tip
from engine.commands.shared.reading_options import CASE
from engine.data.readers.encoding import ENCODINGS
from engine.language.literals import read_back
from engine.language.scanning import quote
from engine.language.spec import Command
from engine.language.syntax import Typed

_LABELS = {
    "sheet": "Sheet",
    "encoding": "Encoding",
    "delimiters": "Separator",
    "varnames": "Header row",
    "rowrange": "Rows",
    "colrange": "Columns",
    "decimalseparator": "Decimal mark",
    "dateorder": "Dates",
    "case": "Names",
}
_SEPARATORS = {
    '","': "Comma",
    '";"': "Semicolon",
    r'"\t"': "Tab",
    '"|"': "Vertical bar",
    '" ", collapse': "Spaces",
}
_DETECTED = {
    "encoding": {quote(name): title for name, title in ENCODINGS.items()},
    "delimiters": _SEPARATORS,
    "decimalseparator": {'"."': "Point (1.5)", '","': "Comma (1,5)"},
    "dateorder": {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
}


class Settings(QWidget):
    chosen = Signal(str, str)  # An option and its text; "" goes back to detection.

    def __init__(self) -> None:
        super().__init__()
        self.lists = {name: self._list(name) for name in ("sheet", "case", *_DETECTED)}
        self.spans = {name: self._span(name) for name in ("rowrange", "colrange")}
        self.header = QSpinBox(maximum=1_000_000)
        self.header.setSpecialValueText("None")
        self.header.setKeyboardTracking(False)
        self.header.valueChanged.connect(lambda row: self.chosen.emit("varnames", str(row or "nonames")))
        self._controls: dict[str, QWidget] = {**self.lists, **self.spans, "varnames": self.header}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 6, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, label in _LABELS.items():
            self._controls[name].setAccessibleName(label)
            self._form.addRow(label, self._controls[name])

    def _list(self, name: str) -> Combo:
        combo = Combo(characters=15)
        combo.activated.connect(lambda: self.chosen.emit(name, combo.currentData()))
        return combo

    def _span(self, name: str) -> QLineEdit:
        edit = QLineEdit(placeholderText="All")
        edit.setToolTip(tip("The first and the last to read, such as 2:40, counted as in the file."))
        edit.textEdited.connect(lambda text: self.chosen.emit(name, text.strip()))
        return edit

    def display(self, spec: Command, texts: Mapping[str, Typed], sheets: tuple[str, ...]) -> None:
        offered = {field.name for field in spec.options}
        for name, control in self._controls.items():
            self._form.setRowVisible(control, name in offered)
        choices = {name: {"": "Automatic", **entries} for name, entries in _DETECTED.items()}
        choices |= {"sheet": {quote(sheet): sheet for sheet in sheets}, "case": dict(CASE.choices)}
        for name, combo in self.lists.items():
            current = str(texts.get(name, "lower" if name == "case" else ""))
            choices[name].setdefault(current, read_back(current))
            combo.set_choices(choices[name], current)
        for name, edit in self.spans.items():
            if edit.text().strip() != texts.get(name, "") and not edit.hasFocus():
                edit.setText(str(texts.get(name, "")))
        row = str(texts.get("varnames", ""))
        with QSignalBlocker(self.header):
            self.header.setValue(min(int(row), self.header.maximum()) if row.isdecimal() else 0)
