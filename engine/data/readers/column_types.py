"""Each column becomes numbers, dates or text. Whatever does not fit is reported, never dropped in silence."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.data.column import Column
from engine.data.readers.cells import NUMBER, Cell, Cells, spelled
from engine.data.readers.numbers import ALWAYS_MISSING, COMMA, MINUS_SIGNS, POINT, is_number, missing_kind
from engine.data.readers.options import Report
from engine.data.written_dates import split_date

_POSITIVE = re.compile(r"\(?\d?\++\)?|\+/-|±|pos(?:\.|iti\w*)?", re.IGNORECASE)
_CODE = re.compile(r"0|-1|-?([789])\1*")  # What databases put where there is no date.


@dataclass(frozen=True)
class Part:
    """A column of the table."""

    place: int  # Counts from 1, as options do.
    name: str
    heading: str
    cells: Cells
    forced: str  # The kind that an option gives it, if any.


def column_kinds(parts: Sequence[Part]) -> list[str]:
    """A column that holds only "-" has negative results, if other columns show that the file has results."""
    kinds = [part.forced or _kind(part.cells) for part in parts]
    is_bare = [
        not part.forced and kind == "number" and _has_minus(part.cells) and not _has_values(part.cells)
        for part, kind in zip(parts, kinds, strict=True)
    ]
    if not any(is_bare):
        return kinds
    # A rare "+" can be beyond the sample.
    kinds = [
        "text" if bare and not all(map(missing_kind, part.cells.texts)) else kind
        for part, kind, bare in zip(parts, kinds, is_bare, strict=True)
    ]
    has_results = any(
        kind == "text" and any(map(_POSITIVE.fullmatch, part.cells.texts[:100]))
        for part, kind in zip(parts, kinds, strict=True)
    )
    marks_gaps = any(
        kind != "text" and not bare and _has_minus(part.cells)
        for part, kind, bare in zip(parts, kinds, is_bare, strict=True)
    )
    has_company = sum(is_bare) > 1 or any(
        kind == "text" and _has_minus(part.cells) for part, kind in zip(parts, kinds, strict=True)
    )
    if not (has_results or (has_company and not marks_gaps)):
        return kinds
    return ["text" if bare else kind for kind, bare in zip(kinds, is_bare, strict=True)]


def _kind(cells: Cells) -> str:
    kind = guess_kind(cells.sample)
    if kind == "date" and cells.formats and cells.formats.shows_no_whole_date:
        return "number" if any(is_number(cell) and _is_amount(cell) for cell in cells.sample) else kind
    return kind


def _has_minus(cells: Cells) -> bool:
    return not MINUS_SIGNS.isdisjoint(cells.texts)


def _has_values(cells: Cells) -> bool:
    return bool((cells.codes == NUMBER).any()) or any(cell_kind(text) != "text" for text in cells.texts)


def guess_kind(sample: Sequence[Cell]) -> str:
    """What most of the cells are: "number", "date" or "text"."""
    cells = [cell for cell in sample if not isinstance(cell, str) or not missing_kind(cell)]
    kinds = list(map(cell_kind, cells))
    numbers, dates = kinds.count("number"), kinds.count("date")
    if 2 * (numbers + dates) < len(cells):
        return "text"
    if 4 * dates <= numbers:
        return "number"
    # Numbers among dates are dates that lost their format, or else the dates are numbers that gained one.
    amounts = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == "number" and _is_amount(cell)]
    return (
        "number" if len(amounts) > dates or (len(set(amounts)) > 1 and 2 * len(amounts) > dates) else "date"
    )


def _is_amount(cell: Cell) -> bool:
    """Whether a number is neither a year, a month of a year, a count of days to a date, nor a code."""
    text = spelled(cell)
    number = POINT.read(text) or COMMA.read(text) or 0
    is_date = 1900 <= number < 2200 or number >= 10_000 or re.fullmatch(r"\d\d?\.(?:19|20)\d\d", text)
    return not (is_date or _CODE.fullmatch(text))


@lru_cache(maxsize=1 << 14)
def cell_kind(cell: Cell) -> str:
    return "number" if is_number(cell) else "date" if split_date(str(cell)) else "text"


def text_column(name: str, cells: Cells, report: Report, *, verbatim: bool = False) -> Column:
    cells = cells.as_text()
    texts = cells.texts
    if not verbatim and (markers := ALWAYS_MISSING.intersection(texts)):
        texts = ["" if text in markers else text for text in texts]
        report.note(
            "Read as missing in columns of text, unless stringcols() names them: {}.",
            *(f'"{marker}" in {name}' for marker in sorted(markers)),
        )
    return Column(name, np.array(texts, object)[cells.codes])
