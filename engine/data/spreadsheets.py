"""How a spreadsheet stores text and dates, and how text is given to openpyxl."""

import re
import warnings
from typing import Any

from engine.data.calendar_units import MILLISECONDS_A_DAY

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
LONGEST_TEXT, LONGEST_SHEET_NAME = 32_767, 31  # In UTF-16, where an emoji counts twice.
_SERIAL_OF_1960 = 21_916
_TRUE_SERIALS = (61, 2_958_466)  # Excel believes in 29 February 1900, and its dates end in 9999.
NOT_IN_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
# The underscore that opens one escape could also close the _x0041 before it.
_TO_ESCAPE = re.compile(f"{NOT_IN_XML}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{NOT_IN_XML}))")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def escaped(text: str) -> str:
    """Text as an .xlsx file spells it, in which _x0041_ stands for A (ST_Xstring in ECMA-376)."""
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescaped(text: str) -> str:
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def fitted(text: str, longest: int = LONGEST_TEXT) -> str:
    """As much of the text as there is room for."""
    if 2 * len(text) <= longest:
        return text
    return text.encode("utf-16-le", "surrogatepass")[: 2 * longest].decode("utf-16-le", "ignore")


def date_serial(value: float, kind: str) -> float | None:
    """A "date" or "datetime" as a spreadsheet counts days. None if it has no such day."""
    serial = _SERIAL_OF_1960 + (value if kind == "date" else value / MILLISECONDS_A_DAY)
    return serial if _TRUE_SERIALS[0] <= serial < _TRUE_SERIALS[1] else None


def put_text(cell: Any, text: str) -> None:
    """Put text in a cell. openpyxl itself escapes none, and makes formulas and errors of some."""
    # Not through `value`, which would count the escapes towards a cell's length and cut the text there.
    cell._value, cell.data_type = escaped(fitted(text)), "s"
    if text.lstrip().startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # It stays text even after the cell is edited.


def add_sheet(book: Any, name: str) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Title is more than")  # It counts the escapes here too.
        return book.create_sheet(escaped(name))
