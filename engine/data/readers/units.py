"""Numbers that are written with a unit, a percent sign or a limit: 70 kg, 45% and <5."""

import re
from collections.abc import Iterable

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.data.readers.cells import NUMBER, Cells, spelled
from engine.data.readers.numbers import Notation, is_number, missing_kind
from engine.data.readers.options import Advice, Report
from engine.errors import listed, name_rows

_NUMBER = r"(?P<number>[-−+]?[.,]?\d(?:[\d.,' ]*\d)?)"
_FORMS = (
    re.compile(rf"{_NUMBER}(?P<unit> ?[%€]| [^\W\d]{{1,6}}(?:/\w+)?)"),
    re.compile(rf"(?P<unit>[$€£¥]) ?{_NUMBER}"),
)
_LIMIT = re.compile(r"[<>≤≥]=? ?-?[.,]?\d.*")
_SIGNED = re.compile(r"[=~(]{1,2} ?-?\d[\d.,]*\)?|\d[\d.,]*-")


def split_unit(text: str) -> tuple[str, str]:
    """The number as it is written, and its unit; or the whole text and no unit."""
    found = _FORMS[0].fullmatch(text) or _FORMS[1].fullmatch(text)
    return (found["number"], found["unit"].strip()) if found else (text, "")


def advice_on_limits(name: str, texts: Iterable[str]) -> str:
    """Sentences to end a warning with, if one of these texts is such as <5."""
    limit = next(filter(_LIMIT.fullmatch, texts), None)
    if limit is None:
        return ""
    return (
        f' An entry such as "{limit}" is a limit: if it is made missing, the most extreme values drop out of '
        "the analysis. To keep them, use replace to give each the value that your protocol sets, and then "
        f"destring {name}."
    )


def warn_of_units(name: str, place: int, cells: Cells, report: Report) -> bool:
    """Warn of a column that stays text because of units or signs. Returns whether it did."""
    sample = [text for text in map(spelled, cells.sample) if not missing_kind(text)]
    marked = [t for t in sample if split_unit(t)[1] or _LIMIT.fullmatch(t) or _SIGNED.fullmatch(t)]
    if not marked or len(marked) + sum(map(is_number, sample)) <= 0.8 * len(sample):
        return False
    start = f'{name} was kept as text, because its numbers come with signs or units, as in "{marked[0]}".'
    units, limits = _units(cells), advice_on_limits(name, cells.texts)
    if unit := shared_unit(cells):
        report.warn(
            f"{start} Add numericcols({place}) to read them without the {unit}.{limits}",
            Advice(f"Read {name} as numbers", "numericcols", str(place)),
        )
    elif units - {""}:
        named = listed(sorted(units - {""}) + (["none"] if "" in units else []))
        report.warn(f"{start} The units differ ({named}): convert them to one in the file.{limits}")
    else:
        report.warn(start + (limits or " Write them as plain numbers in the file."))
    return True


def shared_unit(cells: Cells) -> str:
    """The unit that can be taken off: one that every number has, or a percent sign that some have."""
    units = _units(cells)
    if units == {"%", ""}:
        return "%"
    return units.pop() if len(units) == 1 else ""


def _units(cells: Cells) -> set[str]:
    """The units that the column's numbers have. Plain numbers have the unit ""."""
    units = {unit.lower() for number, unit in map(split_unit, cells.texts) if is_number(number)}
    return units | {""} if (cells.codes == NUMBER).any() else units


def settle_units(
    name: str, cells: Cells, values: Floats, notation: Notation, report: Report, *, in_texts: bool
) -> None:
    """Put a sheet's percent cells on the column's scale. `in_texts`: read numbers with its unit too."""
    unit = shared_unit(cells) if in_texts else ""
    if not (unit or cells.formats):
        return
    percent_cells = (cells.codes == NUMBER) & (cells.formats.is_percent if cells.formats else False)
    if unit:
        parts = map(split_unit, cells.texts)
        numbers = cells.spread(np.array([notation.read(n) if u else None for n, u in parts], float), np.nan)
        rows = ~np.isnan(numbers)
        values[rows] = numbers[rows]
        if unit == "%":
            values[percent_cells] = _scaled(values[percent_cells], 100)
            _match_percentages(name, values, rows | percent_cells, report, as_fractions=False)
        else:
            report.note("Units were taken off: {}.", f"{unit} in {name}")
    elif percent_cells.any():
        _match_percentages(name, values, percent_cells, report, as_fractions=True)


def _scaled(values: Floats, factor: float) -> Floats:
    """The values times the factor, rounded to 15 digits because 0.07 * 100 is not quite 7."""
    return np.array([float(f"{value * factor:.15g}") for value in values.tolist()])


def _match_percentages(name: str, values: Floats, rows: Mask, report: Report, *, as_fractions: bool) -> None:
    """Put these rows on the scale of the column's plain numbers. `as_fractions`: 45% is 0.45 so far."""
    shown = np.abs(values[rows & (values != 0)]) * (100 if as_fractions else 1)
    plain = np.abs(values[~rows & (values != 0) & ~np.isnan(values)])
    is_mixed = len(plain) > 0 and len(shown) > 0
    to_fractions = as_fractions
    if is_mixed:
        # Fractions pass 1 only where the percentages pass 100. A tenth is midway between the two scales.
        fit_as_fractions = plain.max() <= 1 or shown.max() > 100
        to_fractions = bool(fit_as_fractions and np.median(plain) < np.median(shown) / 10)
    elif len(plain):
        return
    if to_fractions != as_fractions:
        values[rows] = _scaled(values[rows], 0.01 if to_fractions else 100)
    example = f"{shown[0]:g}% is {shown[0] / (100 if to_fractions else 1):g}" if len(shown) else "0% is 0"
    if is_mixed:
        report.warn(
            f"{name} has percentages in {name_rows(rows)}, and plain numbers such as {plain[0]:g} elsewhere. "
            f"They were put on one scale, on which {example}. If the plain numbers mean something else, "
            "write the whole column one way in the file."
        )
    else:
        report.note("Percentages were read as numbers: {}.", f"{name} ({example})")
