"""The loops over a text file's bytes."""

from fractions import Fraction

import numba
import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Ints
from engine.base.compiled import borrowing_kernel, kernel

Spans = NDArray[np.int32]
ORDINARY, DELIMITER, LINE_END = 0, 1, 2
QUOTE, SPACE, RETURN, NEWLINE, ZERO, MINUS, PLUS = b'" \r\n0-+'
NUMBER, EMPTY, TEXT = -1, 0, 1
_PLACE = 2**31 - 1  # Masking an index tells the compiler that it is not negative, which saves a test a byte.
_WIDEST_POWER = 200
_EXACT_POWERS = [Fraction(10) ** power for power in range(-_WIDEST_POWER, _WIDEST_POWER + 1)]
_POWERS = np.array([(float(exact), float(exact - Fraction(float(exact)))) for exact in _EXACT_POWERS])
_inlined = numba.njit(inline="always")  # For what is called once a cell.


@kernel
def split_rows(
    content: bytes,
    position: int,
    roles: bytes,
    quotes: bool,
    collapse: bool,
    spans: Spans,
    firsts: Ints,
    room: int,
) -> tuple[int, int]:
    """Split whole rows until `firsts` is full or `room` cells are passed. Gives their count and end.

    Row r has the cells firsts[r] to firsts[r + 1]. A cell's span is its start, inverted if it is quoted,
    and its stop. A row that overflows `spans` is cut short. Small files run this uncompiled.
    """
    size, rows, cells = len(content), 0, 0
    firsts[0] = 0
    while position < size and rows < len(firsts) - 1 and cells < room:
        while cells < len(spans):
            while position < size:
                byte = content[position & _PLACE]
                if not (collapse if roles[byte] == DELIMITER else byte == SPACE):
                    break
                position += 1
            start, stop = position, -1
            if quotes and position < size and content[position] == QUOTE:
                closing = position + 1
                while closing < size:
                    if content[closing] == QUOTE:
                        if closing + 1 == size or content[closing + 1] != QUOTE:
                            break
                        closing += 1
                    closing += 1
                after = closing + 1
                while after < size and content[after] == SPACE and roles[SPACE] == ORDINARY:
                    after += 1
                # A quotation that does not end with the cell is a stray mark, and must not swallow rows.
                if after == size or (after < size and roles[content[after]] != ORDINARY):
                    start, stop, position = ~(position + 1), closing, after
            if stop < 0:
                while position < size and roles[content[position & _PLACE]] == ORDINARY:
                    position += 1
                stop = position
            ends_row = position == size or roles[content[position]] == LINE_END
            if not (collapse and ends_row and start == stop and cells > firsts[rows]):
                spans[cells, 0], spans[cells, 1] = start, stop
                cells += 1
            position += 1
            if ends_row:
                if position < size and content[position - 1] == RETURN and content[position] == NEWLINE:
                    position += 1
                break
        rows += 1
        firsts[rows] = cells
    return rows, position


@kernel
def _halves(value: float) -> tuple[float, float]:
    scaled = 134217729.0 * value
    upper = scaled - (scaled - value)
    return upper, value - upper


@_inlined
def _nearest_double(digits: int, tail: float, power: int) -> float:
    """(digits + tail) * 10**power, correctly rounded; NaN where twice the precision cannot settle that."""
    if abs(power) > _WIDEST_POWER:
        return np.nan
    high = float(digits)
    if digits < 2**53 and abs(power) <= 22:  # Both factors are exact, so there is one rounding.
        scale = _POWERS[_WIDEST_POWER + abs(power), 0]
        return high * scale if power >= 0 else high / scale
    low = float(digits - int(high)) + tail
    scale, scale_low = _POWERS[_WIDEST_POWER + power, 0], _POWERS[_WIDEST_POWER + power, 1]
    product = high * scale
    (a, b), (c, d) = _halves(high), _halves(scale)
    rest = ((a * c - product) + a * d + b * c) + b * d + (high * scale_low + low * scale)  # Dekker's product.
    doubt = product * 2.0**-90
    return product + rest if product + (rest - doubt) == product + (rest + doubt) else np.nan


@borrowing_kernel
def _more_digits(content: bytes, position: int, stop: int, digits: int) -> tuple[int, int]:
    while position < stop:
        digit = content[position & _PLACE] - ZERO
        if digit < 0 or digit > 9:
            break
        position, digits = position + 1, digits * 10 + digit
    return position, digits


