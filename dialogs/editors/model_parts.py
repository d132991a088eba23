"""Controls that pick parts of the session: terms and events of the model, stored models, frames."""

import re
from collections.abc import Iterator

from dialogs.editors.plain import FlagEditor, PickerEditor
from dialogs.offers import model_terms, term_caption
from dialogs.widgets.basic import Combo, column, plain_label, row
from dialogs.widgets.picker import loose_words
from dialogs.widgets.search_list import Item
from engine.errors import counted
from engine.language.model_fields import ContrastTerms, Events, MarginDimensions, StoredModels
from engine.language.syntax import Typed
from engine.language.terms import Term
from engine.postestimation.margins.report import varying


class ModelTermsEditor(PickerEditor):
    several = True

    def items(self) -> list[Item]:
        terms = model_terms(self.state.estimates)
        return [Item(str(term), term_caption(term, self.data), _plain_name(term)) for term in terms]


class ContrastEditor(PickerEditor):
    """The operator that is chosen applies to every term. Others can be typed."""

    field: ContrastTerms
    several = True

    def build(self) -> None:
        choices = {"": "One joint test of all levels", **self.field.operators}
        self.operator = Combo("Comparison", characters=24, choices=choices)
        self.operator.activated.connect(self._apply_operator)
        super().build()
        if self.field.operators:
            self.line.removeWidget(self.picker)
            comparison = row(plain_label("Compare"), self.operator, grow=self.operator)
            self.line.addLayout(column(self.picker, comparison))

    def items(self) -> list[Item]:
        terms = [t for t in model_terms(self.state.estimates) if all(f.categorical for f in t.factors)]
        names = (("#".join(factor.variable for factor in term.factors), term) for term in terms)
        items = [Item(self._marked(name), term_caption(t, self.data), _plain_name(t)) for name, t in names]
        return items + (list(self._subgroups(terms)) if self.field.operators else [])

    def _subgroups(self, terms: list[Term]) -> Iterator[Item]:
        """The effect of one factor of an interaction within each level of the other."""
        for pair in (term.factors for term in terms if len(term.factors) == 2):
            for effect, group in (pair, pair[::-1]):
                caption = ", within each ".join(term_caption(Term((f,)), self.data) for f in (effect, group))
                yield Item(self._marked(f"{effect.variable}@{group.variable}"), caption)

    def set_text(self, typed: Typed) -> None:
        super().set_text(typed)
        self.operator.choose(self.picker.text().partition(".")[0])

    def _marked(self, term: str) -> str:
        mark = f"{self.operator.currentData()}." if self.operator.currentData() else ""
        known = "|".join(["i", *self.field.operators])
        return re.sub(rf"(^|#)(?:(?:{known})\.)?(\w+)(?![\w.])", rf"\1{mark}\2", term)

    def _apply_operator(self) -> None:
        self.picker.box.setText(" ".join(map(self._marked, loose_words(self.picker.text()))))


class EquationEditor(PickerEditor):
    def items(self) -> list[Item]:
        equations = self.state.estimates.equations if self.state.estimates else ()
        return [Item(f"#{place + 1}", name) for place, name in enumerate(equations)]

    def applies(self) -> bool:
        return len(self.items()) != 1 or bool(self.text())


class MarginDimensionsEditor(PickerEditor):
    field: MarginDimensions

    def build(self) -> None:
        self.several = self.field.several
        super().build()

    def items(self) -> list[Item]:
        model, found = self.state.handed_on.get("margins", (None, None))
        terms = found.terms if found and model is self.state.estimates else ()
        captions = {dimension.name: dimension.caption for term in terms for dimension in varying(term)}
        return [Item(*pair) for pair in captions.items()]


class EventsEditor(PickerEditor):
    field: Events

    def build(self) -> None:
        self.several = self.field.several
        super().build()
        self.picker.box.setPlaceholderText("All events" if self.several else "")

    def items(self) -> list[Item]:
        outcomes = self.state.estimates.model.outcomes() if self.state.estimates else ()
        return [Item(f"#{place + 1}", outcome.label) for place, outcome in enumerate(outcomes)]

    def applies(self) -> bool:
        return len(self.items()) > 1 or self.field.required or bool(self.text())


class EventsFlagEditor(FlagEditor):
    def applies(self) -> bool:
        estimates = self.state.estimates
        return (estimates is not None and len(estimates.model.outcomes()) > 1) or bool(self.text())


class StoredModelsEditor(PickerEditor):
    field: StoredModels

    def build(self) -> None:
        self.several = self.field.most != 1
        super().build()

    def items(self) -> list[Item]:
        stored = self.state.stored_estimates.items()
        items = [Item(name, f"{fit.command}: {' '.join(map(str, model_terms(fit)))}") for name, fit in stored]
        if self.field.current and self.state.estimates:
            items.append(Item(".", "The current model"))
        return items

    def refresh(self) -> None:
        self.picker.box.setPlaceholderText("" if self.state.stored_estimates else "No model is stored yet")


class FrameEditor(PickerEditor):
    def items(self) -> list[Item]:
        return [
            Item(name, f"{counted(len(data), 'row')}, {counted(len(data.columns), 'variable')}")
            for name, data in self.state.frames.items()
        ]


def _plain_name(term: Term) -> str:
    return " × ".join(factor.variable for factor in term.factors)
