"""The covariate picker: tick variables, say how each enters the model, and add interactions."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QMenu, QScrollArea, QSizePolicy, QWidget

from dialogs.editors.base import Editor, as_text
from dialogs.editors.references import chosen_references, completed, lists_in
from dialogs.editors.term_row import TermRow
from dialogs.offers import starts_categorical, term_caption, variable_items
from dialogs.widgets.basic import GAP, Notice, button, column, discard, literal, plain_label, row
from dialogs.widgets.picker import loose_words
from dialogs.widgets.search_list import SearchList
from engine.errors import UserError
from engine.language.syntax import Typed
from engine.language.terms import Equation, Factor, Term, parse_terms, stated_references, with_reference

MOST_ROWS = 60
MADE_BY_COMMANDS = re.compile(r"_(st|d|t|t0|(d_)?rcs\d+)")  # By stset and stpm.
Entry = Term | str  # Text that the data do not explain is kept as it was typed.


class CovariatesEditor(Editor):
    wide = True
    grows = True

    def build(self) -> None:
        self._for_model = getattr(self.field, "for_model", True)
        self.entries: list[Entry] = []
        self.rows: list[TermRow] = []
        self.problem = Notice()
        self.variables = SearchList(f"{self.field.label}: variables", "Search variables")
        self.variables.picked.connect(self._toggle)
        self.variables.unmatched.connect(self._add_typed)
        self.variables.search.textChanged.connect(lambda: self.problem.say(""))
        self.variables.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.interactions = QMenu(self)
        self.interactions.aboutToShow.connect(self._offer_interactions)
        self.interact = button("Add interaction", help="Let one covariate's effect depend on another.")
        self.interact.setMenu(self.interactions)
        self.clear = button("Remove all", lambda: self._change([]))
        self.chosen_side = column(self._chosen_list(), self.problem, row(self.interact, None, self.clear))
        layout = row(parent=self)
        layout.addWidget(self.variables, 2)
        layout.addLayout(self.chosen_side, 3)
        self.interact.setVisible(self._for_model)
        self.lead_with(self.variables.search)

    def _chosen_list(self) -> QScrollArea:
        self.hint = plain_label(muted=True, wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setMargin(GAP)
        content, area = QWidget(), QScrollArea(widgetResizable=True)
        self.listing = column(self.hint, None, parent=content, margins=(GAP, 3, 2, 3), spacing=2)
        area.setWidget(content)
        area.setBackgroundRole(QPalette.ColorRole.Base)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        return area

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().averageCharWidth() * 118, self.fontMetrics().height() * 13)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().averageCharWidth() * 88, self.fontMetrics().height() * 9)

    def text(self) -> Typed:
        return " ".join(map(str, self.entries))

    def set_text(self, typed: Typed) -> None:
        self.entries = self._read(as_text(typed))
        self._show()

    def refresh(self) -> None:
        self.variables.set_items(
            [item for item in variable_items(self.data) if not MADE_BY_COMMANDS.fullmatch(item.key)]
        )
        self.entries = self._read(" ".join(map(str, self.entries)))
        self._show()

    def references(self) -> dict[str, str]:
        return stated_references(tuple(self._terms()))

    def set_reference(self, variable: str, base: str) -> None:
        self.entries = _with_terms(self.entries, lambda terms: with_reference(terms, variable, base))
        self._show()

    def _read(self, text: str) -> list[Entry]:
        try:
            return list(parse_terms(text, self.data))
        except UserError:
            pieces = loose_words(re.sub(r"\s+(?=#)|(?<=#)\s+", "", text))
            return [entry for word in pieces for entry in self._read(word)] if len(pieces) > 1 else [text]

    def _terms(self) -> list[Term]:
        return [entry for entry in self.entries if isinstance(entry, Term)]

    def _change(self, entries: list[Entry]) -> None:
        if self._for_model:
            entries = _with_terms(entries, partial(completed, references=chosen_references(self.context)))
        self.entries = list(dict.fromkeys(entries))
        self._show()
        self.announce()

    def _show(self) -> None:
        shown = self.entries[:MOST_ROWS]
        while len(self.rows) > len(shown):
            discard(self.rows.pop())
        for place in range(len(self.rows), len(shown)):
            self.rows.append(TermRow(self._apply_factor_kind, partial(self._remove, place), self._for_model))
            self.listing.insertWidget(place, self.rows[-1])
        for term_row, entry in zip(self.rows, shown, strict=True):
            term_row.show_entry(entry, self.data)
        unlisted = len(self.entries) - len(shown)
        self.hint.setText(f"and {unlisted:,} more" if unlisted else "Tick variables on the left to add them.")
        self.hint.setVisible(bool(unlisted) or not shown)
        self.variables.set_ticked({factor.variable for term in self._terms() for factor in term.factors})
        self.interact.setEnabled(bool(self._terms()))
        self.clear.setEnabled(bool(self.entries))

    def _toggle(self, name: str) -> None:
        users = [term for term in self._terms() if any(factor.variable == name for factor in term.factors)]
        if users:
            self._change([entry for entry in self.entries if entry not in users])
        else:
            self._change(
                [*self.entries, Term((Factor(name, starts_categorical(self.data[name], self.data)),))]
            )

    def _add_typed(self, text: str) -> None:
        try:
            self._change([*self.entries, *parse_terms(text, self.data)])
            self.variables.search.clear()
        except UserError as error:
            self.problem.say(str(error))

    def _remove(self, place: int) -> None:
        self._change(self.entries[:place] + self.entries[place + 1 :])

    def _apply_factor_kind(self, changed: Factor) -> None:
        """Give a variable the same kind, and the same reference level, in all of its terms."""

        def recast(term: Term) -> Term:
            def one(factor: Factor) -> Factor:
                if factor.variable != changed.variable:
                    return factor
                levels = factor.levels if changed.categorical else ()
                return replace(changed, base=changed.base if len(term.factors) == 1 else "", levels=levels)

            return Term(tuple(map(one, term.factors)))

        for editor in lists_in(self.context) if changed.categorical and self._for_model else ():
            editor.set_reference(changed.variable, changed.base)
        # Read again, because the square of a categorical variable is the variable itself.
        recast_entries = (recast(entry) if isinstance(entry, Term) else entry for entry in self.entries)
        self._change(self._read(" ".join(map(str, recast_entries))))

    def _offer_interactions(self) -> None:
        self.interactions.clear()
        terms = self._terms()[:MOST_ROWS]
        for first in terms:
            submenu = self.interactions.addMenu(literal(term_caption(first, self.data)))
            for caption, add in self._interaction_choices(first, terms):
                submenu.addAction(literal(caption), add)
            submenu.setEnabled(not submenu.isEmpty())

    def _interaction_choices(self, first: Term, terms: list[Term]) -> list[tuple[str, Callable[[], None]]]:
        present, partners = {term.key for term in terms}, []
        for second in (term for term in terms if len(term.factors) == 1):
            repeated = any(factor.variable == second.factors[0].variable for factor in first.factors)
            product = Term(tuple(replace(factor, base="") for factor in first.factors + second.factors))
            if product.key not in present and not (repeated and second.factors[0].categorical):
                caption = "itself (squared)" if first == second else term_caption(second, self.data)
                partners.append((f"with {caption}", partial(self._change, [*self.entries, product])))
        return sorted(partners, key=lambda partner: partner[0] == "with itself (squared)")


def _with_terms(entries: list[Entry], change: Callable[[Equation], Equation]) -> list[Entry]:
    changed = iter(change(tuple(entry for entry in entries if isinstance(entry, Term))))
    return [next(changed) if isinstance(entry, Term) else entry for entry in entries]
