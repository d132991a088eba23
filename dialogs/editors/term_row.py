"""One chosen covariate: whether it is continuous or categorical, and its reference level."""

import re
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QSizePolicy, QWidget

from dialogs.offers import FEW_VALUES, codes_of, levels_of, term_caption
from dialogs.widgets.basic import Combo, ElidedLabel, plain_label, remove_button, row, tip
from engine.data.dataset import Dataset
from engine.language.terms import Factor, Term

BASE_RULES = {"last": "the last", "freq": "the commonest", "n": "none"}


class TermRow(QWidget):
    def __init__(
        self, recast: Callable[[Factor], None], remove: Callable[[], None], has_reference: bool = True
    ) -> None:
        super().__init__()
        self._has_reference = has_reference
        self._recast = recast
        self._factor = Factor("", False)
        self.name = ElidedLabel()
        self.kind = Combo(characters=8)
        self.kind.addItems(["Continuous", "Categorical"])
        self.kind.setToolTip(
            tip("A continuous covariate has one effect per unit; a categorical one, per level.")
        )
        self.reference = Combo(characters=6)
        self.reference.setToolTip(tip("The reference level, with which the others are compared."))
        self.doubt = plain_label(muted=True)
        self.doubt.setToolTip(tip("If these numbers are only the codes of groups, choose Categorical."))
        detail = QWidget()
        detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        row(self.reference, self.doubt, parent=detail)
        self.remove = remove_button("Remove", remove)
        line = row(self.name, self.kind, detail, self.remove, parent=self)
        line.setStretch(0, 4)
        line.setStretch(2, 5 if has_reference else 3)
        self.kind.activated.connect(self._kind_chosen)
        self.reference.activated.connect(self._reference_chosen)

    def show_entry(self, entry: Term | str, data: Dataset) -> None:
        factors = entry.factors if isinstance(entry, Term) else ()
        single = factors[0] if len(factors) == 1 and not factors[0].levels else None
        if isinstance(entry, str):
            name = f"{entry} (not in the data)"
        elif any(factor.levels for factor in entry.factors):
            name = str(entry)
        else:
            name = " × ".join(factor.variable for factor in entry.factors)
        self.name.setText(name)
        self.name.setToolTip(tip(name if isinstance(entry, str) else term_caption(entry, data)))
        self.kind.setAccessibleName(f"{name}: continuous or categorical")
        self.reference.setAccessibleName(f"{name}: reference level")
        self.remove.setAccessibleName(f"Remove {name}")
        self.kind.setVisible(bool(single))
        self.reference.setVisible(bool(single and single.categorical and self._has_reference))
        self.doubt.setText(_categorical_hint(single, data) if single else "")
        self.doubt.setVisible(bool(self.doubt.text()))
        if single:
            self._factor = single
            self.kind.setCurrentIndex(int(single.categorical))
            self.kind.setEnabled(not data[single.variable].is_text)
            if single.categorical:
                self._list_levels(single, data)

    def _list_levels(self, factor: Factor, data: Dataset) -> None:
        levels = levels_of(data[factor.variable])
        bases = {
            _base(level, place): data.show(factor.variable, level)
            for place, level in enumerate(levels)
            if isinstance(level, str) or (level >= 0 and level % 1 == 0)
        }
        bases = (bases or {"": "the first"}) | {"freq": BASE_RULES["freq"]}
        if factor.base not in ("", "first", *bases):
            bases[factor.base] = BASE_RULES.get(factor.base, f"level {factor.base}")
        self.reference.set_choices({base: f"Ref: {label}" for base, label in bases.items()}, factor.base)
        self.reference.view().setMinimumWidth(self.reference.view().sizeHintForColumn(0) + 24)

    def _kind_chosen(self, place: int) -> None:
        if bool(place) != self._factor.categorical:
            self._recast(Factor(self._factor.variable, bool(place)))

    def _reference_chosen(self, place: int) -> None:
        self._recast(replace(self._factor, base=self.reference.itemData(place) if place else ""))


def _categorical_hint(factor: Factor, data: Dataset) -> str:
    """A hint beside a covariate with few codes, since centres 1, 2, 3 would be fitted as a trend."""
    count = 0 if factor.categorical else len(codes_of(data[factor.variable]))
    return f"Or {count} groups?" if 2 < count <= FEW_VALUES else ""


def _base(level: float | str, place: int) -> str:
    """A reference level as typed.

    A text level goes by its text, since its number depends on the rows that the model uses.
    """
    if not isinstance(level, str):
        return f"{level:.0f}"
    return f"#{place + 1}" if re.search(r'["$`\r\n]', level) else f'"{level}"'
