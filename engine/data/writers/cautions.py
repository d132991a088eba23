"""What a text file or a sheet does not bring back as it was, by variable and row."""

import re
from collections.abc import Callable, Collection
from itertools import filterfalse
from typing import Any

import numpy as np

from engine.data.calendar_units import PERIODS
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.formats import parse_format
from engine.data.missing import NAMES, missing_codes, missing_name
from engine.data.readers.cells import Cells, spelled, tidy
from engine.data.readers.column_types import cell_kind, guess_kind
from engine.data.readers.identifiers import padded_or_long
from engine.data.readers.numbers import ALWAYS_MISSING, POINT, missing_kind
from engine.data.spreadsheets import LONGEST_TEXT, fitted
from engine.data.writers.values import WriteOptions
from engine.errors import listed, name_rows

_PLAIN_NUMBER = re.compile(r"(?=.{1,15}$)[1-9][0-9]*(?:\.[0-9]*[1-9])?")
_LAST_ZERO = re.compile(r"[0-9]+\.[0-9]*0")
# Given the texts of a column, those that are at fault.
Finder = Callable[[Collection[str]], Collection[str]]


def export_cautions(data: Dataset, options: WriteOptions, *, in_sheet: bool) -> list[str]:
    texts = {column.name: _texts(data, column, options) for column in data.columns}

    def where(find: Finder, *, headings: bool = True) -> list[str]:
        places = []
        for column in data.columns:
            if faulty := set(find(texts[column.name])):
                places.append(f"{column.name} ({_rows(data, column, faulty, options)})")
            if headings and options.header == "varlabels" and find([column.caption]):
                places.append(f"the heading of {column.name}")
        return places

    cautions = []
    if in_sheet and (places := where(_too_long)):
        cautions.append(
            f"A cell holds {LONGEST_TEXT:,} characters, so text was cut in {listed(places)}. "
            "save and export delimited keep all of it."
        )
    if places := where(_untidy):
        cautions.append(
            f"The text in {listed(places)} has spaces around it, or unusual spaces, line ends or accents. It "
            "was written as it is, but importing the file tidies it. save keeps it exactly."
        )
    if places := where(_taken_for_values, headings=False):
        names = [place.partition(" ")[0] for place in places]
        numbers = " ".join(str(data.names.index(name) + 1) for name in names)
        cautions.append(
            f"The text in {listed(places)} looks like numbers, dates or missing values. To import it as "
            f"text, use the option stringcols({numbers})."
        )
    if periods := [
        f"{column.name} ({PERIODS[period].function}() gives its dates)"
        for column in data.columns
        if not column.is_text and (period := parse_format(column.format).period) not in ("", "y")
    ]:
        cautions.append(f"Written as counts of periods since January 1960, not as dates: {listed(periods)}.")
    return cautions


def _texts(data: Dataset, column: Column, options: WriteOptions) -> list[str]:
    return column.values.tolist() if column.is_text else list(_labels_in_use(data, column, options).values())


def _labels_in_use(data: Dataset, column: Column, options: WriteOptions) -> dict[int | str, str]:
    labels = data.value_labels.get(column.value_label, {}) if options.labels else {}
    return {code: labels[code] for code in _used_codes(column) if code in labels} if labels else {}


def _used_codes(column: Column) -> list[Any]:
    absent = column.missing()
    kinds = np.unique(missing_codes(column.values[absent])).tolist()
    return [*np.unique(column.values[~absent]).tolist(), *(NAMES[kind] for kind in kinds)]


def _rows(data: Dataset, column: Column, faulty: set[str], options: WriteOptions) -> str:
    if column.is_text:
        found = [text in faulty for text in column.values.tolist()]
    else:
        codes = {code for code, text in _labels_in_use(data, column, options).items() if text in faulty}
        found = [(v if v == v else missing_name(v)) in codes for v in column.values.tolist()]
    rows = np.flatnonzero(found)
    return name_rows(rows if options.positions is None else options.positions[rows])


def _too_long(texts: Collection[str]) -> list[str]:
    return [text for text in texts if 2 * len(text) > LONGEST_TEXT and fitted(text) != text]


def _untidy(texts: Collection[str]) -> list[str]:
    joined = "\n".join(texts)  # One look at them all is much quicker than one at each.
    if tidy(joined) == joined:
        return [text for text in texts if text.strip() != text]
    return [text for text in texts if tidy(text).strip() != text]


def _taken_for_values(texts: Collection[str]) -> Collection[str]:
    """The texts that would be read back as other values.

    Not 12, which is still written 12 as a number, nor 007, which the reader keeps as text.
    """
    cells = Cells(np.arange(len(texts), dtype=np.int32), list(texts))
    if guess_kind(cells.sample) != "text":
        unusual = list(filterfalse(_PLAIN_NUMBER.fullmatch, set(texts) - {""}))
        if not (unusual and (any(map(_is_word, unusual)) or padded_or_long(cells))):
            return [text for text in unusual if _LAST_ZERO.fullmatch(text) or not _is_plain(text)]
    return ALWAYS_MISSING.intersection(texts)


def _is_word(text: str) -> bool:
    """Whether an entry keeps its column as text, as 2+ does beside 0 and 1."""
    return cell_kind(text) == "text" and not missing_kind(text)


def _is_plain(text: str) -> bool:
    number = POINT.read(text)
    return number is not None and spelled(number) == text
