"""The units in which a variable can count calendar time, and how each becomes days since 1960."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.data.column import Column
from engine.data.formats import EPOCH, parse_format

MILLISECONDS_A_DAY = 86_400_000
DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
FIRST_YEAR, LAST_YEAR = 1850, 2100


@dataclass(frozen=True)
class CalendarUnit:
    holds: str  # For messages.
    days: float  # Its length.
    first_day: Callable[[Floats], Floats]
    function: str = ""  # The name of `first_day` in expressions.


def _first_day_of_month(months: Floats) -> Floats:
    valid = np.abs(months) < 1e5
    start = np.datetime64(EPOCH, "M") + np.floor(np.where(valid, months, 0)).astype(np.int64)
    return np.where(valid, (start.astype("datetime64[D]") - np.datetime64(EPOCH, "D")).astype(float), np.nan)


def _first_day_of_week(weeks: Floats) -> Floats:
    """Each week's first day. Stata starts the 52 weeks of every year afresh on 1 January."""
    return _first_day_of_month(weeks // 52 * 12) + np.floor(weeks % 52) * 7


def _of_months(noun: str, letter: str, months: int, zero: int = 0) -> CalendarUnit:
    return CalendarUnit(
        f"{noun} (%t{letter})",
        months * DAYS_IN["months"],
        lambda counts: _first_day_of_month((np.floor(counts) - zero) * months),
        f"dof{letter}",
    )


DATE = CalendarUnit("dates in days", 1.0, lambda days: days)
CLOCK = CalendarUnit(
    "clock times in milliseconds", 1 / MILLISECONDS_A_DAY, lambda time: time // MILLISECONDS_A_DAY, "dofc"
)
PERIODS = {
    "w": CalendarUnit("weeks (%tw)", 7.0, _first_day_of_week, "dofw"),
    "m": _of_months("months", "m", 1),
    "q": _of_months("quarters", "q", 3),
    "h": _of_months("half-years", "h", 6),
    "y": _of_months("years", "y", 12, EPOCH.year),
}
BARE_YEAR = CalendarUnit("bare years", DAYS_IN["years"], PERIODS["y"].first_day, "dofy")


def calendar_unit(column: Column) -> CalendarUnit | None:
    """What the format says, unless the values belie it: `replace t = dofc(t)` leaves the old format on."""
    if column.is_text:
        return None
    style = parse_format(column.format)
    if style.kind == "date":
        return CLOCK if _largest(column) > 1e9 else DATE
    if style.kind == "datetime":
        return DATE if 0 < _largest(column) < 1e5 else CLOCK
    if unit := PERIODS.get(style.period):
        years = _largest(column) * unit.days / DAYS_IN["years"] + EPOCH.year * (style.period != "y")
        return unit if years < LAST_YEAR + 100 else DATE
    return None


def holds_bare_years(column: Column) -> bool:
    if column.is_text or column.is_date:
        return False
    known = column.values[~np.isnan(column.values)]
    return len(known) > 0 and known.min() >= FIRST_YEAR and known.max() <= LAST_YEAR and not (known % 1).any()


def _largest(column: Column) -> float:
    return float(np.fmax.reduce(np.abs(column.values), initial=0.0))
