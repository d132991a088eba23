"""Controls for words, numbers, flags and choices."""

import re
from contextlib import suppress

from PySide6.QtWidgets import QButtonGroup, QCheckBox, QLineEdit, QRadioButton

from dialogs.editors.base import Editor, as_text
from dialogs.widgets.basic import Combo, column, literal, plain_label, row
from dialogs.widgets.picker import Picker, loose_words
from dialogs.widgets.search_list import Item
from engine.data.formats import format_number
from engine.errors import UserError
from engine.language.data_fields import MarkedNumbers
from engine.language.decimal_commas import plain_number
from engine.language.fields import Choice, Field, Flag, Number, Numbers, OneOf, Switch
from engine.language.literals import read_back
from engine.language.numlist import parse_numlist
from engine.language.scanning import quote
from engine.language.script import LONGEST_COMMAND
from engine.language.syntax import Typed

MOST_RADIO_BUTTONS = 4
NUMBER_WIDTH = 130
LONGEST_HINT = 70
FORMATS = {"%9.0f": 1234.5678, "%9.1f": 1.2345, "%9.2f": 1.2345, "%9.3f": 1.2345, "%9.4f": 1.2345}
FORMATS |= {"%12.0fc": 1234567.0, "%10.0g": 1.2345, "%10.2e": 0.00012345, "%td": 22000.0}


def shown_default(field: Field) -> str:
    values = field.default if isinstance(field.default, tuple) else (field.default,)
    plain = [value for value in values if isinstance(value, str | int | float)]
    return " ".join(value if isinstance(value, str) else f"{value:g}" for value in plain)


def short_help(field: Field) -> str:
    """The field's hint; else its help, if that fits in an empty box and is not about typing the command."""
    suits = f"{field.keyword}(" not in field.help and len(field.help) <= LONGEST_HINT
    return field.hint or (field.help if suits else "")


def one_line(text: str) -> str:
    return re.sub(r"[\r\n]+", " ", text)


class LineEditor(Editor):
    """Text that goes into the command as it is typed."""

    def build(self) -> None:
        self.box = QLineEdit(
            placeholderText=shown_default(self.field) or self.hint(), maxLength=LONGEST_COMMAND
        )
        self.box.textChanged.connect(self.announce)
        self.line = row(self.box, parent=self)
        self.lead_with(self.box)

    def hint(self) -> str:
        """Shown in an empty box that has no default."""
        return self.field.placeholder if "|" in self.field.placeholder else short_help(self.field)

    def text(self) -> Typed:
        return one_line(self.box.text()).strip()

    def set_text(self, typed: Typed) -> None:
        self.box.setText(as_text(typed))
        self.box.setCursorPosition(0)


class TextEditor(LineEditor):
    """The user's own words, which get their quotes here."""

    _given = ""  # Written again while it is untouched: it may be "", or a title of several lines.
    _shown = ""

    def text(self) -> Typed:
        text = self.box.text()
        if text == self._shown:
            return self._given
        # A line end that was pasted in cannot be seen in the box. One that the text had is meant.
        return text and self.quoted(text if re.search(r"[\r\n]", self._shown) else one_line(text))

    def set_text(self, typed: Typed) -> None:
        self._given, self._shown = as_text(typed), read_back(as_text(typed))
        super().set_text(self._shown)
        self._shown = self.box.text()  # Qt takes some first characters for a byte-order mark.

    def quoted(self, text: str) -> str:
        return quote(text)


class WordEditor(TextEditor):
    def quoted(self, text: str) -> str:
        word = plain_number(text.strip())
        return word if re.fullmatch(r"[\w.:*%#+-]*", word) else quote(text)


class MarkedEditor(LineEditor):
    field: MarkedNumbers

    def build(self) -> None:
        super().build()
        self.kind = Combo(f"{self.field.label}: given as", characters=20, choices=self.field.marks)
        self.kind.currentIndexChanged.connect(self.announce)
        self.line.addWidget(self.kind)

    def text(self) -> Typed:
        numbers = as_text(super().text())
        is_marked = not re.match(r"[-+.\d]", numbers)  # Or empty.
        return numbers if is_marked else f"{self.kind.currentData()} {numbers}".strip()

    def set_text(self, typed: Typed) -> None:
        text = as_text(typed)
        mark = text[:1] if text[:1] in self.field.marks else ""
        self.kind.setCurrentIndex(self.kind.findData(mark) if text else 0)
        super().set_text(text.removeprefix(mark).strip())


class NumberEditor(LineEditor):
    field: Number

    def build(self) -> None:
        super().build()
        self.box.setMaximumWidth(NUMBER_WIDTH)
        self.line.addStretch(1)

    def hint(self) -> str:
        return ""

    def refresh(self) -> None:
        if self.field.name == "level":
            self.box.setPlaceholderText(f"{self.state.level:g}")


