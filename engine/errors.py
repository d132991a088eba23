"""The one error that users see, and the phrases that its messages share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from enum import IntEnum

import numpy as np

LISTED_AT_MOST = 8


class Code(IntEnum):
    """Return codes, as `capture` leaves them in _rc. The numbers are Stata's."""

    CANCELLED = 1
    UNSAVED_DATA = 4
    NOT_SORTED = 5
    NOT_CONFIRMED = 7
    ASSERTION = 9
    TYPE_MISMATCH = 109
    EXISTS = 110
    NOT_FOUND = 111
    NOT_STSET = 119
    SYNTAX = 198
    UNKNOWN_COMMAND = 199
    NO_ESTIMATES = 301
    WRONG_MODEL = 321
    NOT_ESTIMABLE = 430
    BAD_DATA = 459
    FILE_NOT_FOUND = 601
    FILE_EXISTS = 602
    FILE_NOT_WRITABLE = 603
    LOG_OPEN = 604
    NO_LOG = 606
    FILE_UNREADABLE = 610
    TOO_LARGE = 901
    NO_ROWS = 2000
    UNEXPECTED = 9999


class UserError(Exception):
    """Something that the user can mend. The message says what, where, and what to do.

    `field` names the spec field at fault, for a dialog to mark. `offer` names a command whose dialog helps.
    """

    def __init__(self, message: str, code: Code = Code.SYNTAX, *, field: str = "", offer: str = "") -> None:
        super().__init__(message)
        self.code = code
        self.field = field
        self.offer = offer


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], conjunction: str = "and", total: int | None = None) -> str:
    """'a, b and c', cut short when long. Give `total` if `items` is only the start of the list."""
    total = len(items) if total is None else total
    words = [str(item) for item in items[:LISTED_AT_MOST]]
    if total > len(words):
        words.append(f"{total - len(words):,} more")
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def name_rows(rows: np.ndarray) -> str:
    """'rows 3 and 7', from a mask or from positions that count from zero."""
    positions = np.flatnonzero(rows) if rows.dtype == bool else np.unique(rows)
    numbers = (positions[:LISTED_AT_MOST] + 1).tolist()
    return f"{'row' if len(positions) == 1 else 'rows'} {listed(numbers, total=len(positions))}"


def suggest(word: str, known: Iterable[str]) -> str:
    """' Did you mean x?' for the nearest known word, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower()[:100], by_lower_case, n=1)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""
