"""Numbers as people write them. The computer's locale plays no part."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from engine.data.missing import LARGEST_NUMBER, NAMES, missing_value
from engine.data.readers.cells import Cell
from engine.data.readers.options import Question

# These are missing in a column of text too.
ALWAYS_MISSING = frozenset({".", "NA", "N/A", "n/a", "#N/A", "NaN", "NULL"})
_MISSING = frozenset({"", "na", "n/a", "n.a.", "n.a", "#n/a", "nan", "-nan", "<na>", "null", "nat", "\\n"})
MINUS_SIGNS = frozenset({"-", "–", "—"})  # Missing among numbers, but a negative result beside "+".
_DASHES = MINUS_SIGNS | {"--", "---", "?"}
_FORMULA_ERROR = re.compile(r"#(?:DIV/0!|[A-ZÀ-Þ]{3,8}[!?])|Err:5\d\d")
_INFINITY = re.compile(r"[+\-−]?(?:inf|infinity|∞)", re.IGNORECASE)
_PLAIN_FORMS = {0x2212: "-", 0x2019: "'"} | {0xFEE0 + ord(sign): sign for sign in "0123456789+-.,"}
_EXTENDED = {name: missing_value(name) for name in NAMES}


@dataclass(frozen=True)
class Notation:
    decimal: str
    group: str | None = None  # If None: the other mark, a space or an apostrophe.

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        groups = re.escape(self.group or ("," if self.decimal == "." else ".") + " '")
        point = re.escape(self.decimal)
        grouped = rf"[1-9]\d{{0,2}}([{groups}])(?:\d{{3}}\1|(?<=,)\d\d\1)*\d{{3}}"  # Or Indian: 12,34,567.
        return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)

    def read(self, text: str) -> float | None:
        text = text if text.isascii() else text.translate(_PLAIN_FORMS)
        found = self._pattern.fullmatch(text)
        if not found:
            return None
        number = float((text.replace(found[1], "") if found[1] else text).replace(self.decimal, "."))
        return number if abs(number) <= LARGEST_NUMBER else None

    def is_grouped(self, text: str) -> bool:
        found = self._pattern.fullmatch(text)
        return bool(found and found[1])


POINT, COMMA = Notation("."), Notation(",")


def missing_kind(text: str) -> str:
    """The kind of missing value: "blank", "marker", "infinity" or "error"; "" if the text is none."""
    if not text or text in _EXTENDED:
        return "blank"
    if text.lower() in _MISSING or text in _DASHES:
        return "marker"
    return "infinity" if _INFINITY.fullmatch(text) else "error" if _FORMULA_ERROR.fullmatch(text) else ""


def missing_for(text: str) -> float:
    return _EXTENDED.get(text, _EXTENDED["."])


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, with a decimal point or a decimal comma."""
    return not isinstance(cell, str) or POINT.read(cell) is not None or COMMA.read(cell) is not None


def marks_shown(texts: Iterable[str]) -> Counter[str]:
    """How many of the texts are numbers only with a decimal point, and how many only with a comma."""
    marks: Counter[str] = Counter()
    for text in texts:
        if "." in text or "," in text:
            with_point, with_comma = POINT.read(text), COMMA.read(text)
            if (with_point is None) != (with_comma is None):
                marks["." if with_comma is None else ","] += 1
    return marks


def decimal_mark(columns: Mapping[str, Iterable[Cell]], delimiter: str | None) -> str | Question | None:
    """The mark that these columns of numbers show, if any; a Question if they could mean either."""
    votes: Counter[str] = Counter()
    doubt: tuple[str, str] | None = None
    for name, cells in columns.items():
        marked = [cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
        marks = marks_shown(marked)
        unclear = None if marks else next((t for t in marked if POINT.read(t) != COMMA.read(t)), None)
        if marks:
            votes[max(".,", key=marks.__getitem__)] += 1
        elif unclear and (doubt is None or "," in unclear):
            doubt = (name, unclear)
    # Between commas, 1.234 has a decimal point. A lone "1,2" there may as well be a list of codes.
    if doubt and delimiter == "," and "." in doubt[1]:
        return _question(*doubt) if votes[","] > votes["."] else "."
    if doubt and len(votes) != 1:
        return _question(*doubt)
    return max(",." if delimiter == ";" else ".,", key=votes.__getitem__) if votes else None


def _question(name: str, text: str) -> Question:
    answers = {
        f'"{notation.decimal}"': f"{notation.read(text):g}".replace(".", " point ")
        for notation in (POINT, COMMA)
    }
    mark = "comma" if "," in text else "point"
    doubt = f'In {name}, the {mark} in "{text}" could mark decimals or thousands.'
    return Question(doubt, "decimalseparator", answers)
