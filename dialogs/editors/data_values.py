"""The control that offers the values of the variables chosen in other fields."""

from contextlib import suppress

import numpy as np

from dialogs.editors.base import as_text
from dialogs.editors.plain import PickerEditor
from dialogs.widgets.search_list import Item
from engine.errors import UserError, counted
from engine.language.model_fields import DataValues
from engine.language.scanning import quote
from engine.language.varlist import expand_varlist
from engine.times.visits.results import distinct_values, folded


class DataValuesEditor(PickerEditor):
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
