"""Controls that offer names from the data or the model, for text that a command reads itself."""

import re
from collections import defaultdict
from contextlib import suppress

import numpy as np

from dialogs.editors.base import as_text
from dialogs.editors.plain import PickerEditor
from dialogs.offers import levels_of, variable_items
from dialogs.widgets.search_list import Item
from engine.errors import UserError, counted
from engine.language.model_fields import DataValues
from engine.language.scanning import quote
from engine.language.varlist import expand_varlist
from engine.times.visits.results import distinct_values, folded

SHOWN = 6  # Of the labels in a set, or the columns of a stub.


class LabelSetsEditor(PickerEditor):
    def build(self) -> None:
        self.several = not self.field.one_word
        super().build()

    def items(self) -> list[Item]:
        return [
            Item(name, _first([f"{code} {text}" for code, text in labels.items()]))
            for name, labels in self.data.value_labels.items()
        ]


class VariablesTextEditor(PickerEditor):
    several = True

    def items(self) -> list[Item]:
        return variable_items(self.data)


class VariableValuesEditor(PickerEditor):
    several = True

    def items(self) -> list[Item]:
        name = as_text(self.context.siblings["variable"].text())
        levels = levels_of(self.data[name]) if name in self.data else ()
        return [
            Item(quote(level), name=level)
            if isinstance(level, str)
            else Item(f"{level:.15g}", self.data.show(name, level) if self.data[name].value_label else "")
            for level in levels
        ]


class StubsEditor(PickerEditor):
    several = True

    def items(self) -> list[Item]:
        columns = defaultdict(list)
        for name in self.data.names:
            if found := re.fullmatch(r"(.*\D)\d+", name):
                columns[found[1]].append(name)
        return [Item(stub, _first(names)) for stub, names in columns.items() if len(names) > 1]


class CoefficientNamesEditor(PickerEditor):
    several = True

    def items(self) -> list[Item]:
        coefficients = self.state.estimates.coefficients if self.state.estimates else ()
        return list({c.name: Item(c.name, c.caption) for c in coefficients if c.is_free}.values())


def _first(texts: list[str]) -> str:
    return ", ".join(texts[:SHOWN]) + (", …" if len(texts) > SHOWN else "")


class DataValuesEditor(PickerEditor):
    """Offers the values of the variables that are chosen in other fields."""

    field: DataValues
    several = True

    def items(self) -> list[Item]:
        sources = (self.context.siblings[name] for name in self.field.of)
        typed = " ".join(as_text(editor.text()) for editor in sources if editor.isEnabled())
        spellings: dict[str, tuple[str, str]] = {}
        counts: dict[str, int] = {}
        with suppress(UserError):  # The variables may be half typed.
            for name in expand_varlist(typed, self.data):
                values, places = distinct_values(self.data, name, np.arange(len(self.data)))
                for value, count in zip(values, np.bincount(places).tolist(), strict=False):
                    key, shown = folded(value.shown), value.shown.strip()
                    is_number = not self.data[name].is_text and key == value.exact
                    spellings.setdefault(key, (value.exact if is_number else quote(shown), shown))
                    counts[key] = counts.get(key, 0) + count
        return [Item(word, counted(counts[key], "time"), shown) for key, (word, shown) in spellings.items()]

    def describe(self, text: str) -> str:
        return ""
