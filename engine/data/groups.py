"""Rows grouped by the values of some variables: strata, clusters, subjects, by-groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Groups:
    names: tuple[str, ...]
    codes: Ints  # 0, 1, ... for each grouped row, in the order of the values.
    first_rows: Ints  # For each group, the position in the dataset of its first row.

    def __len__(self) -> int:
        return len(self.first_rows)

    def label(self, data: Dataset, group: int) -> str:
        """A group by its variables' names: 'sex = Male, site = 2'."""
        row = self.first_rows[group]
        return ", ".join(f"{name} = {data.show(name, data[name].values[row])}" for name in self.names)

    def caption(self, data: Dataset, group: int) -> str:
        """A group by its variables' labels, for a legend: 'Sex = Male, Study site = 2'."""
        row, columns = self.first_rows[group], (data[name] for name in self.names)
        return ", ".join(f"{c.short_caption} = {data.show(c.name, c.values[row])}" for c in columns)


def group_by(data: Dataset, names: Sequence[str], rows: Ints | Mask | None = None) -> Groups:
    """Group `rows`, or all rows. With no names there is one group. Missing is a value like any other."""
    positions = np.arange(len(data)) if rows is None else np.arange(len(data))[rows]
    codes = np.zeros(len(positions), np.int64)
    first = np.zeros(min(1, len(positions)), np.int64)
    for number, name in enumerate(names):
        key = data[name].sort_key()[positions]
        if number:
            distinct, within = np.unique(key, return_inverse=True)
            key = (codes * len(distinct) + within).astype(np.float64)
        # Asking unique for the first rows would make it use a stable sort, which is several times slower.
        distinct, codes = np.unique(key, return_inverse=True)
        first = np.full(len(distinct), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
    return Groups(tuple(names), codes, positions[first])
