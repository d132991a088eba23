"""Dates that arrive as plain numbers. A date's format alone is right for only some of them."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.data.calendar_units import calendar_unit, holds_bare_years
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.text_dates import text_dates
from engine.data.written_dates import DAY
from engine.times.placeholders import YEAR
from engine.times.visits.corrections import Correction, VisitWarning

_EXCEL_DAYS_TO_1960 = 21_916
_NEAR = 25 * YEAR


def how_to_make_dates(data: Dataset, plain: Sequence[str], dates: Sequence[str], entry: str | None) -> str:
    """The advice for plain numbers beside dates: the reading that brings them nearest to those dates."""
    column = data[plain[0]]
    if holds_bare_years(column):
        return f"If {column.name} holds years, run: format {column.name} %ty."
    if not column.is_text:
        known = _middle_day(data[dates[0]])
        numbers, name = column.values[~column.missing()], column.name
        if _are_digits_of_dates(numbers):
            return f"If {name} holds a year, month and day, run: {'; then '.join(_from_digits(name))}."
        middle, as_days = float(np.median(numbers)), f"format {name} %td"
        shifted = f"replace {name} = {name} - {_EXCEL_DAYS_TO_1960} if !missing({name}); then {as_days}"
        readings = {
            f"days since 1960, run: {as_days}": middle,
            f"a spreadsheet's day numbers, run: {shifted}": middle - _EXCEL_DAYS_TO_1960,
            f"dates with clock times, run: format {name} %tc": middle / DAY,
        }
        reading = min(readings, key=lambda one: abs(readings[one] - known))
        if middle > 3000 and abs(readings[reading] - known) < _NEAR:
            return f"If {name} holds {reading}."
    if list(dates) == [entry]:
        return "If the numbers are times since entry, leave the date of entry out."
    return "Give all as dates, or all as times since entry."


def _middle_day(dates: Column) -> float:
    """Roughly the median date, so that the order of day and month does not matter."""
    unit = calendar_unit(dates)
    days = unit.first_day(dates.values) if unit else text_dates(dates, "dmy").earliest
    return float(np.nanmedian(days)) if np.isfinite(days).any() else np.nan


def digits_warnings(data: Dataset, names: Sequence[str]) -> list[VisitWarning]:
    """A warning of dates held as digits: subtracting 20191231 from 20200101 gives 8,870."""
    columns = [data[name] for name in dict.fromkeys(names)]
    if any(column.is_text for column in columns):
        return []
    numbers = np.concatenate([np.empty(0), *(column.values[~column.missing()] for column in columns)])
    if not _are_digits_of_dates(numbers):
        return []
    commands = tuple(command for column in columns for command in _from_digits(column.name))
    text = (
        f"Times such as {numbers[0]:.0f} look like a year, month and day, but were subtracted as plain "
        f"numbers. Make each variable a date, as with: {'; then '.join(commands[:2])}."
    )
    return [VisitWarning(text, (Correction("Read them as dates", commands),))]


def _are_digits_of_dates(numbers: Floats) -> bool:
    fits = (numbers > 18e6) & (numbers < 22e6) & (numbers // 100 % 100 <= 12) & (numbers % 100 <= 31)
    return bool(2 * fits.sum() > len(numbers))


def _from_digits(name: str) -> tuple[str, str]:
    """The commands that turn digits into dates. Digits that make none, such as 20200999, become .u."""
    day = f"mdy(mod(floor({name}/100), 100), mod({name}, 100), floor({name}/10000))"
    return (
        f"replace {name} = cond(missing({day}), .u, {day}) if {name} > 1e7 & {name} < .",
        f"format {name} %td",
    )
