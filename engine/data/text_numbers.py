"""Text that is mostly numbers, and the way to turn it into the numbers that it shows."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from engine.data.column import LONGEST_NAME, Values, text_codes
from engine.data.readers.numbers import COMMA, POINT, Notation
from engine.errors import listed

EXACT_DIGITS = 15
_MOST_QUOTED = 4


@dataclass(frozen=True)
class TextNumbers:
    numbers: Mapping[str, float]  # Each text that is a number, with that number.
    words: tuple[str, ...]  # Such as "unknown", which can only become missing.
    unclear: tuple[str, ...]  # Such as "<5" or "3-4": they hold a value, but only the user can say which.
    options: str  # With which destring reads `numbers`.

    @property
    def advice(self) -> str:
        if self.unclear:
            return f"First replace {quoted(self.unclear)} by plain numbers; then convert it with destring."
        options = f" and the options {self.options}" if " " in self.options else f" and {self.options}"
        loss = f", which makes {quoted(self.words)} missing" if self.words else ""
        return f"Convert it with destring{options if self.options else ''}{loss}."


def numbers_in(values: Values) -> TextNumbers | None:
    """The numbers in a column of text.

    None unless most entries are numbers. Identifiers such as 007 are not.
    """
    texts, codes = text_codes(values)
    return numbers_among(dict(zip(texts, np.bincount(codes).tolist(), strict=True)))


def numbers_among(counts: Mapping[str, int]) -> TextNumbers | None:
    """The same, from each distinct text with its count."""
    counts = {text: size for text, size in counts.items() if text.strip() not in ("", ".")}
    with_point, with_comma = (_read(counts, notation) for notation in (POINT, COMMA))
    has_comma = sum(map(counts.__getitem__, with_comma)) > sum(map(counts.__getitem__, with_point))
    if 2 * sum(map(counts.__getitem__, with_point | with_comma)) <= sum(counts.values()):
        return None
    numbers, notation = (with_comma, COMMA) if has_comma else (with_point, POINT)
    if _are_identifiers([text.strip() for text in numbers]):
        return None
    # Unless another entry shows the decimal mark, 1,234 could be either. Beside 45%, so could 0.3.
    is_settled = with_point.keys() != with_comma.keys()
    has_percent = any("%" in text for text in numbers)
    numbers = {
        text: number
        for text, number in numbers.items()
        if (is_settled or "," not in text) and not (has_percent and "%" not in text and 0 < number <= 1)
    }
    others = [text for text in counts if text not in numbers]
    unclear = tuple(text for text in others if re.search(r"\d", text))
    words = tuple(text for text in others if not re.search(r"\d", text))
    marks = {sign for text in numbers for sign in text.strip() if sign in "%,.' "} - {notation.decimal}
    ignore = f'ignore("{"".join(sorted(marks))}")' if marks else ""
    options = (ignore, "dpcomma" if has_comma else "", "force" if words else "")
    return TextNumbers(numbers, words, unclear, " ".join(filter(None, options)))


def name_for_numbers(name: str, taken: Container[str]) -> str:
    names = (f"{name[: LONGEST_NAME - 6]}_n{number if number > 1 else ''}" for number in count(1))
    return next(new for new in names if new not in taken)


def quoted(texts: Sequence[str]) -> str:
    return listed([f'"{text}"' for text in texts[:_MOST_QUOTED]], total=len(texts))


def _read(texts: Mapping[str, int], notation: Notation) -> dict[str, float]:
    """The number in each text that has one.

    destring reads only ASCII digits and signs, so others must not pass for numbers here.
    """
    bare = ((text, text.strip().removesuffix("%").rstrip()) for text in texts if text.isascii())
    return {text: number for text, digits in bare if (number := notation.read(digits)) is not None}


def _are_identifiers(texts: list[str]) -> bool:
    widths = set(map(len, texts))
    is_padded = len(widths) == 1 and any(re.match(r"0\d", text) for text in texts)
    return all(map(str.isdigit, texts)) and (is_padded or max(widths) > EXACT_DIGITS)