@_inlined
def _plain_number(content: bytes, position: int, stop: int, decimal: int) -> float:
    """NaN for all that needs a closer look, such as the identifier 007. With no `decimal`, also for 1e3."""
    negative = content[position] == MINUS
    position += negative or content[position] == PLUS
    start, point, digits, power, tail, weight = position, -1, 0, 0, 0.0, 1.0
    # The first 17 signs cannot overflow, so they take a shorter loop.
    safe = min(stop, start + 17)
    position, digits = _more_digits(content, position, safe, digits)
    if position < safe and content[position & _PLACE] == decimal:
        point = position
        position, digits = _more_digits(content, position + 1, safe, digits)
    while position < stop:
        digit = content[position & _PLACE] - ZERO
        if 0 <= digit <= 9:
            if digits < 10**17:
                digits = digits * 10 + digit
            else:
                weight /= 10
                tail += digit * weight
                power += 1
        elif content[position] == decimal and point < 0:
            point = position
        else:
            break
        position += 1
    length = position - start
    if length == (point >= 0) or (point < 0 and (length > 15 or (length > 1 and content[start] == ZERO))):
        return np.nan
    if point >= 0:
        power -= position - point - 1
    if position < stop:
        if decimal < 0 or content[position] | 32 != ord("e") or not 2 <= stop - position <= 5:
            return np.nan
        sign = content[position + 1]
        first, exponent = position + 1 + (sign == MINUS or sign == PLUS), 0  # noqa: SIM109
        for place in range(first, stop):
            if not ZERO <= content[place] <= ZERO + 9:
                return np.nan
            exponent = exponent * 10 + content[place] - ZERO
        if first == stop:
            return np.nan
        power += -exponent if sign == MINUS else exponent
    value = _nearest_double(digits, tail, power)
    return -value if negative else value


@borrowing_kernel
def _read_numbers(
    content: bytes,
    spans: Spans,
    firsts: Ints,
    column: int,
    decimal: int,
    numbers: Floats,
    codes: NDArray[np.int32],
) -> tuple[int, int]:
    """Read the plain numbers.

    Gives the count of the cells that are left as text, and the room that they need.
    """
    texts = size = 0
    for row in range(len(codes)):
        cell, codes[row] = firsts[row] + column, EMPTY
        if cell < firsts[row + 1]:
            start, stop = max(spans[cell, 0], ~spans[cell, 0]), spans[cell, 1]
            if start < stop and len(numbers):
                numbers[row] = _plain_number(content, start, stop, decimal)
                if not np.isnan(numbers[row]):
                    codes[row] = NUMBER
                    continue
            if start < stop:
                codes[row] = TEXT
                texts, size = texts + 1, size + stop - start + 1
    return texts, size


@kernel
def read_column(
    content: bytes,
    spans: Spans,
    firsts: Ints,
    column: int,
    decimal: int,
    numbers: Floats,
    codes: NDArray[np.int32],
) -> NDArray[np.uint8]:
    """Fill `codes`, and `numbers` unless it is empty. Gives the texts of codes 1 and up, each ended by 0."""
    texts, size = _read_numbers(content, spans, firsts, column, decimal, numbers, codes)
    joined, ends = np.empty(size, np.uint8), np.zeros(texts + 1, np.int64)
    slots = np.zeros(1 << int(np.log2(4 * texts + 1)), np.int32)
    distinct = 0
    for row in range(len(codes) if texts else 0):
        if codes[row] != TEXT:
            continue
        start, stop = spans[firsts[row] + column, 0], spans[firsts[row] + column, 1]
        position, end, key = max(start, ~start), ends[distinct], 0
        while position < stop:
            byte = content[position & _PLACE]
            position += 2 if start < 0 and byte == QUOTE else 1
            if byte:
                joined[end & _PLACE] = byte
                end, key = end + 1, (key * 1_000_003 + byte) & 0xFF_FFFF_FFFF
        joined[end] = 0
        slot = (key * 4_194_301 >> 17) & (len(slots) - 1)
        while slots[slot] and not _same(joined, ends[slots[slot] - 1], ends[distinct]):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            distinct += 1
            slots[slot], ends[distinct] = distinct, end + 1
        codes[row] = slots[slot]
    return joined[: ends[distinct]]


@_inlined
def _same(joined: NDArray[np.uint8], one: int, other: int) -> bool:
    while joined[one & _PLACE] and joined[one & _PLACE] == joined[other & _PLACE]:
        one, other = one + 1, other + 1
    return bool(joined[one] == joined[other])
