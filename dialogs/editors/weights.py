"""A command's weights as a field, and its control."""

from dataclasses import dataclass

from dialogs.editors.base import Editor, as_text
from dialogs.editors.variables import VariablesEditor
from dialogs.widgets.basic import Combo, row
from engine.language.fields import Field
from engine.language.syntax import Typed
from engine.language.variable_fields import Variable

WEIGHTS = {
    "fweight": "Frequency weights",
    "pweight": "Sampling weights",
    "aweight": "Analytic weights",
    "iweight": "Importance weights",
}


@dataclass(frozen=True)
class WeightField(Field):
    kinds: tuple[str, ...] = ()


class WeightEditor(Editor[WeightField]):
    def build(self) -> None:
        self.kind = Combo("Kind of weight", characters=16, choices={k: WEIGHTS[k] for k in self.field.kinds})
        self.variable = VariablesEditor(Variable("weight", "Weight variable", kind="numeric"), self.context)
        self.kind.currentIndexChanged.connect(self.announce)
        self.variable.changed.connect(self.announce)
        row(self.variable, self.kind, parent=self, grow=self.variable)
        self.lead_with(self.variable)

    def text(self) -> Typed:
        return self.variable.text() and f"{self.kind.currentData()}={self.variable.text()}"

    def set_text(self, typed: Typed) -> None:
        kind, _, variable = as_text(typed).partition("=")
        self.kind.choose(f"{kind[:1]}weight")
        self.variable.set_text(variable.strip())
