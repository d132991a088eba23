"""Controls that are small tables: codes with their labels, rules for recoding, and keys to sort by."""

import re
from typing import ClassVar

from PySide6.QtWidgets import QGridLayout, QLineEdit

from dialogs.editors.base import Editor, as_text
from dialogs.offers import variable_items
from dialogs.widgets.basic import GAP, Combo, discard, plain_label
from dialogs.widgets.picker import Picker, loose_words
from engine.errors import UserError
from engine.language.literals import read_back
from engine.language.scanning import is_enclosed, partition, quote, split
from engine.language.script import LONGEST_COMMAND
from engine.language.syntax import Typed

Cell = QLineEdit | Combo
Row = tuple[str, ...]
FEWEST_ROWS = 3


class LabelBox(QLineEdit):
    """The user's own words, which keep their spaces."""


class RowsEditor(Editor):
    """There is always an empty row to type in. A list's first entry counts as empty."""

    wide = True
    columns: ClassVar[dict[str, int]]  # Each heading, with its share of the width.

    def build(self) -> None:
        self.rows: list[list[Cell]] = []
        self._given: tuple[str, list[Row]] = ("", [])  # Written again while its rows are untouched.
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(2 * GAP, 0, 0, 0)
        self.grid.setVerticalSpacing(3)
        for place, (heading, share) in enumerate(self.columns.items()):
            self.grid.addWidget(plain_label(heading, muted=True), 0, place)
            self.grid.setColumnStretch(place, share)
        self._edited()
        self.lead_with(self.rows[0][0])

    def make_cell(self, heading: str) -> Cell:
        return LabelBox(maxLength=LONGEST_COMMAND) if heading == "Label" else QLineEdit()

    def read(self, text: str) -> list[Row]:
        raise NotImplementedError

    def write(self, cells: Row) -> str:
        raise NotImplementedError

    def lacking(self, cells: Row) -> str:
        """What a row that has been begun still needs."""
        return ""

    def row_changed(self, cells: list[Cell]) -> None:
        """Enable what applies."""

    def text(self) -> Typed:
        filled = self._filled()
        return self._given[0] if filled == self._given[1] else " ".join(map(self.write, filled))

    def set_text(self, typed: Typed) -> None:
        wanted = self.read(as_text(typed))
        while len(self.rows) <= len(wanted):
            self._add_row()
        for place, cells in enumerate(list(self.rows)):
            texts = wanted[place] if place < len(wanted) else ("",) * len(cells)
            for cell, text in zip(cells, texts, strict=True):
                _put(cell, text)
        while len(self.rows) > max(FEWEST_ROWS, len(wanted) + 1):
            for cell in self.rows.pop():
                discard(cell)
        self._given = (as_text(typed), self._filled())
        self.announce()

    def unfinished(self) -> str:
        begun = ((number, _texts(cells)) for number, cells in enumerate(self.rows, 1) if any(_texts(cells)))
        needs = ((number, self.lacking(cells)) for number, cells in begun)
        return next((f"Row {number} needs {need}." for number, need in needs if need), "")

    def _filled(self) -> list[Row]:
        return [texts for texts in map(_texts, self.rows) if any(texts)]

    def _add_row(self) -> None:
        cells = [self.make_cell(heading) for heading in self.columns]
        self.rows.append(cells)
        for place, (heading, cell) in enumerate(zip(self.columns, cells, strict=True)):
            for control in (cell, *cell.findChildren(QLineEdit)):
                control.setAccessibleName(f"{heading}, row {len(self.rows)}")
            self.grid.addWidget(cell, len(self.rows), place)
            (cell.currentTextChanged if isinstance(cell, Combo) else cell.textChanged).connect(self._edited)
        self.row_changed(cells)

    def _edited(self) -> None:
        while len(self.rows) < FEWEST_ROWS or any(_texts(self.rows[-1])):
            self._add_row()
        for cells in self.rows:
            self.row_changed(cells)
        self.announce()