class NumbersEditor(Editor[Numbers]):
    def build(self) -> None:
        layout = row(parent=self)
        self.boxes = [QLineEdit() for _ in self.field.parts or [""]]
        for part, box in zip(self.field.parts, self.boxes, strict=False):
            box.setAccessibleName(f"{self.field.label}: {part}")
            box.setMaximumWidth(NUMBER_WIDTH)
            layout.addLayout(row(plain_label(part), box))
        if self.field.parts:
            layout.addStretch(1)
        else:
            hint = shown_default(self.field) or short_help(self.field) or "Numbers, with spaces between"
            self.boxes[0].setPlaceholderText(hint)
            layout.addWidget(self.boxes[0])
        for box in self.boxes:
            box.textChanged.connect(self.announce)
        self.lead_with(self.boxes[0])

    def text(self) -> Typed:
        return " ".join(word for box in self.boxes for word in box.text().split())

    def set_text(self, typed: Typed) -> None:
        pieces = [as_text(typed)]
        if self.field.parts and not re.search(r",\d", pieces[0]):  # Else it is yet to be asked about.
            with suppress(UserError):
                numbers = [f"{number:.15g}" for number in parse_numlist(pieces[0])]
                pieces = numbers if len(numbers) == len(self.boxes) else pieces
        for place, box in enumerate(self.boxes):
            box.setText(pieces[place] if place < len(pieces) else "")

    def unfinished(self) -> str:
        empty = [part for part, box in zip(self.field.parts, self.boxes, strict=False) if not box.text()]
        return f'Fill in "{empty[0]}" as well.' if empty and self.text() else ""


class PickerEditor(Editor):
    """Names that are typed, or picked from `items`."""

    several = False

    def build(self) -> None:
        self.picker = Picker(
            self.field.label, lambda: {"": self.items}, several=self.several, describe=self.describe
        )
        self.picker.box.setPlaceholderText(self.hint())
        self.picker.box.textChanged.connect(self.announce)
        self.line = row(self.picker, parent=self)
        self.lead_with(self.picker)

    def hint(self) -> str:
        return short_help(self.field) or shown_default(self.field)

    def items(self) -> list[Item]:
        raise NotImplementedError

    def describe(self, text: str) -> str:
        labels = {item.key: item.label for item in self.items()}
        return ", ".join(filter(None, map(labels.get, loose_words(text))))

    def text(self) -> Typed:
        return self.picker.text()

    def set_text(self, typed: Typed) -> None:
        self.picker.box.setText(as_text(typed))


class SuggestedEditor(PickerEditor):
    def build(self) -> None:
        self.several = not self.field.one_word
        super().build()

    def hint(self) -> str:
        return self.describe(shown_default(self.field)) or shown_default(self.field) or super().hint()

    def items(self) -> list[Item]:
        return [Item(*pair) for pair in (self.field.suggestions or {}).items()]


class FormatEditor(PickerEditor):
    def hint(self) -> str:
        return shown_default(self.field) if shown_default(self.field).startswith("%") else "The usual format"

    def items(self) -> list[Item]:
        return [Item(code, f"as in {format_number(value, code)}") for code, value in FORMATS.items()]


class FlagEditor(Editor[Flag]):
    labelled = False

    def build(self) -> None:
        self.box = QCheckBox(literal(self.field.label))
        self.box.toggled.connect(self.announce)
        row(self.box, parent=self)
        self.lead_with(self.box)

    def text(self) -> Typed:
        return self.box.isChecked()

    def set_text(self, typed: Typed) -> None:
        self.box.setChecked(bool(typed))


class ChoiceEditor(Editor[Choice]):
    """Radio buttons for a question that must be answered, else a drop-down list."""

    def build(self) -> None:
        field = self.field
        has_default = field.default in field.choices
        self.choices = (
            dict(field.choices) if has_default or field.required else {"": field.unchosen, **field.choices}
        )
        self._given = ""  # A default that was typed is written again, since it can matter on replay.
        self.buttons = QButtonGroup(self)
        self.combo: Combo | None = None
        few = isinstance(field, OneOf) and field.required and len(self.choices) <= MOST_RADIO_BUTTONS
        if few or isinstance(field, Switch):
            layout = column(parent=self, margins=(0, 3, 0, 3))
            for place, label in enumerate(self.choices.values()):
                self.buttons.addButton(QRadioButton(literal(label)), place)
                layout.addWidget(self.buttons.button(place))
            self.buttons.idToggled.connect(self._toggled)
        else:
            self.combo = Combo(characters=24)
            self.combo.addItems(list(self.choices.values()))
            self.combo.currentIndexChanged.connect(self.announce)
            row(self.combo, parent=self)
        self.lead_with(self.combo or self.buttons.button(0))

    def word(self) -> str:
        return list(self.choices)[self.combo.currentIndex() if self.combo else self.buttons.checkedId()]

    def text(self) -> Typed:
        word = self.word()
        written = self.field.required or isinstance(self.field, Switch) or word == self._given
        return word if written or word != self.field.default else ""

    def set_text(self, typed: Typed) -> None:
        self._given = as_text(typed)
        with suppress(UserError):
            self._given = Choice.parse(self.field, self._given, self.data) if self._given else ""
        if self.combo and self._given and self._given not in self.choices:
            # What was typed must not turn into another choice: the field itself judges it.
            self.choices[self._given] = self._given
            self.combo.addItem(self._given)
        word, known = self._given or self.field.default, list(self.choices)
        place = known.index(word) if word in known else 0
        if self.combo:
            self.combo.setCurrentIndex(place)
        else:
            self.buttons.button(place).setChecked(True)

    def _toggled(self, place: int, checked: bool) -> None:
        if checked:
            self.announce()
