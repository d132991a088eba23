"""The rows that a model was fitted to."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, counted, listed


@dataclass(frozen=True, eq=False)
class Sample:
    row_ids: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    lineage: str = ""
    # One for each variable used, to notice a change without keeping a copy of the data.
    fingerprints: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def of(data: Dataset, rows: Ints, variables: Iterable[str]) -> "Sample":
        ids = data.row_ids[rows]
        by_id = rows[np.argsort(ids, kind="stable")]
        return Sample(ids, data.lineage, {name: _fingerprint(data[name], by_id) for name in variables})

    def has_rows_of(self, other: "Sample") -> bool:
        """The same rows, in any order."""
        return np.array_equal(np.sort(self.row_ids), np.sort(other.row_ids))

    def changed_in(self, other: "Sample") -> list[str]:
        """The variables that both used, with different values."""
        return [name for name, own in self.fingerprints.items() if other.fingerprints.get(name, own) != own]

    def locate(self, data: Dataset) -> Ints:
        """Where the rows are now, in their order at the fit. An error if they or their values changed."""
        rows = data.positions_of(self.row_ids)
        if problem := self._problem(data, rows):
            raise UserError(
                f"The data have changed since the fit: {problem}. Fit the model again.", Code.BAD_DATA
            )
        return rows

    def mask(self, data: Dataset) -> Mask:
        """e(sample): the rows that are still there. None of other data, unless those are the same again."""
        rows = data.positions_of(self.row_ids)
        mask = np.zeros(len(data), bool)
        if data.lineage == self.lineage or not self._problem(data, rows):
            mask[rows[rows >= 0]] = True
        return mask

    def _problem(self, data: Dataset, rows: Ints) -> str:
        if gone := [name for name in self.fingerprints if name not in data]:
            return f"{listed(gone)} {'is' if len(gone) == 1 else 'are'} no longer there"
        if lost := int((rows < 0).sum()):
            return f"{counted(lost, 'row')} that it used {'is' if lost == 1 else 'are'} no longer there"
        by_id = rows[np.argsort(self.row_ids, kind="stable")]
        changed = [name for name, old in self.fingerprints.items() if _fingerprint(data[name], by_id) != old]
        return f"the values of {listed(changed)} differ" if changed else ""


def _fingerprint(column: Column, rows: Ints) -> str:
    values = column.values[rows]
    if column.is_text:
        return hashlib.sha256("\0".join(values).encode("utf-8", "surrogatepass")).hexdigest()
    # Processors differ in the bits of the NaN that arithmetic gives.
    values[np.isnan(values)] = np.nan
    return hashlib.sha256(values.data).hexdigest()