class CodeLabelsEditor(RowsEditor):
    columns: ClassVar = {"Code": 1, "Label": 4}

    def read(self, text: str) -> list[Row]:
        pieces = loose_words(text)
        return list(zip(pieces[::2], map(read_back, [*pieces[1::2], ""]), strict=False))

    def write(self, cells: Row) -> str:
        return f"{cells[0]} {quote(cells[1])}"

    def lacking(self, cells: Row) -> str:
        return "" if len(cells[0].split()) == 1 and "," not in cells[0] else "one code, such as 1"


class SortKeysEditor(RowsEditor):
    columns: ClassVar = {"Variable": 2, "Order": 1}

    def make_cell(self, heading: str) -> Cell:
        if heading == "Variable":
            return Picker(heading, lambda: {"": lambda: variable_items(self.data)})
        return _list_of({"": "Smallest first", "-": "Largest first"})

    def read(self, text: str) -> list[Row]:
        return [(name, sign.strip("+")) for sign, name in re.findall(r"([+-]?)\s*([^\s+-]+)", text)]

    def write(self, cells: Row) -> str:
        return cells[1] + cells[0]

    def lacking(self, cells: Row) -> str:
        return "" if cells[0] else "a variable"


class RecodeRulesEditor(RowsEditor):
    columns: ClassVar = {"Old values": 0, "Value": 1, "To": 1, "New code": 1, "Label": 3}
    # Each kind of rule as it is written, with {} for its values.
    KINDS: ClassVar = {
        "": "Equal to",
        "min/{}": "At most",
        "{}/max": "At least",
        "{}/{}": "From",
        "missing": "Missing",
        "else": "All the rest",
    }

    def make_cell(self, heading: str) -> Cell:
        return _list_of(self.KINDS) if heading == "Old values" else super().make_cell(heading)

    def row_changed(self, cells: list[Cell]) -> None:
        for place, cell in enumerate(cells[1:3]):
            cell.setEnabled(place < (_text(cells[0]) or "{}").count("{}"))

    def read(self, text: str) -> list[Row]:
        try:
            return [self._cells(rule) for rule in split(text, r"(?<=\))\s*(?=\()") if rule]
        except UserError:
            return [("", text, "", "", "")]

    def _cells(self, rule: str) -> Row:
        old, new = partition(rule[1:-1] if is_enclosed(rule) else rule, "=")
        code, *label = loose_words(new or "") or [""]
        kind, values = "", [old]
        for form in filter(None, self.KINDS):
            if found := re.fullmatch(form.replace("{}", r"\s*([^\s/]+)\s*"), old):
                kind, values = form, list(found.groups())
                break
        return kind, *[*values, "", ""][:2], code, " ".join(map(read_back, label))

    def write(self, cells: Row) -> str:
        kind, first, last, code, label = cells
        return f"({(kind or '{}').format(first, last)} = {code}{f' {quote(label)}' if label else ''})"

    def lacking(self, cells: Row) -> str:
        if not all(cells[1 : 1 + (cells[0] or "{}").count("{}")]):
            return "its old values"
        if not cells[0] and "," in cells[1]:  # 1,2 may well be two codes.
            return "a space between its old values, or a point for decimals"
        return "" if cells[3] else "a new code, or a point for missing"


def _list_of(choices: dict[str, str]) -> Combo:
    return Combo(characters=max(map(len, choices.values())) - 2, choices=choices)


def _text(cell: Cell) -> str:
    if isinstance(cell, LabelBox):
        return cell.text()
    if isinstance(cell, Picker | QLineEdit):
        return " ".join(cell.text().splitlines()).strip()
    return str(cell.currentData())


def _texts(cells: list[Cell]) -> Row:
    return tuple(map(_text, cells))


def _put(cell: Cell, text: str) -> None:
    if isinstance(cell, Picker | QLineEdit):
        (cell.box if isinstance(cell, Picker) else cell).setText(text)
    else:
        cell.setCurrentIndex(cell.findData(text))
