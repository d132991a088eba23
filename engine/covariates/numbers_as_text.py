"""Covariates that look like numbers, but that the model takes as categories or arbitrary codes."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.text_numbers import TextNumbers, name_for_numbers, numbers_among, numbers_in
from engine.errors import LISTED_AT_MOST
from engine.language.design import Coefficient
from engine.language.scanning import quote
from engine.output.result import Note, Remedy, warning

MOST_GRADES = 5  # So few numbers, as in a stage from 0 to 4, are sound categories.
SAMPLE_SIZE = 1024
_NUMERALS = re.compile(r"[-+\d.,% ]+")


def numbers_as_text_notes(data: Dataset, coefficients: Iterable[Coefficient], rows: Ints) -> list[Note]:
    uses = ((part.variable, part.level is None) for c in coefficients if c.is_free for part in c.parts)
    notes = []
    for name, is_continuous in dict.fromkeys(uses):
        column = data[name]
        if column.is_text:
            notes.append(_text_note(data, column, rows))
        elif any(map(_NUMERALS.fullmatch, data.value_labels.get(column.value_label, {}).values())):
            notes.append(_codes_note(data, column, rows, is_continuous))
    return list(filter(None, notes))


def conversion_remedy(data: Dataset, name: str, found: TextNumbers) -> Remedy:
    """The remedy that puts the numbers of a text or encoded variable in a new one."""
    new, is_text = name_for_numbers(name, data), data[name].is_text
    if found.unclear:
        shown = found.unclear[:LISTED_AT_MOST]
        labels = data.value_labels.get(data[name].value_label, {})
        values = map(quote, shown) if is_text else (str(c) for c, text in labels.items() if text in shown)
        return Remedy("List those rows", f"list {name} if inlist({name}, {', '.join(values)})")
    commands = (
        f"destring {name}, generate({new})"
        if is_text
        else f"decode {name}, generate({new})\ndestring {new}, replace"
    )
    return Remedy(f"Put the numbers in {new}", f"{commands} {found.options}".strip())


def _text_note(data: Dataset, column: Column, rows: Ints) -> Note | None:
    # Large data are passed over if a sample holds no digit.
    if not any(
        sign.isdigit() for text in set(column.values[rows[:: len(rows) // SAMPLE_SIZE + 1]]) for sign in text
    ):
        return None
    used = numbers_in(column.values[rows])
    if not used or _are_grades([used.numbers[text] for text in sorted(used.numbers)]):
        return None
    found = numbers_in(column.values) or used
    return warning(
        f"{column.name} is stored as text, though most of its entries are numbers, so each value was "
        f"fitted as a category of its own. {found.advice} Then fit again with the numbers.",
        conversion_remedy(data, column.name, found),
    )


def _codes_note(data: Dataset, column: Column, rows: Ints, is_continuous: bool) -> Note | None:
    labels = data.value_labels[column.value_label]
    codes, sizes = np.unique(column.values[rows], return_counts=True)
    # Where some values have no label, they are measurements and the labels only remarks on a few.
    if not all(code in labels for code in codes.tolist()):
        return None
    texts = [labels[code] for code in codes.tolist()]
    used = numbers_among(dict(zip(texts, sizes.tolist(), strict=True)))
    if not used:
        return None
    numbers = np.array([used.numbers.get(text, _start_of_band(text)) for text in texts])
    if is_continuous and np.ptp(numbers - codes) == 0:  # A shift changes no coefficient.
        return None
    if not is_continuous and (_are_grades(numbers[~np.isnan(numbers)].tolist()) or _is_in_order(numbers)):
        return None
    place = int(np.argmax(numbers != codes))
    fitted = (
        f'the model used its codes, such as {codes[place]:.0f} for "{texts[place]}"'
        if is_continuous
        else "each was fitted as a category of its own"
    )
    found = numbers_among(Counter(labels.values())) or used
    return warning(
        f"The labels of {column.name} are numbers, but {fitted}. If the numbers are meant, turn the labels "
        f"into text with decode. {found.advice} Then fit again with the numbers.",
        conversion_remedy(data, column.name, found),
    )


def _start_of_band(text: str) -> float:
    """3 for a label such as "3 or more", which then takes its place among the numbers."""
    return float(found[0]) if (found := re.match(r"[0-9]+", text)) else np.nan


def _are_grades(numbers: list[float]) -> bool:
    """Whether the numbers are few, and in order as levels, so that 10 does not come before 2."""
    return len(numbers) <= 2 or (len(numbers) <= MOST_GRADES and numbers == sorted(numbers))


def _is_in_order(numbers: Floats) -> bool:
    """Labels that are all numbers and rise with their codes, such as years, are categories by design."""
    return bool((np.diff(numbers) > 0).all())
