"""A column of a text file or a sheet, before its type is known."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.base.arrays import Floats, Ints, Mask

Cell = str | float
NUMBER = -1  # The code of a cell that already is a number.
_SAMPLE_SIZE = 400
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x00\x1a]")
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")


@dataclass(frozen=True, eq=False)
class Formats:
    """What a workbook's formats say of each row."""

    is_percent: Mask
    lacks_day: Mask  # A date that is shown as a month or a year.
    lacks_year: Mask
    day_counts: Floats  # The number that a date cell holds; NaN for other cells.

    @staticmethod
    def plain(rows: int) -> "Formats":
        return Formats(
            np.zeros(rows, bool), np.zeros(rows, bool), np.zeros(rows, bool), np.full(rows, np.nan)
        )

    @property
    def shows_no_whole_date(self) -> bool:
        """Whether all dates hide the day or year, as do those that a spreadsheet makes of 1.5 and 1.45."""
        is_date = ~np.isnan(self.day_counts)
        return bool(is_date.any() and (self.lacks_day | self.lacks_year)[is_date].all())

    def take(self, rows: Ints) -> "Formats":
        return Formats(
            self.is_percent[rows], self.lacks_day[rows], self.lacks_year[rows], self.day_counts[rows]
        )


@dataclass(frozen=True, eq=False)
class Cells:
    """Rows that share a text share its code, so that each text is interpreted once."""

    codes: NDArray[np.int32]  # A place in `texts`, or NUMBER.
    texts: list[str]
    numbers: Floats | None = None  # Where the code is NUMBER.
    respell: Callable[[], "Cells"] | None = None  # Reads the column again with its numbers left as text.
    formats: Formats | None = None

    @staticmethod
    def of(cells: Sequence[Cell]) -> "Cells":
        places: dict[str, int] = {}
        codes = [places.setdefault(cell, len(places)) if isinstance(cell, str) else NUMBER for cell in cells]
        numbers = np.array([np.nan if isinstance(c, str) else c for c in cells]) if NUMBER in codes else None
        return Cells(np.array(codes, np.int32), [tidy(text).strip() for text in places], numbers)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Cell:
        code = self.codes[row]
        return float(self.numbers[row]) if self.numbers is not None and code == NUMBER else self.texts[code]

    def spread(self, per_text: ArrayLike, for_numbers: Any) -> NDArray[Any]:
        """One value for each row, from one for each text."""
        return np.append(per_text, for_numbers).take(self.codes)

    def having(self, chosen: Sequence[bool] | Mask) -> Mask:
        """The rows whose text is chosen."""
        return self.spread(np.asarray(chosen, bool), False)

    @cached_property
    def filled(self) -> Mask:
        if self.texts.count("") == 1:
            return self.codes != self.texts.index("")
        return self.spread(np.fromiter(map(bool, self.texts), bool, len(self.texts)), True)

    @cached_property
    def sample(self) -> list[Cell]:
        """Filled cells from all along the column."""
        rows = range(len(self)) if self.filled.all() else np.flatnonzero(self.filled)
        if len(rows) > _SAMPLE_SIZE:
            # A regular step could fall in with a pattern in the rows.
            drawn = np.sort(np.random.default_rng(0).integers(len(rows), size=_SAMPLE_SIZE))
            return [self[int(rows[place])] for place in drawn.tolist()]
        return [self[int(row)] for row in rows]

    def take(self, rows: Ints) -> "Cells":
        """Texts that no row has any longer are blanked."""
        codes, respell = self.codes[rows], self.respell
        used = np.zeros(len(self.texts) + 1, bool)
        used[codes] = True
        texts = [text if is_used else "" for text, is_used in zip(self.texts, used.tolist(), strict=False)]
        numbers = None if self.numbers is None else self.numbers[rows]
        formats = self.formats and self.formats.take(rows)
        return Cells(codes, texts, numbers, respell and (lambda: respell().take(rows)), formats)

    def as_text(self) -> "Cells":
        if self.numbers is None or not (self.codes == NUMBER).any():
            return self
        if self.respell:
            return self.respell()
        texts = [spelled(self[row]) for row in range(len(self))]
        if self.formats and self.formats.is_percent.any():
            is_percent = self.formats.is_percent & (self.codes == NUMBER)
            # Beside 30, a percent cell must not be written 0.45.
            if any(re.search(r"\d", text) for text in compress(texts, ~is_percent)):
                for row in np.flatnonzero(is_percent).tolist():
                    texts[row] = f"{self.numbers[row] * 100:.15g}%"
        return Cells.of(texts)


def tidy(text: str) -> str:
    """Texts that look the same become the same."""
    if not text.isascii() or "\0" in text or "\x1a" in text:
        text = unicodedata.normalize("NFC", _ODD_SPACES.sub(" ", _INVISIBLE.sub("", text)))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def spelled(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
