"""The study in one line, and warnings of follow-up that nobody can have had."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.calendar_units import DAYS_IN
from engine.data.dataset import Dataset
from engine.errors import counted, listed, name_rows
from engine.output.result import Note, warning
from engine.times.placeholders import CODES, LONGEST_LIFE, YEAR, placeholder_times
from engine.times.study.names import unit_named

FAR_BEYOND = 3
YEARS = (1900, 2100)
DAY_NUMBERS = (10_000, 50_000)  # From 1927 in a spreadsheet, and from 1987 here.


@dataclass(frozen=True)
class TimeUnit:
    source: str  # What the times are called.
    days: float = math.nan  # The length of one unit.

    @property
    def name(self) -> str:
        """A month of 30 days and a year of 365 are near enough."""
        return next((name for name, days in DAYS_IN.items() if abs(self.days / days - 1) < 0.02), "")

    def span(self, low: float, high: float) -> str:
        """The range in words, such as "3 to 48 months"."""
        factor = 1 if self.name or math.isnan(self.days) else self.days
        ends = " to ".join(dict.fromkeys(_rounded(end * factor) for end in (low, high)))
        return f"{ends} (the data name no unit)" if math.isnan(self.days) else f"{ends} {self.name or 'days'}"


def unit_of_variables(data: Dataset, names: Sequence[str]) -> TimeUnit:
    """The variables' unit, from their labels and names, or from a CDISC column such as AVALU for AVAL."""
    units = set()
    for column in (data[name] for name in names if name in data):
        beside = [data[name] for name in (f"{column.name}u", f"{column.name}U") if name in data]
        written = [" ".join(set(other.values[:1000].tolist())) for other in beside if other.is_text]
        units.add(next(filter(None, map(unit_named, (*written, column.label, column.name))), ""))
    units.discard("")
    return TimeUnit(listed(names), DAYS_IN[units.pop()] if len(units) == 1 else math.nan)


def study_line(who: str, events: float, ends: Floats, unit: TimeUnit, *, remark: str = "") -> Note:
    """The study in one sentence. `ends` holds the time at which each subject was last seen.

    It gives a range, since a plain median of these times would pass for the median follow-up, and is not.
    """
    found = counted(round(events), "event")
    follow_up = unit.span(float(ends.min()), float(ends.max()))
    return Note(f"The study has {who} and {found}, with follow-up of {follow_up}{remark}.")


def interval_study_line(
    data: Dataset, times: Sequence[str], left: Floats, right: Floats, who: str = ""
) -> Note:
    """study_line for intervals. `times` names the variables whose labels may give the unit."""
    events = np.isfinite(right)
    remark = "; nobody is censored" if events.all() else ""
    ends, unit = np.where(events, right, left), unit_of_variables(data, times)
    return study_line(who or counted(len(left), "subject"), int(events.sum()), ends, unit, remark=remark)


def follow_up_warning(starts: Floats | float, ends: Floats, rows: Ints, unit: TimeUnit) -> Note | None:
    """A warning of follow-up that looks like a code, a date or a wrong unit. `rows` go with `ends`."""
    spans, top = ends - starts, float(ends.max())
    if top in CODES and (coded := placeholder_times(ends)).any():
        return warning(
            f"Follow-up is {top:g} in {name_rows(rows[coded])}, and at most "
            f"{_rounded(ends[~coded].max())} elsewhere. "
            "If that is a code for unknown, correct it or leave those subjects out."
        )
    if (too_long := spans * unit.days > LONGEST_LIFE).any():
        return warning(
            f"Follow-up is longer than a life in {name_rows(rows[too_long])}: up to "
            f"{_rounded(spans.max() * unit.days / YEAR)} years. Check the dates, and the unit of "
            f"{unit.source}."
        )
    for (low, high), kind in ((YEARS, "a year"), (DAY_NUMBERS, "a date's number")):
        if low < top < high and (odd := ends > low).mean() < 0.5 and FAR_BEYOND * ends[~odd].max() < low:
            return warning(
                f"Follow-up is {top:g} in {name_rows(rows[ends == top])}, which looks like {kind}: "
                f"elsewhere it is at most {_rounded(ends[~odd].max())}. Correct it, or leave those subjects "
                "out."
            )
    if math.isnan(unit.days) and spans.max() > 1e9:
        return warning(
            f"Follow-up reaches {top:.3g} in {unit.source}, which looks like milliseconds. If it comes from "
            "clock times, work it out from their days, which dofc() gives."
        )
    least, most = spans.min(), spans.max()
    if any(low < least and most < min(high, 1.5 * least) for low, high in (YEARS, DAY_NUMBERS)):
        return warning(
            f"Nobody's follow-up is below {least:g}, so {unit.source} may hold dates or years. Time "
            "must count from each subject's own start: give that date as time zero, or subtract it."
        )
    return None


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"
