"""The entries of a column of numbers or dates that could not be read as such."""

from itertools import compress

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.missing import MARKED_UNKNOWN
from engine.data.readers.cells import Cells, spelled
from engine.data.readers.numbers import missing_for, missing_kind
from engine.data.readers.options import Report
from engine.data.text_dates import hides_a_value, says_no_such_date
from engine.errors import listed, name_rows


class UnreadEntries:
    """The rows in which `values` has nothing yet."""

    def __init__(self, name: str, cells: Cells, values: Floats) -> None:
        self.name, self.cells, self.values = name, cells, values
        self._rows = np.flatnonzero(np.isnan(values))
        present = np.zeros(len(cells.texts) + 1, bool)  # The last place stands for NUMBER.
        present[cells.codes[self._rows]] = True
        self._places = (np.cumsum(present) - 1)[cells.codes[self._rows]]
        self._texts = list(compress([*cells.texts, "0"], present))
        self._kinds = np.array([missing_kind(text) for text in self._texts], object)
        self.misfits = self._rows_of(self._kinds == "")  # They are no way of writing a missing value.

    def fill_numbers(self, report: Report, advice: str) -> None:
        self._fill(report)
        if len(self.misfits):
            found = entries(self.cells, self.misfits)
            report.warn(
                f"In {self.name}, entries that are not numbers were read as missing: {found}.{advice}"
            )
        if len(errors := self._rows_of(self._kinds == "error")):
            report.warn(f"In {self.name}, {entries(self.cells, errors)} was read as missing.")

    def fill_dates(self, report: Report) -> None:
        """Make unread dates missing.

        Whatever stands for a date must not pass for an empty cell, which says that nothing happened.
        """
        for place, text in enumerate(self._texts):
            if text == "?" or self._kinds[place] == "error":
                self._kinds[place] = ""
            elif not self._kinds[place] and says_no_such_date(text):
                self._kinds[place] = "marker"
        self._fill(report)
        hiding = np.array([hides_a_value(text) for text in self._texts], bool)
        if len(unknown := self._rows_of((self._kinds == "") & hiding)):
            report.warn(
                f"In {self.name}, entries that are not whole dates were read as missing, and marked as not "
                f"known: {entries(self.cells, unknown)}. Enter the dates that you can find, and a plain . "
                "where there was no such date."
            )
        if len(others := self._rows_of((self._kinds == "") & ~hiding)):
            found = entries(self.cells, others)
            report.warn(f"In {self.name}, entries that are not dates were read as missing: {found}.")

    def _rows_of(self, chosen: Mask) -> Ints:
        return self._rows[chosen[self._places]]

    def _fill(self, report: Report) -> None:
        self.values[self._rows] = np.array(
            [MARKED_UNKNOWN if hides_a_value(text) else missing_for(text) for text in self._texts]
        )[self._places]
        if markers := sorted(set(compress(self._texts, self._kinds == "marker"))):
            report.note("Read as missing: {}.", *(f'"{marker}" in {self.name}' for marker in markers))
        if (self._kinds == "infinity").any():
            report.note(
                "Infinity was read as missing, which is how an interval's open end is given, in {}.",
                self.name,
            )


def entries(cells: Cells, rows: Ints) -> str:
    """Examples of the entries in these rows: '"a" and "b" in rows 3 and 7'."""
    texts = list(dict.fromkeys(spelled(cells[row])[:40] for row in rows[:100].tolist()))
    examples = listed([f'"{text}"' for text in texts[:3]] + (["others"] if len(texts) > 3 else []))
    return f"{examples} in {name_rows(rows)}"
