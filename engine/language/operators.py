"""The operators of expressions."""

import operator
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Mask
from engine.data.column import Values
from engine.data.missing import MARKED_UNKNOWN, comparable, finite_or_missing, is_marked_unknown
from engine.errors import Code, UserError

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def as_values(value: ArrayLike) -> Values:
    array = np.asarray(value, dtype=object if isinstance(value, str) else None)
    return array.astype(object if array.dtype.kind in "OUT" else np.float64, copy=False)


def is_text(values: Values) -> bool:
    return values.dtype == object


def truth(values: Values) -> Mask:
    """Everything but zero is true, a missing value too."""
    if is_text(values):
        raise UserError('Text is neither true nor false. Compare it, as in sex == "F".', Code.TYPE_MISMATCH)
    return values != 0


def apply_operator(sign: str, operands: Sequence[Values]) -> Values:
    if sign == "!":
        return as_values(~truth(operands[0]))
    if sign in ("&", "|"):
        return as_values((np.logical_and if sign == "&" else np.logical_or)(*map(truth, operands)))
    left, right = operands if len(operands) == 2 else (as_values(0), operands[0])
    if is_text(left) != is_text(right):
        raise UserError(f"Text and a number cannot be joined by {sign}.", Code.TYPE_MISMATCH)
    if sign in COMPARISONS:
        sides = (left, right) if is_text(left) else (comparable(left), comparable(right))
        return as_values(COMPARISONS[sign](*sides))
    if is_text(left):
        if sign != "+":
            raise UserError(f"{sign} needs numbers, not text.", Code.TYPE_MISMATCH)
        return as_values(left + right)
    with np.errstate(all="ignore"):
        result = finite_or_missing(_ARITHMETIC[sign](left, right))
    if np.isnan(result).any():  # An unknown date less the date of entry is an unknown time.
        result = np.where(is_marked_unknown(left) & ~np.isnan(right), MARKED_UNKNOWN, result)
    # Floating point makes both 1^. and .^0 equal to one.
    return np.where(np.isnan(left) | np.isnan(right), np.nan, result) if sign == "^" else result
