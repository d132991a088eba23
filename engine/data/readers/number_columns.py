"""Columns of numbers."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.column import Column
from engine.data.formats import EPOCH, format_number
from engine.data.readers import identifiers, units
from engine.data.readers.cells import NUMBER, Cells, spelled
from engine.data.readers.column_types import Part, text_column
from engine.data.readers.date_checks import warn_of_numbers_in_date_cells
from engine.data.readers.gaps import UnreadEntries, entries
from engine.data.readers.numbers import COMMA, POINT, Notation, marks_shown
from engine.data.readers.options import Advice, Report
from engine.data.written_dates import DAY, from_day_number, split_date

_DATE_NAME = re.compile(r"date|datum|fecha|^dob$", re.IGNORECASE)
_POSTCODE = re.compile(r"zip|post|plz|^cap$|^cp$", re.IGNORECASE)
_NEVER_TYPED = 3650  # No slip of typing makes a spreadsheet see a date before 1910.
_CODES = re.compile(r"\d(?:,\d)*")  # Such as the boxes that were ticked: 1,3.
_DAY_AND_MONTH = re.compile(r"\d\d?(?:-|\. ?)([^\W\d_]{3,5})\.?|([^\W\d_]{3,5})\.?[- ]\d\d")  # 1-May, Jan 45


@dataclass(frozen=True)
class NumberReader:
    notation: Notation  # The file's. A column may show that it has another.
    epoch: date
    report: Report
    monitor: Monitor

    def read(self, part: Part) -> Column:
        name, cells, report = part.name, part.cells, self.report
        if not part.forced and (identifier := identifiers.padded_or_long(cells)):
            report.note(
                "Kept as text so that no digit is lost, unless numericcols() names them: {}.",
                f'{name} ("{identifier}")',
            )
            return text_column(name, cells, report)
        cells, notation = self._own_notation(part)
        read, per_text = cache(notation.read), list[float | None]()
        for start in range(0, len(cells.texts), 50_000):
            self.monitor.check()
            per_text += map(read, cells.texts[start : start + 50_000])
        if not part.forced and identifiers.must_stay_distinct(replace(part, cells=cells), per_text, report):
            return text_column(name, cells, report)
        # The numbers' own array is filled in: a copy would double the memory that a large file takes.
        values = np.empty(len(cells)) if cells.numbers is None else cells.numbers
        rows = np.flatnonzero(cells.codes != NUMBER)
        values[rows] = np.array(per_text, float).take(cells.codes.take(rows))
        if any(cells.texts) and len(misfits := UnreadEntries(name, cells, values).misfits):
            if not part.forced:
                self._explain_misfits(part, cells, misfits)
                return text_column(name, cells, report)
            self._add_date_cells(name, cells, values)
        units.settle_units(name, cells, values, notation, report, in_texts=bool(part.forced))
        if any(cells.texts):
            gaps = UnreadEntries(name, cells, values)
            gaps.fill_numbers(report, _advice_on(name, cells, gaps.misfits))
        if grouped := next(filter(notation.is_grouped, cells.texts), None):
            example = f'{name} ("{grouped}" is {spelled(read(grouped) or 0.0)})'
            report.note("Thousands separators were taken out: {}.", example)
        if not part.forced and _may_be_dates(part, values, self.epoch):
            self._warn_of_day_numbers(part, values)
        return Column(name, values)

    def _add_date_cells(self, name: str, cells: Cells, values: Floats) -> None:
        """Give back the numbers behind date cells, but not a count of days that is far beyond the others."""
        if cells.formats is None:
            return
        counts, plain = cells.formats.day_counts, np.abs(values[~np.isnan(values)])
        rows = np.flatnonzero(counts <= (max(_NEVER_TYPED, 3 * plain.max()) if len(plain) else np.inf))
        if not len(rows):
            return
        values[rows] = counts[rows]
        example = f'{name} ("{cells[int(rows[-1])]}" is {spelled(float(counts[rows[-1]]))})'
        if not len(plain) and 30_000 < np.median(counts[rows]) < 60_000:
            self.report.warn(
                f"Dates were read as the counts of days that the spreadsheet keeps for them, in {example}. "
                "If other numbers were typed there, and turned into dates, enter those again."
            )
        else:
            self.report.note("Cells with a date format were read as the numbers that they hold: {}.", example)

    def _own_notation(self, part: Part) -> tuple[Cells, Notation]:
        """The column's own decimal mark.

        REDCap, for one, writes calculated fields with a point beside typed ones with a comma.
        """
        cells, other = part.cells, COMMA if self.notation.decimal == "." else POINT

        def shows_only_the_other(cells: Cells) -> bool:
            if not any(other.decimal in text for text in cells.texts):
                return False
            return set(marks_shown(units.split_unit(text)[0] for text in cells.texts)) == {other.decimal}

        if not shows_only_the_other(cells):
            return cells, self.notation
        # In a large file, the cells that came as numbers may have had the file's mark.
        written = cells.as_text() if cells.respell else cells
        may_be_codes = not part.forced and all(
            _CODES.fullmatch(text) and text.split(",") == sorted(set(text.split(",")))
            for text in written.texts
            if "," in text or "." in text
        )
        if may_be_codes or not shows_only_the_other(written):
            return cells, self.notation
        mark = "comma" if other is COMMA else "point"
        grouped = [text for text in written.texts if self.notation.is_grouped(text)]
        if grouped and len(grouped) >= marks_shown(written.texts).total():
            telling = written.having([bool(marks_shown([text])) for text in written.texts])
            self.report.warn(
                f'In {part.name}, the {mark} in "{grouped[0]}" was taken to mark decimals, because of '
                f"{entries(written, np.flatnonzero(telling))}. If it marks thousands, correct the file."
            )
        else:
            self.report.note(f"A decimal {mark} was read in {{}}, whose numbers allow no other.", part.name)
        return written, other

    def _explain_misfits(self, part: Part, cells: Cells, rows: Ints) -> None:
        name, place, texts = part.name, part.place, _texts_in(cells, rows)
        if warn_of_numbers_in_date_cells(part, self.report):
            return
        has_percent = any(units.split_unit(text)[1] == "%" for text in texts)
        if has_percent and units.warn_of_units(name, place, cells, self.report):
            return
        start = f"{name} is mostly numbers but was kept as text, because it has {entries(cells, rows)}."
        as_numbers = Advice(f"Read {name} as numbers", "numericcols", str(place))
        if _has_both_marks(cells, texts):
            commands = f'replace {name} = subinstr({name}, ",", ".", .)', f"destring {name}, replace force"
            self.report.warn(
                f"{start} If points and commas both mark decimals there, run {commands[0]} and then "
                f"{commands[1]}.",
                Advice(
                    "Read both marks as decimals", variable=name, commands="capture " + "\n".join(commands)
                ),
            )
        else:
            self.report.warn(
                f"{start} Correct the file, or add numericcols({place}) to read whatever does not fit as "
                f"missing.{_advice_on(name, cells, rows)}",
                as_numbers,
            )

    def _warn_of_day_numbers(self, part: Part, values: Floats) -> None:
        name, known = part.name, values[~np.isnan(values)]
        text = f"{name} holds numbers that may be dates. If they are, add datecols({part.place})"
        if (moment := from_day_number(float(known[0]), self.epoch)) is not None:
            text += f", which makes {known[0]:.0f} {format_number(moment // DAY, '%td')}"
        advice = [Advice(f"Read {name} as dates", "datecols", str(part.place))]
        if known.max() <= (date.today() - EPOCH.date()).days + 366:
            text += (
                f". If Stata or SAS wrote them, that day is {format_number(known[0], '%td')}: run "
                f"format {name} %td instead"
            )
            advice = [
                Advice("Read as Excel's dates", "datecols", str(part.place)),
                Advice("Show as Stata's or SAS's dates", variable=name, commands=f"format {name} %td"),
            ]
        self.report.warn(f"{text}.", *advice)


def _may_be_dates(part: Part, values: Floats, epoch: date) -> bool:
    """Whether the column has several whole numbers that all count to days between 1990 and now."""
    is_named = bool(_DATE_NAME.search(part.name))
    first, last = (date(1990, 1, 1) - epoch).days, (date.today() - epoch).days + 366
    if not is_named and (values[:100] < first).any():  # Spares most columns of a large file the rest.
        return False
    known = values[~np.isnan(values)]
    ranges = ((10_000, 60_000), (19e6, 21e6)) if is_named else ((first, last),)
    if not len(known) or not any(low <= known.min() and known.max() <= high for low, high in ranges):
        return False
    if is_named:
        return True
    is_count = (known % 1 == 0).all() and (known % 10).any() and len(np.unique(known)) >= 4
    is_code = part.place == 1 or identifiers.names_identifier(part.heading) or _POSTCODE.search(part.name)
    return bool(is_count and not is_code)


def _texts_in(cells: Cells, rows: Ints) -> list[str]:
    return [cells.texts[code] for code in np.unique(cells.codes[rows]).tolist()]


def _has_both_marks(cells: Cells, misfits: list[str]) -> bool:
    """Whether the misfits only have the other decimal mark, and no mark could be one of thousands."""
    plain = re.compile(r"[+-]?\d*[.,]?\d+")
    return all(map(plain.fullmatch, misfits)) and not any(
        POINT.is_grouped(text) or COMMA.is_grouped(text) for text in cells.as_text().texts
    )


def _advice_on(name: str, cells: Cells, misfits: Ints) -> str:
    """Sentences on the entries that hold a value, which is lost if they are made missing."""
    texts = _texts_in(cells, misfits)[:1000]
    advice = units.advice_on_limits(name, texts)
    if any(map(_is_date, texts)):
        advice += (
            " A spreadsheet turns an entry such as 1.5 or 1-5 into a date, and does not keep what was typed: "
            "look those values up, and enter them again."
        )
    return advice


def _is_date(text: str) -> bool:
    short = _DAY_AND_MONTH.fullmatch(text)
    return bool(split_date(f"1 {short[1] or short[2]} 2000" if short else text))
