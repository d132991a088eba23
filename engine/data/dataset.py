"""A snapshot of the data. Every change gives a new Dataset that shares the unchanged columns."""

import math
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.column import Column
from engine.data.formats import format_number
from engine.data.missing import missing_name
from engine.errors import Code, UserError, counted, suggest

# Keys are whole numbers, or the names ".a" to ".z".
ValueLabels = Mapping[int | str, str]


@dataclass(frozen=True, eq=False)
class Dataset:
    columns: tuple[Column, ...] = ()
    # A row keeps its id through sorts and drops, which ties estimates and plotted points to it.
    row_ids: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    value_labels: Mapping[str, ValueLabels] = field(default_factory=dict)
    label: str = ""
    sorted_by: tuple[str, ...] = ()
    # Stata's _dta[] characteristics, under their own names; the st settings live here.
    characteristics: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    # Row ids mean the same rows only in snapshots of one lineage.
    lineage: str = field(default_factory=lambda: uuid.uuid4().hex)
    next_row_id: int = 0

    def __post_init__(self) -> None:
        if any(len(column.values) != len(self) for column in self.columns):
            raise ValueError("Every column needs one value for each row.")

    @staticmethod
    def of(columns: Iterable[Column], value_labels: Mapping[str, ValueLabels] | None = None) -> "Dataset":
        columns = tuple(columns)
        length = len(columns[0].values) if columns else 0
        return Dataset(columns, np.arange(length, dtype=np.int64), value_labels or {}, next_row_id=length)

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._by_name)

    @property
    def size(self) -> str:
        return f"{counted(len(self), 'row')} of {counted(len(self.columns), 'variable')}"

    def __len__(self) -> int:
        return len(self.row_ids)

    def __contains__(self, name: object) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Column:
        if name not in self:
            raise UserError(f"There is no variable {name}.{suggest(name, self.names)}", Code.NOT_FOUND)
        return self._by_name[name]

    def numbers(self, name: str) -> Floats:
        """The values of a variable that must be numeric."""
        column = self[name]
        if column.is_text:
            raise UserError(f"{name} holds text, but numbers are needed here.", Code.TYPE_MISMATCH)
        return column.values

    def unused_name(self, name: str) -> str:
        """The name, or else the first of name2, name3, ... that no variable has."""
        return next(free for free in chain([name], (f"{name}{n}" for n in count(2))) if free not in self)

    def show(self, name: str, value: float | str, *, labels: bool = True) -> str:
        """A value of the variable as the user sees it: its label if it has one, else formatted."""
        if isinstance(value, str):
            return value
        column = self[name]
        if labels and (known := self.value_labels.get(column.value_label)):
            key = missing_name(value) if math.isnan(value) else value
            if key in known:
                return known[key]  # type: ignore[index]  # 1.0 finds the key 1.
        return format_number(value, column.format)

    def with_columns(self, *columns: Column) -> "Dataset":
        """Replace the columns of these names, and add the others at the end."""
        changed = {c.name for c in columns if c.name in self and self[c.name].values is not c.values}
        merged = self._by_name | {column.name: column for column in columns}
        return replace(self, columns=tuple(merged.values()), sorted_by=self._order_without(changed))

    def without(self, names: Iterable[str]) -> "Dataset":
        dropped = set(names)
        kept = tuple(column for column in self.columns if column.name not in dropped)
        return replace(self, columns=kept, sorted_by=self._order_without(dropped)) if kept else Dataset()

    def take(self, rows: Ints | Mask) -> "Dataset":
        """Keep the rows of a mask, or the rows at these positions. A repeat of a row gets a new id."""
        columns = tuple(column.with_values(column.values[rows]) for column in self.columns)
        ids = self.row_ids[rows]
        if rows.dtype == bool:
            return replace(self, columns=columns, row_ids=ids)
        first_seen = np.empty(len(self), np.int64)
        first_seen[rows[::-1]] = np.arange(len(rows))[::-1]
        repeats = np.flatnonzero(first_seen[rows] != np.arange(len(rows)))
        ids[repeats] = self.next_row_id + np.arange(len(repeats))
        return replace(
            self, columns=columns, row_ids=ids, sorted_by=(), next_row_id=self.next_row_id + len(repeats)
        )

    def sorted(self, names: Sequence[str]) -> "Dataset":
        """A stable sort, so that ties keep their order."""
        order = np.lexsort([self[name].sort_key() for name in reversed(names)])
        return replace(self.take(order), sorted_by=tuple(names))

    def positions_of(self, row_ids: Ints) -> Ints:
        """Where these rows are now; -1 for a row that is gone."""
        places = np.full(max(self.next_row_id, int(row_ids.max(initial=0)) + 1), -1, np.int64)
        places[self.row_ids] = np.arange(len(self))
        return places[row_ids]

    def _order_without(self, names: set[str]) -> tuple[str, ...]:
        first_lost = next((i for i, name in enumerate(self.sorted_by) if name in names), None)
        return self.sorted_by[:first_lost]
