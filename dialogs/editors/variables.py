"""Controls that pick variables."""

from dialogs.editors.base import Editor, as_text
from dialogs.editors.plain import short_help
from dialogs.offers import model_covariates, variable_items
from dialogs.widgets.basic import column, plain_label, row
from dialogs.widgets.picker import Picker
from dialogs.widgets.search_list import Item, Source
from engine.language.syntax import Typed
from engine.language.variable_fields import Variables
from engine.times.visits.clock import time_kind

GUIDED = {"grouping": "With few values", "binary": "With two values"}


class VariablesEditor(Editor[Variables]):
    """One picker, or one for each of the field's parts."""

    def build(self) -> None:
        field, layout = self.field, row(parent=self)
        several = field.most != 1 and not field.parts
        self.pickers = [
            Picker(part, self.sources, several=several, describe=self._labels)
            for part in field.parts or [field.label]
        ]
        for picker in self.pickers:
            picker.box.textChanged.connect(self.announce)
            caption = (
                [plain_label(picker.accessibleName(), muted=True, wrap=True), None] if field.parts else []
            )
            layout.addLayout(column(picker, *caption, spacing=1), 1)
        if not field.parts:
            self.pickers[0].box.setPlaceholderText(short_help(field))
        self.lead_with(self.pickers[0])

    def sources(self) -> dict[str, Source]:
        kind = self.field.kind
        if kind not in GUIDED:
            return {"": lambda: variable_items(self.data, kind)}
        return {
            GUIDED[kind]: lambda: variable_items(self.data, kind),
            "All": lambda: variable_items(self.data, "numeric" if kind == "binary" else "any"),
        }

    def text(self) -> Typed:
        return " ".join(word for picker in self.pickers for word in picker.text().split())

    def set_text(self, typed: Typed) -> None:
        pieces = as_text(typed).split(maxsplit=len(self.pickers) - 1)
        for place, picker in enumerate(self.pickers):
            picker.box.setText(pieces[place] if place < len(pieces) else "")

    def refresh(self) -> None:
        for picker in self.pickers:
            picker.box.update()

    def unfinished(self) -> str:
        empty = [picker.accessibleName() for picker in self.pickers if not picker.text()]
        # A range or a wildcard may stand for all the parts.
        names_only = all(word.isidentifier() for word in as_text(self.text()).split())
        return f'Choose a variable for "{empty[0]}" as well.' if empty and self.text() and names_only else ""

    def _labels(self, text: str) -> str:
        data = self.data
        return ", ".join(data[name].label for name in text.split() if name in data and data[name].label)


class ModelVariableEditor(VariablesEditor):
    def sources(self) -> dict[str, Source]:
        return {"": self._covariates}

    def _covariates(self) -> list[Item]:
        covariates = model_covariates(self.state.estimates)
        return [item for item in variable_items(self.data, self.field.kind) if item.key in covariates]


class TimeEditor(VariablesEditor):
    """Offers variables of times, among them dates that are held as text."""

    def sources(self) -> dict[str, Source]:
        return {"": lambda: [Item(c.name, c.label) for c in self.data.columns if time_kind(c) != "other"]}
