"""Dates as people write them, to milliseconds since 1960."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from engine.data.formats import EPOCH
from engine.data.month_names import LOCALES, is_weekday, locales_with, month_number

DAY = 86_400_000
EXCEL_EPOCH = date(1899, 12, 30)
_YEAR_9999 = 2_958_101  # As a spreadsheet counts days. Databases use that year for "never".
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_TIME = (
    r"(?:(?:[T:]|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?"
)
_WEEKDAY = r"(?:(?P<weekday>[^\W\d_]{2,12}(?:-feira)?)\.?,? (?:den )?)?"
_NAME, _YEAR = r"(?P<m>[^\W\d_]{2,12})\.?", r"(?P<y>\d{4}|\d\d)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|er|\.?[º°]|\.)?"
_FORMS = tuple(
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        r"(?P<y>\d{4})[-/.年년] ?(?P<m>\d\d?)[-/.月월] ?(?P<d>\d\d?)[.日일]?",
        rf"(?P<d>\d\d?)(?P<mark>[-/.]) ?(?P<m>\d\d?)(?P=mark) ?{_YEAR}\.?",
        rf"{_WEEKDAY}{_DAY}(?: de | of | d['’]|[-/ ])?{_NAME}(?: del? |[-/, ]{{0,2}}){_YEAR}(?: ?[гр]?\.)?",
        rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY}[-/, ]{{1,2}}{_YEAR}",
        rf"(?P<y>\d{{4}})(?:[-/]|\.? ){_NAME}[-/ ]{_DAY}",
    )
)


class DateParts(NamedTuple):
    """The parts of a date. With a `mark` they are three bare numbers, whose order is still open."""

    day: int
    month: int
    year: int
    short_year: bool = False
    mark: str = ""
    clock: int = 0
    zoned: bool = False

    def moment(self, order: str, top_year: int) -> float | None:
        day, month, year = self.day, self.month, self.year
        if self.mark and order == "mdy":
            day, month = month, day
        elif self.mark and order == "ymd":
            if not self.short_year:
                return None
            day, year = year, day
        year = top_year - (top_year - year) % 100 if self.short_year else year
        try:
            return float((date(year, month, day).toordinal() - EPOCH.toordinal()) * DAY + self.clock)
        except ValueError:
            return None


def split_date(text: str) -> DateParts | None:
    return _written(_match(text), LOCALES)


def split_dates(texts: Sequence[str]) -> list[DateParts | None]:
    """As split_date, but a month's name that two languages share is read in that of the other names."""
    written = list(map(split_date, texts))
    if any(_match(text) for text, one in zip(texts, written, strict=True) if not one):
        matches = list(map(_match, texts))
        locales = locales_with(found["m"] for found in matches if found and not found["m"].isdecimal())
        return [one or _written(found, locales) for one, found in zip(written, matches, strict=True)]
    return written


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in _FORMS)), None) if 5 < len(text) < 60 else None


def _written(found: re.Match[str] | None, locales: Iterable[str]) -> DateParts | None:
    if not found:
        return None
    month = int(found["m"]) if found["m"].isdecimal() else month_number(found["m"], locales)
    if month and "weekday" in found.re.groupindex and found["weekday"] and not is_weekday(found["weekday"]):
        return None
    mark = found["mark"] if found.re is _FORMS[1] else ""
    short_year, clock = len(found["y"]) == 2, _clock(found)
    is_outline_number = mark == "." and short_year and len(found["d"] + found["m"]) < 4  # Such as 1.2.10.
    if month is None or clock is None or is_outline_number:
        return None
    day, year = int(found["d"]), int(found["y"])
    return DateParts(
        day, month, year, short_year=short_year, mark=mark, clock=clock, zoned=bool(found["zone"])
    )


def _clock(found: re.Match[str]) -> int | None:
    if not found["hour"]:
        return 0
    hour, minute = int(found["hour"]), int(found["minute"])
    second = float((found["second"] or "0").replace(",", "."))
    if hour > (12 if found["half"] else 23) or minute > 59 or second >= 61:
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "pm")
    return (hour * 60 + minute) * 60_000 + round(second * 1000)


def possible_orders(dates: Iterable[DateParts], top_year: int) -> list[str]:
    """The orders that fit a column. It is empty if some dates fit only one order and some only another."""
    orders, marks = list(ORDERS), set()
    for written in {written._replace(clock=0) for written in dates if written.mark}:
        fitting = [order for order in ORDERS if written.moment(order, top_year) is not None]
        orders = [order for order in orders if order in fitting or not fitting]
        marks.add(written.mark)
    # Nobody writes the month first with points, and a short year comes first only with hyphens.
    unusual = {"mdy", "ymd"} if marks == {"."} else set() if "-" in marks else {"ymd"}
    return [order for order in orders if order not in unusual] or orders


def from_day_number(number: float, epoch: date) -> float | None:
    """A spreadsheet's count of days from `epoch`, or eight digits such as 20210314."""
    if number.is_integer() and 1e7 <= number < 1e8:
        digits = int(number)
        return DateParts(day=digits % 100, month=digits // 100 % 100, year=digits // 10_000).moment("", 0)
    # Smaller numbers are years, months or codes, and larger ones a year and a month, such as 202009.
    is_day = (2200 <= number < 99_999 and number != 9999) or _YEAR_9999 <= number < _YEAR_9999 + 365
    return float(round((number + (epoch - EPOCH.date()).days) * DAY)) if is_day else None


def default_top_year() -> int:
    """The latest year that two digits can mean."""
    return date.today().year + 1
