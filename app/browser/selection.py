"""Selected rows in the words of a command, so that History stays short however many they are."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Ints
from engine.errors import UserError
from engine.language.call import chosen_rows
from engine.language.expression import Node, parse_expression
from engine.language.functions.distributions import RANDOM_NUMBERS
from engine.language.scanning import without_macros
from engine.runtime.scope import scope_of
from engine.runtime.state import State

_RANDOM = {name for function in RANDOM_NUMBERS for name in (function.name, *function.aliases)}


@dataclass(frozen=True, eq=False)
class Selection:
    positions: Ints  # Ascending.
    condition: str = ""  # The filter under which the rows were selected.

    def spans(self) -> list[str]:
        """The rows as the ranges of `in`, such as 3/7."""
        breaks = np.flatnonzero(np.diff(self.positions) != 1)
        firsts, lasts = self.positions[np.r_[0, breaks + 1]], self.positions[np.r_[breaks, -1]]
        return list(map(_span, firsts.tolist(), lasts.tolist()))

    def qualifier(self, state: State) -> str:
        """An `if` or `in` that chooses just these rows in `state`; nothing if there is none."""
        first, last = int(self.positions[0]), int(self.positions[-1])
        by_filter, by_range = f"if {without_macros(self.condition)}", f"in {_span(first, last)}"
        shown = self._filtered_rows(state) if first < last else self.positions[:0]
        if np.array_equal(shown, self.positions):
            return by_filter
        if last - first + 1 == len(self.positions):
            return by_range
        if np.array_equal(shown[(first <= shown) & (shown <= last)], self.positions):
            return f"{by_filter} {by_range}"
        return ""

    def is_moved_by(self, name: str) -> bool:
        """Whether the filter may choose other rows once this variable changes. It may abbreviate it."""
        return any(node.kind == "name" and name.startswith(str(node.value)) for node in self._nodes())

    @property
    def reads_other_rows(self) -> bool:
        return any(node.kind == "subscript" for node in self._nodes())

    def _nodes(self) -> list[Node]:
        return parse_expression(self.condition).walk() if self.condition else []

    def _filtered_rows(self, state: State) -> Ints:
        """The rows that the filter chooses now, after any change to what it reads. Empty if it is random."""
        none = self.positions[:0]
        if not self.condition or any(n.kind == "function" and n.value in _RANDOM for n in self._nodes()):
            return none
        try:
            return np.flatnonzero(chosen_rows({"if": self.condition}, scope_of(state)))
        except UserError:
            return none


def _span(first: int, last: int) -> str:
    return f"{first + 1}/{last + 1}" if last > first else str(first + 1)
