"""Controls for expressions, with lists that insert variables, values, functions and coefficients."""

import re

from PySide6.QtCore import QSize
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QToolButton

from dialogs.editors.base import Editor, as_text
from dialogs.editors.plain import LineEditor
from dialogs.offers import levels_of, suits, variable_items
from dialogs.widgets.basic import button, column, plain_label, row
from dialogs.widgets.picker import loose_words
from dialogs.widgets.search_list import Item, Popup, SearchList, Source
from engine.errors import UserError
from engine.language.functions import CATALOGUE
from engine.language.model_fields import CoefficientText
from engine.language.scanning import is_enclosed, quote
from engine.language.syntax import Typed

OPERATORS = {
    "==": "is equal to",
    "!=": "is not equal to",
    "<": "is less than",
    "<=": "is at most",
    ">": "is more than (a missing value is more than any number)",
    ">=": "is at least (a missing value is more than any number)",
    "&": "and",
    "|": "or",
    "!": "not",
    "+": "plus",
    "-": "minus",
    "*": "times",
    "/": "divided by",
    "^": "to the power of",
}
MOST_GROUP_CONDITIONS = 1_000


class ExpressionEditor(LineEditor):
    shows_macros = True

    def build(self) -> None:
        super().build()
        self.insert = button("Insert…", self._offer, "Pick a variable, a group, an operator or a function.")
        self.insert.setAccessibleName(f"{self.field.label}: insert")
        self.line.addWidget(self.insert)

    def _offer(self) -> None:
        sources: dict[str, Source] = {
            "Variables": lambda: variable_items(self.data),
            "Groups": self._groups,
            "Operators": lambda: [Item(*operator) for operator in OPERATORS.items()],
            "Functions": lambda: [
                Item(f"{f.name}()", f.help, f.signature) for fs in CATALOGUE.values() for f in fs
            ],
        }
        Popup(self.box, sources, self._put)

    def _groups(self) -> list[Item]:
        items: list[Item] = []
        for variable in self.data.columns:
            named = variable.is_text or variable.value_label
            if named and len(items) < MOST_GROUP_CONDITIONS and suits(variable, "grouping"):
                for level in levels_of(variable):
                    value = quote(level) if isinstance(level, str) else f"{level:.15g}"
                    label = f"{variable.caption}: {self.data.show(variable.name, level)}"
                    items.append(Item(f"{variable.name} == {value}", label))
        return items

    def _put(self, piece: str) -> None:
        selected = self.box.selectedText()
        self.box.insert("")
        before = self.box.text()[: self.box.cursorPosition()]
        piece = f"{piece[:-1]}{selected})" if piece.endswith("()") else piece
        self.box.insert(f" {piece}" if re.search(r"[^\s(!]$", before) else piece)
        if piece.endswith("()"):
            self.box.cursorBackward(False)
        self.box.setFocus()


class CoefficientsEditor(Editor[CoefficientText]):
    """With `several`, each line is one hypothesis or expression."""

    wide = True
    grows = True

    def build(self) -> None:
        self._given = ""
        self.box = QPlainTextEdit(tabChangesFocus=True)
        self.box.setFixedHeight(self.fontMetrics().lineSpacing() * (4 if self.field.several else 2) + 14)
        several = " Put each on a line of its own." if self.field.several else ""
        self.box.setPlaceholderText(f"Click coefficients below, and join them with the signs.{several}")
        self.box.textChanged.connect(self.announce)
        self.signs = {sign: self._sign_button(sign) for sign in ("+", "-", "*", "/", "(", ")", "=", "0")}
        self.coefficients = SearchList("Coefficients", "Search coefficients")
        self.coefficients.view.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.coefficients.picked.connect(self._put_coefficient)
        signs = row(
            plain_label("Insert", muted=True), *self.signs.values(), None, button("Clear", self.box.clear)
        )
        column(self.box, signs, self.coefficients, parent=self, grow=self.coefficients)
        self.lead_with(self.box)

    def _sign_button(self, sign: str) -> QToolButton:
        made = QToolButton()
        made.setText(sign)
        made.setAccessibleName(f"Insert {OPERATORS.get(sign, sign)}")
        made.setMinimumWidth(30)
        made.clicked.connect(lambda: self._put(sign))
        return made

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), self.box.height() + self.fontMetrics().height() * 14)

    def refresh(self) -> None:
        coefficients = self.state.estimates.coefficients if self.state.estimates else ()
        names = ((c, f"_b[{c.full_name}]") for c in coefficients if c.is_free)
        self.coefficients.set_items([Item(name, c.caption, c.full_name) for c, name in names])

    def text(self) -> Typed:
        lines = [line.strip() for line in self.box.toPlainText().splitlines() if line.strip()]
        if lines == self._lines(self._given):
            return self._given
        return " ".join(f"({line})" if self.field.several else line for line in lines)

    def set_text(self, typed: Typed) -> None:
        self._given = as_text(typed)
        self.box.setPlainText("\n".join(self._lines(self._given)))
        self.box.moveCursor(QTextCursor.MoveOperation.End)

    def _lines(self, text: str) -> list[str]:
        pieces = loose_words(text)
        if self.field.several and all(_is_one_parenthesis(piece) for piece in pieces):
            return [piece[1:-1].strip() for piece in pieces]
        return [text] if text else []

    def _line_so_far(self) -> str:
        cursor = self.box.textCursor()
        return cursor.block().text()[: cursor.positionInBlock()]

    def _put_coefficient(self, name: str) -> None:
        if re.search(r"[\w\])]\s*$", self._line_so_far()):
            self.box.insertPlainText("\n" if self.field.several else " +")
        self._put(name)

    def _put(self, piece: str) -> None:
        spaced = piece != ")" and re.search(r"[^\s(]$", self._line_so_far())
        self.box.insertPlainText(f" {piece}" if spaced else piece)


def _is_one_parenthesis(word: str) -> bool:
    try:
        return is_enclosed(word)
    except UserError:
        return False
