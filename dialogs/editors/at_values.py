"""The control for at(): a row for each of the model's covariates, over the text that they write."""

import re
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QWidget

from dialogs.editors.base import Editor, as_text
from dialogs.offers import FEW_VALUES, codes_of, model_covariates
from dialogs.widgets.basic import GAP, button, column, discard, plain_label, tip
from dialogs.widgets.picker import Picker
from dialogs.widgets.search_list import Item
from engine.data.centiles import percentiles
from engine.errors import UserError
from engine.language.decimal_commas import with_points
from engine.language.design import CategoricalVariable
from engine.language.model_fields import AtValues
from engine.language.scanning import masked
from engine.language.syntax import Typed

MOST_ROWS = 40
CENTILES = {
    10: "10th percentile",
    25: "Lower quartile",
    50: "Median",
    75: "Upper quartile",
    90: "90th percentile",
}


class AtValuesEditor(Editor[AtValues]):
    wide = True

    def build(self) -> None:
        self.covariates: dict[str, CategoricalVariable | None] = {}
        self.pickers: dict[str, Picker] = {}
        self.each_level: dict[str, QPushButton] = {}
        self.table = QWidget()
        self.box = QLineEdit(placeholderText="The values appear here, and can be typed: age=60 stage=(1 2)")
        self.box.textChanged.connect(self.announce)
        self.box.textEdited.connect(self._show_values)
        self.stack = column(self.table, self.box, parent=self, margins=(2 * GAP, 0, 0, 0))
        self.lead_with(self.box)

    def text(self) -> Typed:
        return self.box.text().strip()

    def set_text(self, typed: Typed) -> None:
        self.box.setText(as_text(typed))
        self._show_values()

    def refresh(self) -> None:
        covariates = dict(list(model_covariates(self.state.estimates).items())[:MOST_ROWS])
        if covariates != self.covariates:
            self.covariates, self.pickers, self.each_level = covariates, {}, {}
            discard(self.table)
            self.table = QWidget()
            grid = QGridLayout(self.table)
            grid.setContentsMargins(0, 0, 0, 0)
            grid.setVerticalSpacing(3)
            grid.setColumnStretch(1, 1)
            for place, name in enumerate(covariates):
                self._add_row(grid, place, name)
            self.stack.insertWidget(0, self.table)
            self._show_values()

    def _add_row(self, grid: QGridLayout, place: int, name: str) -> None:
        caption = self.data[name].caption if name in self.data else name
        label = plain_label(caption if len(caption) <= 36 else f"{caption[:35]}…")
        label.setToolTip(tip(f"{name}: {caption}"))
        sources = {"": partial(self._values, name)}
        picker = Picker(caption, sources.copy, several=True, describe=partial(self._level_labels, name))
        picker.box.setPlaceholderText(self.field.unset)
        picker.box.textChanged.connect(lambda: self._write(name))
        self.pickers[name] = picker
        grid.addWidget(label, place, 0)
        grid.addWidget(picker, place, 1)
        if levels := " ".join(item.key for item in self._levels(name)):
            each = button("Each level", lambda: picker.box.setText(levels), f"Compare the levels of {name}.")
            each.setAccessibleName(f"Each level of {caption}")
            self.each_level[name] = each
            grid.addWidget(each, place, 2)

    def _levels(self, name: str) -> list[Item]:
        """The levels of a categorical covariate, or the values of a continuous one that has only a few."""
        if factor := self.covariates[name]:
            return [Item(f"{v:.0f}", label) for v, label in zip(factor.levels, factor.labels, strict=True)]
        codes = codes_of(self.data[name]) if name in self.data else ()
        return [Item(f"{v:.0f}", self.data.show(name, v)) for v in codes if len(codes) <= FEW_VALUES]

    def _values(self, name: str) -> list[Item]:
        if levels := self._levels(name):
            return levels
        if name not in self.data or self.data[name].is_text or self.data[name].missing().all():
            return []
        variable = self.data[name]
        values = percentiles(variable.values[~variable.missing()], list(CENTILES))
        labels = {f"{value:.6g}": label for value, label in zip(values, CENTILES.values(), strict=True)}
        return [Item(*pair) for pair in labels.items()]

    def _level_labels(self, name: str, text: str) -> str:
        labels = {item.key: item.label for item in self._levels(name)} if name in self.covariates else {}
        return ", ".join(labels[word] for word in text.split() if labels.get(word, word) != word)

    def _setting(self, name: str) -> re.Match[str] | None:
        with suppress(UserError):
            return re.search(rf"(?<![\w.]){re.escape(name)}\s*=\s*(\S+)", masked(self.box.text()))
        return None

    def _show_values(self) -> None:
        for name, picker in self.pickers.items():
            found = self._setting(name)
            value = self.box.text()[slice(*found.span(1))] if found else ""
            with QSignalBlocker(picker.box):
                picker.box.setText(value[1:-1] if value.startswith("(") else value)

    def _write(self, name: str) -> None:
        values, text = with_points(self.pickers[name].text()), self.box.text()
        if values.count("(") != values.count(")") or values.count('"') % 2:
            return  # Half typed; unfinished() objects if it is left so.
        setting = values and (
            f"{name}={values}" if re.fullmatch(r"[-+.\w]+", values) else f"{name}=({values})"
        )
        start, stop = found.span() if (found := self._setting(name)) else (len(text), len(text))
        self.box.setText(" ".join(filter(None, [text[:start].strip(), setting, text[stop:].strip()])))

    def unfinished(self) -> str:
        for name, picker in self.pickers.items():
            try:
                masked(picker.text())
            except UserError as error:
                return f"{name}: {error}"
        return ""
