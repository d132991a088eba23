"""Where the table is among titles, units, totals and footnotes, and what its columns are called."""

import re
from collections.abc import Sequence
from statistics import median_low

import numpy as np

from engine.base.arrays import Ints
from engine.data.column import LONGEST_NAME, RESERVED_NAMES
from engine.data.readers.cells import Cell, Cells, spelled
from engine.data.readers.column_types import cell_kind, guess_kind
from engine.data.readers.numbers import missing_kind

Row = Sequence[Cell]
HEAD_ROWS = 200
_SEARCHED_ROWS = 60
_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|totale|totaal|sum|summe|gesamt"
    r"|mean|average|median|итого|合计|合計)(?: *(?:\(.*\)|:))?",
    re.IGNORECASE,
)


class Head:
    """The first rows of a table. Places count from zero."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = {place: row for place, row in enumerate(rows) if _filled(row)}
        lower = list(self.rows.values())[min(len(self.rows) // 2, _SEARCHED_ROWS) :]
        self.usual = median_low(map(_filled, lower)) if lower else 0
        columns = [[row[c] for row in lower if c < len(row)] for c in range(max(map(len, lower), default=0))]
        # The columns of numbers or dates, where a word stands out.
        self.typed = {
            c for c, cells in enumerate(columns) if any(map(is_value, cells)) and guess_kind(cells) != "text"
        }

    def header(self) -> int | None:
        """The row that names most columns, from those before the data start."""
        best, best_score = None, (0, 0)
        for place, row in list(self.rows.items())[:_SEARCHED_ROWS]:
            if _is_remark(row) and _filled(row) < max(self.usual, 3):
                continue
            words, values = self._typed_words(row), self._typed_values(row)
            # R and pandas leave the column of row numbers unnamed.
            filled = _filled(row) + (row[0] == "" and _filled(row) + 1 == len(row))
            is_full = filled >= self.usual
            if not self.typed and (is_full or filled > max(2, 0.7 * self.usual)):
                return place
            if values and is_full and best is not None:
                break
            distinct = len(set(row) - {""})
            names = words or self._names_years(row) or (best is None and self._names_by_signs(row))
            if names and 2 * filled > self.usual and (len(words), distinct) > best_score:
                best, best_score = place, (len(words), distinct)
            if is_full and (values or (len(words) == len(self.typed) and distinct == _filled(row))):
                break
        return best

    def has_names(self) -> bool:
        """Whether a row names about all the columns, as one of units or of data does not."""
        place = self.header()
        if place is None or self._typed_values(row := self.rows[place]):
            return False
        return _filled(row) >= self.usual - (self.usual > 2)

    def first_full_row(self) -> int:
        """The first row that is mostly filled, or that starts with a value, as no title does."""
        for place, row in self.rows.items():
            if 2 * _filled(row) > self.usual or is_value(row[min(_places(row))]):
                return place
        return 0

    def is_second_header(self, place: int) -> bool:
        """Units or descriptions under the names."""
        row = self.rows.get(place, ())
        words = self._typed_words(row)
        if set(row) - {""} == {"-"}:  # No units; but with no numbers anywhere, only negative results.
            return bool(self.typed)
        if not words or any(map(is_value, row)) or len(self.rows) < 4:
            return False
        others = [other for at, other in self.rows.items() if at > place]
        repeated = any(
            cell != "" and cell in other[c : c + 1] for c, cell in enumerate(row) for other in others
        )
        only_units = all(cell == "" or column in self.typed for column, cell in enumerate(row))
        return not repeated and (only_units or 1 < len(words) == len(self.typed))

    def _typed_words(self, row: Row) -> set[Cell]:
        return {cell for column, cell in enumerate(row) if column in self.typed and is_word(cell)}

    def _typed_values(self, row: Row) -> int:
        return sum(column in self.typed and is_value(cell) for column, cell in enumerate(row))

    def _names_by_signs(self, row: Row) -> bool:
        """Whether the row names the columns by signs such as % and Na, which are not words."""
        return self.typed <= _places(row) and not re.search(r"\d", "".join(map(spelled, row)))

    def _names_years(self, row: Row) -> bool:
        years = [spelled(cell) for column, cell in enumerate(row) if column in self.typed]
        rising = len(years) > 1 and years == sorted(set(years))
        return rising and any(map(is_word, row)) and all(re.fullmatch(r"(19|20)\d\d", year) for year in years)


def is_value(cell: Cell) -> bool:
    return cell != "" and cell_kind(cell) != "text"


def is_word(cell: Cell) -> bool:
    return (
        isinstance(cell, str)
        and any(map(str.isalpha, cell))
        and not missing_kind(cell)
        and not is_value(cell)
    )


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row)


def _places(row: Row) -> set[int]:
    return {column for column, cell in enumerate(row) if cell != ""}


def _is_remark(row: Row) -> bool:
    first = spelled(row[min(_places(row))])
    return first.startswith("# ") or first.endswith(":")


def count_footer_rows(columns: Sequence[Cells], rows: Ints) -> int:
    """How many of the last of these filled rows are totals or footnotes."""
    count = 0
    while count < min(10, len(rows) - 2) and len(columns) > 1:
        row = int(rows[-1 - count])
        filled = [cells for cells in columns if cells.filled[row]]
        cells, text = filled[0], spelled(filled[0][row])
        if _SUMMARY.fullmatch(text):
            is_footer = cells.having([other == text for other in cells.texts]).sum() == 1
        elif len(filled) == 1 and cells is columns[0] and not is_value(text) and not missing_kind(text):
            set_apart = bool((np.diff(rows[: len(rows) - count][-4:]) > 1).any())
            is_footer = text == "```" or (" " in text and (set_apart or guess_kind(cells.sample) != "text"))
        else:
            is_footer = False
        if not is_footer:
            break
        count += 1
    return count


def variable_names(headings: Sequence[str], fallbacks: Sequence[str], case: str) -> list[str]:
    """Names from headings, less what cannot be in a name, as in Stata. Repeats get _2, _3 and so on."""
    wanted = [_name(heading, case) or fallback for heading, fallback in zip(headings, fallbacks, strict=True)]
    taken, repeats, names = set(wanted), dict[str, int](), []
    for stem in wanted:
        name, number = stem, repeats.get(stem, 0)
        while number and name in taken:
            number += 1
            name = f"{stem[: LONGEST_NAME - len(str(number)) - 1]}_{number}"
        repeats[stem] = number or 1
        taken.add(name)
        names.append(name)
    return names


def _name(heading: str, case: str) -> str:
    cased = heading.lower() if case == "lower" else heading.upper() if case == "upper" else heading
    name = re.sub(r"\W", "", cased)
    name = f"_{name}" if name[:1].isdigit() else name
    return f"{name}_" if name in RESERVED_NAMES else name[:LONGEST_NAME]


def column_letters(number: int) -> str:
    """A column's letters in a spreadsheet: 1 is A, and 27 is AA."""
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def column_number(letters: str) -> int:
    return 26 * column_number(letters[:-1]) + ord(letters[-1].upper()) - ord("A") + 1 if letters else 0
