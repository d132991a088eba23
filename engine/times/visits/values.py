"""The few values that a variable of results holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Ints
from engine.data.dataset import Dataset
from engine.data.formats import exact_text
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.language.scanning import quote
from engine.times.visits.clock import PLAIN_NUMBER
from engine.times.visits.words import folded

MOST_VALUES = 100


@dataclass(frozen=True)
class Value:
    exact: str  # The number, or the text.
    shown: str  # Its label, if it has one.

    @property
    def typed(self) -> str:
        """The value as an option takes it."""
        return self.exact if PLAIN_NUMBER.fullmatch(self.exact) else quote(self.exact.strip())

    def is_named(self, typed: Sequence[str]) -> bool:
        """Whether one of the typed texts is this value or its label, whatever its capitals and spaces."""
        return bool({folded(self.exact), folded(self.shown)} & set(map(folded, typed)))


def distinct_values(data: Dataset, name: str, rows: Ints) -> tuple[list[Value], Ints]:
    """The values that are not missing, and each row's place among them: the last place if it has none."""
    column = data[name]
    known = ~column.missing()[rows]
    groups = group_by(data, [name], rows[known])
    if len(groups) > MOST_VALUES:
        message = (
            f"{name} has {len(groups):,} different values. A result has few, such as yes and no. If it holds "
            "several tests, choose the rows of one with if."
        )
        raise UserError(message, Code.BAD_DATA)
    places = np.full(len(rows), len(groups))
    places[known] = groups.codes
    values = column.values[groups.first_rows].tolist()
    return [Value(exact_text(value), data.show(name, value)) for value in values], places
