"""The from() option: starting values for a model's coefficients."""

import re
from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix, Stored
from engine.errors import Code, UserError
from engine.inference.estimates import Estimates
from engine.inference.request import StartingValues
from engine.inference.sample import Sample
from engine.language.binding import blaming
from engine.language.design import Coefficient
from engine.language.numlist import NUMBER, parse_number
from engine.language.scanning import partition, words


def starting_values(text: str | None, matrices: Stored) -> StartingValues | None:
    """From `age=0.1 tvc:age=0`, `b0 [, skip]` or `0.1 0, copy`."""
    if not text:
        return None
    with blaming("from", "from()"):
        main, after_comma = partition(text, ",")
        options = set(words(after_comma or ""))
        if unknown := options - {"skip", "copy"}:
            raise UserError(f"there is no option {unknown.pop()}. Use skip or copy.")
        pairs = [pair for word in words(re.sub(r"\s*=\s*", "=", main)) for pair in _pairs(word, matrices)]
        if not np.isfinite([value for _, value in pairs]).all():
            raise UserError("a starting value is missing.")
    return StartingValues(tuple(pairs), by_position="copy" in options, skip_unknown="skip" in options)


def starting_vector(start: StartingValues | None, coefficients: Sequence[Coefficient]) -> Floats | None:
    """A value for each free coefficient."""
    if start is None:
        return None
    with blaming("from", "from()"):
        if start.by_position:
            values = _by_position([value for _, value in start.values], coefficients)
        else:
            values = _by_name(start.values, coefficients, skip=start.skip_unknown)
    return values[[coefficient.is_free for coefficient in coefficients]]


def _pairs(word: str, matrices: Stored) -> list[tuple[str, float]]:
    name, equals, value = word.rpartition("=")
    if equals or re.fullmatch(f"[+-]?{NUMBER}", word):
        return [(name, parse_number(value))]
    matrix = matrices.get(word)
    if not isinstance(matrix, Matrix) or len(matrix.values) != 1:
        raise UserError(f"{word} is not a matrix of one row.", Code.NOT_FOUND)
    return list(zip(matrix.column_names, matrix.values[0].tolist(), strict=True))


def _by_position(values: list[float], coefficients: Sequence[Coefficient]) -> Floats:
    free = [coefficient.is_free for coefficient in coefficients]
    if len(values) not in (len(free), sum(free)):
        raise UserError(f"{len(values)} values are given for {sum(free)} coefficients.")
    start = np.zeros(len(free))
    start[slice(None) if len(values) == len(free) else free] = values
    return start


def _by_name(
    pairs: Sequence[tuple[str, float]], coefficients: Sequence[Coefficient], *, skip: bool
) -> Floats:
    start = np.zeros(len(coefficients))
    names = Estimates("", "", tuple(coefficients), start, np.empty((0, 0)), Sample(), {})
    for name, value in pairs:
        if not name:
            raise UserError("numbers without names need the copy option, as in from(0.1 0, copy).")
        try:
            start[names.find(name if names.equations != ("",) else name.removeprefix("main:"))[0]] = value
        except UserError:
            if not skip:
                raise
    return start
