"""Columns of dates, and the order of day and month that they share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor
from engine.data.column import Column
from engine.data.formats import EPOCH, format_number
from engine.data.readers.cells import NUMBER, Cells
from engine.data.readers.column_types import Part, text_column
from engine.data.readers.date_checks import (
    may_be_swapped,
    settle_months,
    warn_of_added_years,
    warn_of_early_dates,
    warn_of_numbers_in_date_cells,
    warn_of_swaps,
)
from engine.data.readers.gaps import UnreadEntries, entries
from engine.data.readers.numbers import POINT
from engine.data.readers.options import Advice, Question, ReadOptions, Report
from engine.data.written_dates import (
    DAY,
    EXCEL_EPOCH,
    ORDERS,
    DateParts,
    default_top_year,
    from_day_number,
    possible_orders,
    split_dates,
)

MANY_TEXTS = 20_000
_ISO = re.compile(r"[1-9]\d{3}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?", re.ASCII)


@dataclass
class DateReader:
    parts: Sequence[Part]
    options: ReadOptions
    report: Report
    monitor: Monitor
    epoch: date = EXCEL_EPOCH

    def __post_init__(self) -> None:
        self.top_year = self.options.top_year or default_top_year()
        self.used_top_year: int | None = None
        self.used_orders: set[str] = set()
        parted = {
            part.name: (None, part.cells) if self._unswaps(part) else _without_timestamps(part.cells)
            for part in self.parts
        }
        self._timestamps = {name: moments for name, (moments, _) in parted.items()}
        self.columns = {name: cells for name, (_, cells) in parted.items()}
        self._written = {name: self._split(cells) for name, cells in self.columns.items()}
        self._orders = {
            name: possible_orders(filter(None, written), self.top_year)
            for name, written in self._written.items()
        }

    def _split(self, cells: Cells) -> list[DateParts | None]:
        texts, written = list(dict.fromkeys(cells.texts)), dict[str, DateParts | None]()
        for start in range(0, len(texts), MANY_TEXTS):
            self.monitor.check()
            some = texts[start : start + MANY_TEXTS]
            written |= zip(some, split_dates(some), strict=True)
        return [written[text] for text in cells.texts]

    def _unswaps(self, part: Part) -> bool:
        return part.place in self.options.swapped_columns

    def read(self, part: Part) -> Column:
        """The column as dates.

        It stays text if the order of day and month is not known, or if entries do not fit and no option
        decides.
        """
        name, cells, report = part.name, part.cells, self.report
        if (moments := self._moments(part)) is None:
            return text_column(name, cells, report, verbatim=bool(part.forced))
        days = moments / DAY
        timed = bool((np.floor(days) < days).any())
        values = moments if timed else days
        gaps = UnreadEntries(name, cells, values)
        are_numbers = not part.forced and warn_of_numbers_in_date_cells(part, report)
        if len(gaps.misfits) and not part.forced:
            if not are_numbers:
                report.warn(
                    f"{name} is mostly dates but was kept as text, because it has "
                    f"{entries(cells, gaps.misfits)}. Correct the file, or add datecols({part.place}) to "
                    "read whatever does not fit as missing, and mark it as not known.",
                    Advice(f"Read {name} as dates", "datecols", str(part.place)),
                )
            return text_column(name, cells, report)
        gaps.fill_dates(report)
        if not are_numbers:
            warn_of_early_dates(part, days, self.epoch, report)
            settle_months(part, values, report)
            warn_of_added_years(part, report)
        if timed:
            report.note("Dates with clock times are held in milliseconds; dofc() gives their days: {}.", name)
        return Column(name, values, format="%tc" if timed else "%td")

    def _moments(self, part: Part) -> Floats | None:
        """Milliseconds for each row, NaN where there is no date."""
        name = part.name
        cells, written, order = self.columns[name], self._written[name], self._order(name)
        if order is None:
            return None
        if self._unswaps(part):
            written = [
                one._replace(day=one.month, month=one.day) if one and may_be_swapped(one) else one
                for one in written
            ]
            self.report.note("Day and month were swapped back, where the day was up to 12, in {}.", name)
        else:
            warn_of_swaps(replace(part, cells=cells), written, order, self.report)
        moments = {one: one.moment(order, self.top_year) for one in set(written) if one}
        per_text = np.array([one and moments[one] for one in written], float)
        self._describe(name, per_text)
        values = cells.spread(per_text, np.nan)
        if (timestamps := self._timestamps[name]) is not None:
            values = np.fmax(values, timestamps)
        if part.forced:
            self._add_day_numbers(name, values)
        return values

    def _order(self, name: str) -> str | None:
        cells, written, orders = self.columns[name], self._written[name], self._orders[name]
        bare = [(text, one) for text, one in zip(cells.texts, written, strict=True) if one and one.mark]
        if not bare:
            return "dmy"
        if not orders and not self.options.date_order:
            doubt = f"In {name}, some dates can only have the day first and others only the month first."
            self.report.ask(Question(doubt, "dateorder", {order: ORDERS[order] for order in ("dmy", "mdy")}))
            return None
        settled = {others[0] for others in self._orders.values() if len(others) == 1}
        agreed = settled.pop() if len(settled) == 1 and settled <= set(orders) else None
        if order := self.options.date_order or (orders[0] if len(orders) == 1 else agreed):
            self.used_orders.add(order)
            self.report.note(f"Dates were read with the {ORDERS[order]} in {{}}.", name)
            return order
        for text, one in bare:
            readings = {order: one.moment(order, self.top_year) for order in orders}
            if len(set(readings.values())) > 1:
                answers = {o: f"{_day(day)} ({ORDERS[o]})" for o, day in readings.items() if day is not None}
                doubt = f'In {name}, nothing shows which part of a date such as "{text}" is the day.'
                self.report.ask(Question(doubt, "dateorder", answers))
                return None
        return orders[0]

    def _describe(self, name: str, moments: Floats) -> None:
        read = [
            (place, one)
            for place, one in enumerate(self._written[name])
            if one and np.isfinite(moments[place])
        ]
        if short := [place for place, one in read if one.short_year]:
            self.used_top_year = self.top_year
            self.report.warn(
                f"{name} has two-digit years, which were taken to lie in {self.top_year - 99} to "
                f'{self.top_year}: "{self.columns[name].texts[short[0]]}" is {_day(moments[short[0]])}. '
                "topyear() changes the range."
            )
        if any(one.zoned for _, one in read):
            self.report.note("Clock times were kept as written, without their time zones, in {}.", name)

    def _add_day_numbers(self, name: str, values: Floats) -> None:
        cells = self.columns[name]
        numbers = cells.spread(np.array([POINT.read(text) for text in cells.texts], float), np.nan)
        if cells.numbers is not None:
            numbers = np.where(cells.codes == NUMBER, cells.numbers, numbers)
        rows = np.flatnonzero(~np.isnan(numbers))
        distinct, places = np.unique(numbers[rows], return_inverse=True)
        moments = np.array([from_day_number(number, self.epoch) for number in distinct.tolist()], float)
        values[rows] = moments[places]
        for place in np.flatnonzero(~np.isnan(moments))[:1]:
            self.report.note(
                f"Numbers in {name} were read as dates: {distinct[place]:.0f} is {_day(moments[place])}."
            )


def _without_timestamps(cells: Cells) -> tuple[Floats | None, Cells]:
    """The moments that are in ISO form, read all at once, and the other cells."""
    if len(cells.texts) < MANY_TEXTS:
        return None, cells
    is_iso = np.fromiter(map(bool, map(_ISO.fullmatch, cells.texts)), bool, len(cells.texts))
    try:
        stamps = np.array(list(compress(cells.texts, is_iso.tolist())), "datetime64[ms]")
    except ValueError:  # A day that does not exist, which the slower road reports.
        return None, cells
    moments = np.full(len(is_iso), np.nan)
    moments[is_iso] = (stamps - np.datetime64(EPOCH, "ms")).astype(np.int64)
    codes = cells.spread(np.where(is_iso, 0, np.cumsum(~is_iso)), NUMBER).astype(np.int32)
    others = Cells(codes, ["", *compress(cells.texts, (~is_iso).tolist())], cells.numbers)
    return cells.spread(moments, np.nan), others


def _day(moment: float) -> str:
    return format_number(moment // DAY, "%td")
