"""Stata's 27 missing values. Each is a NaN, and .a to .z carry their letter in its spare bits."""

import string

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats, Ints, Mask

NAMES = (".", *(f".{letter}" for letter in string.ascii_lowercase))
LARGEST_NUMBER = 8.988465674311579e307
_VALUES = (np.arange(len(NAMES), dtype=np.uint64) | np.uint64(0x7FF8_0000_0000_0000)).view(np.float64)
# A cell that held "UNK" or half a date is "." to every command, as do-files that test x == . expect. A spare
# bit remembers that it held something, so that an event at an unknown time does not pass for no event.
_MARK = np.uint64(0x100)
MARKED_UNKNOWN = float((_VALUES.view(np.uint64)[:1] | _MARK).view(np.float64)[0])


def is_marked_unknown(values: ArrayLike) -> Mask:
    numbers = np.asarray(values, dtype=np.float64)
    return np.isnan(numbers) & (numbers.view(np.uint64) & _MARK > 0)


def missing_value(name: str) -> float:
    return float(_VALUES[NAMES.index(name)])


def missing_codes(values: ArrayLike) -> Ints:
    """Each value's kind of missing: 0 for '.', 1 to 26 for .a to .z, and -1 for a number."""
    numbers = np.asarray(values, dtype=np.float64)
    spare = (numbers.view(np.uint64) & np.uint64(0xFF)).astype(np.int64)
    return np.where(np.isnan(numbers), np.where(spare < len(NAMES), spare, 0), -1)


def missing_name(value: float) -> str:
    return NAMES[int(missing_codes(value))]


def comparable(values: ArrayLike) -> Floats:
    """Numbers that order as Stata's do: every number < . < .a < ... < .z."""
    numbers = np.asarray(values, dtype=np.float64)
    absent = np.isnan(numbers)
    if not absent.any():
        return numbers
    return np.where(absent, LARGEST_NUMBER * (1 + (missing_codes(numbers) + 1) / 64), numbers)


def finite_or_missing(values: ArrayLike) -> Floats:
    """The result of arithmetic: infinities and every kind of missing become '.'."""
    numbers = np.asarray(values, dtype=np.float64)
    return np.where(np.abs(numbers) <= LARGEST_NUMBER, numbers, np.nan)
