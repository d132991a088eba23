"""Columns whose entries look like numbers, but name something: 007, or 1.1 beside 1.10."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.data.readers.cells import NUMBER, Cell, Cells, spelled
from engine.data.readers.column_types import Part
from engine.data.readers.numbers import missing_kind
from engine.data.readers.options import Advice, Report

_PADDED_OR_LONG = re.compile(r"0\d+|\d{16,}")
_WHOLE = re.compile(r"\d+(?:[eE]\d+)?")  # A code can be such as 1E3.
_TWO_PARTS = re.compile(r"([1-9]\d*)[.,](\d{1,4})")  # Such as a site and a patient.
_PERSON = "patient|patienten|paciente|paziente|pat|subject|subj|participant|proband|case|record|sample|animal"
_SERIAL = "id|no|nr|num|number|nummer|numero|code"
_NAME = re.compile(
    rf"(?:.* )?(?:{_PERSON}|{_SERIAL}|identifier|usubjid|subjid|mrn|icd ?\d*)|(?:id|icd\d*|code) .*"
    rf"|(?:.* )?(?:{_PERSON}|study|site|person|screening|p|pt|s|u)(?:{_SERIAL})|id(?:{_PERSON})"
)
_COUNT = re.compile(r"\b(?:per|of|copy|cell|node)s?\b")  # "Cost per patient" and "copy number" are amounts.


def names_identifier(heading: str) -> bool:
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))).lower()
    return bool(_NAME.fullmatch(words)) and not _COUNT.search(words)


def spelling_matters(heading: str, first_cells: Sequence[Cell]) -> bool:
    """Whether a large file's column has to be looked at as it is written, which is slower."""
    ends = [found[2] for cell in first_cells if (found := _TWO_PARTS.fullmatch(spelled(cell)))]
    is_uneven = len(set(map(len, ends))) > 1 and any(end.endswith("0") for end in ends)
    return names_identifier(heading) or (is_uneven and len(ends) == len(first_cells))


def padded_or_long(cells: Cells) -> str | None:
    """An entry that would lose digits as a number."""
    found = next(filter(_PADDED_OR_LONG.fullmatch, cells.texts), None)
    whole = found and all(_WHOLE.fullmatch(text) or missing_kind(text) for text in map(spelled, cells.sample))
    # In a column with decimals, such a cell is a padded or a very large number.
    return found if whole else None


def must_stay_distinct(part: Part, numbers: Sequence[float | None], report: Report) -> bool:
    """Whether the column has identifiers that are one number. `numbers` are its texts as they are read."""
    name, place, cells = part.name, part.place, part.cells
    is_named = names_identifier(part.heading)
    if not (is_named or _has_two_parts(cells)) or not (twins := _equal_as_numbers(cells, numbers)):
        return False
    pair = f'"{twins[0]}" and "{twins[1]}"'
    if is_named or _counts_through_ten(cells):
        if any(re.fullmatch(rf"{re.escape(one)}[.,]0+", other) for one, other in (twins, twins[::-1])):
            # Files that were joined can have one subject both ways.
            report.warn(
                f"{name} was kept as text, so the identifiers {pair} count as different. If they are the "
                f"same, add numericcols({place}).",
                Advice(f"Read {name} as numbers", "numericcols", str(place)),
            )
        else:
            report.note(
                "Kept as text so that identifiers stay distinct, unless numericcols() names them: {}.",
                f"{name} ({pair})",
            )
        return True
    if place == 1:
        report.warn(
            f"In {name}, {pair} were read as the same number. If they are different identifiers, add "
            f"stringcols({place}).",
            Advice(f"Keep {name} as text", "stringcols", str(place)),
        )
    return False


def _equal_as_numbers(cells: Cells, numbers: Sequence[float | None]) -> tuple[str, str] | None:
    """Two entries that differ as they are written, but not as numbers."""
    first: dict[float, str] = {}
    for text, number in zip(cells.texts, numbers, strict=True):
        if number is not None and first.setdefault(number, text).lstrip("+") != text.lstrip("+"):
            return first[number], text
    if cells.numbers is not None and first:
        for number in np.intersect1d(cells.numbers[cells.codes == NUMBER], list(first)).tolist():
            if spelled(number) != first[number].lstrip("+").replace(",", "."):
                return spelled(number), first[number]
    return None


def _has_two_parts(cells: Cells) -> bool:
    texts = map(spelled, cells.sample) if any(cells.texts) else ["0"]
    return all(_TWO_PARTS.fullmatch(text) or missing_kind(text) for text in texts)


def _counts_through_ten(cells: Cells) -> bool:
    """Whether entries run 1.1 to 1.9 and then 1.10, with no 1.0 or 1.05 as measurements would have."""
    ends: dict[str, set[str]] = defaultdict(set)
    for found in filter(None, map(_TWO_PARTS.fullmatch, cells.as_text().texts)):
        if found[2].startswith("0"):
            return False
        ends[found[1]].add(found[2])
    counts = [set(map(int, written)) for written in ends.values()]
    return any(count >= {1, 9, 10} and len(count) >= 0.8 * max(count) for count in counts)
