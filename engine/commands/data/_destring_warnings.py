"""Where destring's options gave a number that the text did not show."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.readers.numbers import COMMA, POINT
from engine.data.text_numbers import EXACT_DIGITS, quoted
from engine.errors import name_rows

# What stands before the first digit or its sign, the digits, and what follows the last.
_PARTS = re.compile(r"(.*?)((?:(?<!\w)[-−])?(?:(?<!\w)[.,])?\d(?:.*\d)?)(\D*)", re.DOTALL)
_LIMIT = re.compile(r"[<>≤≥]|\+\s*$")


def misreading_warnings(
    texts: Sequence[str], numbers: Floats, codes: Ints, *, percent: bool
) -> Iterator[str]:
    """Warnings of misread numbers.

    `numbers` are what the distinct `texts` became, before any division by 100; `codes` give the rows.
    """
    parts = {
        place: found
        for place, text in enumerate(texts)
        if not np.isnan(numbers[place]) and (found := _PARTS.fullmatch(text.strip()))
    }

    def where(places: list[int]) -> str:
        return f"{quoted([texts[place] for place in places])} in {name_rows(np.isin(codes, places))}"

    if altered := [p for p, found in parts.items() if not _shows(found[2], numbers[p])]:
        yield (
            f'ignore() changed the value of {where(altered)}: "{texts[altered[0]]}" became '
            f"{numbers[altered[0]]:.15g}. Convert the original text again without ignoring those characters; "
            "for a decimal comma, use dpcomma."
        )
    if limits := [p for p, found in parts.items() if _LIMIT.search(found[1] + found[3])]:
        yield (
            f"the limits {where(limits)} now pass for measurements. If they should have other values, "
            "replace them in the original text and convert it again."
        )
    units = {p: unit for p, found in parts.items() if (unit := re.sub(r"[\W\d]", "", found[3]).casefold())}
    if len(set(units.values())) > 1:
        examples = list({unit: texts[place] for place, unit in units.items()}.values())
        yield f"{quoted(examples)} lost different endings. If those are units, they are not on one scale."
    plain = [place for place in parts if "%" not in texts[place]]
    fractions = [place for place in plain if 0 < abs(numbers[place]) <= 1]
    if (doubtful := plain if percent else fractions) and len(plain) < len(parts):
        yield (
            f"{where(doubtful)} had no % sign, and counted as percentages like the rest. If they are "
            "proportions, multiply those rows by 100."
        )
    whole = {p: int(found[2][-400:]) for p, found in parts.items() if found[2].isdecimal()}
    if long := [p for p, number in whole.items() if number != float(numbers[p]) and p not in altered]:
        yield f"{where(long)} lost digits: a number holds {EXACT_DIGITS}. Keep an identifier as text."


def _shows(digits: str, number: float) -> bool:
    return number in (POINT.read(digits), COMMA.read(digits))
