"""Whether the times are dates or plain numbers, and the unit in which the intervals are measured."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.data.calendar_units import DAYS_IN, PERIODS
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.formats import parse_format
from engine.data.text_dates import holds_dates, says_no_such_date
from engine.errors import Code, UserError, listed, name_rows
from engine.language.binding import Arguments
from engine.times.study.names import unit_named
from engine.times.visits.unformatted import how_to_make_dates
from engine.times.visits.words import says_unknown

UNITS = ("days", "weeks", "months", "years")
AS_RECORDED, UNNAMED = "recorded", "any"
PLAIN_NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)\s*", re.ASCII)
_YEAR = re.compile(r"\s*(1[6-9]|2\d|99)\d\d\s*")


@dataclass(frozen=True)
class TimeScale:
    has_dates: bool
    recorded: str  # The unit as read; empty if the times are plain numbers whose unit was not given.
    unit: str  # Of the intervals; empty if nothing names it.

    @property
    def divisor(self) -> float:
        return DAYS_IN[self.unit] / DAYS_IN[self.recorded] if self.recorded else 1.0


def time_scale_of(data: Dataset, names: Sequence[str], options: Arguments) -> TimeScale:
    """The scale of the entry and of these times of visits. An empty name is passed over."""
    names = [name for name in (options["entry"], *names) if name]
    kinds = {name: time_kind(data[name]) for name in names}
    for name in names:
        if kinds[name] == "other":
            raise _not_times(data[name])
    # Months (%tm) can be subtracted from months. Beside anything else, each is a date known in part.
    periods = {name: period for name in names if (period := period_of(data[name]))}
    if "dates" in kinds.values() or len(set(periods.values())) > 1:
        kinds |= dict.fromkeys(periods, "dates")
    dates = [name for name in names if kinds[name] == "dates"]
    if dates and (plain := [name for name in names if kinds[name] == "plain"]):
        raise UserError(
            f"There are dates in {listed(dates)}, but plain numbers in {listed(plain)}. "
            + how_to_make_dates(data, plain, dates, options["entry"]),
            Code.TYPE_MISMATCH,
        )
    unit, recorded = options["unit"], "" if options["from"] == UNNAMED else options["from"]
    if dates and recorded:
        raise UserError("These times are dates, which need no unit of their own.", field="from")
    if dates and not (options["entry"] or options["firstvisit"]):
        raise UserError("Dates need a start from which time counts: give the date of entry.", field="entry")
    recorded = "days" if dates else recorded
    if unit != AS_RECORDED and not recorded:
        raise UserError(f"Say which unit the times are in now, so that they can become {unit}.", field="from")
    if unit == AS_RECORDED:
        unit = recorded or _unit_in_names(data, [name for name in names if name != options["entry"]], options)
    return TimeScale(bool(dates), recorded, unit)


def time_kind(column: Column) -> str:
    """What a column holds: "dates", "plain" numbers, "other", or "either" if nothing shows which."""
    if not column.is_text:
        return "either" if column.missing().all() else "dates" if column.is_date else "plain"
    if holds_dates(column):
        return "dates"
    written = column.values[~column.missing()]
    sample = set(written[:: max(1, len(written) // 1000)].tolist())
    texts = [t for t in sample if not (says_no_such_date(t) or says_unknown(t))]
    if all(map(_YEAR.fullmatch, texts)):
        return "either"
    return "plain" if 2 * sum(bool(PLAIN_NUMBER.fullmatch(t)) for t in texts) >= len(texts) else "other"


def period_of(column: Column) -> str:
    """A key of PERIODS, if the variable counts weeks, months or longer periods since 1960."""
    period = "" if column.is_text else parse_format(column.format).period
    return period if period in PERIODS else ""


def _not_times(column: Column) -> UserError:
    wrong = np.flatnonzero([bool(text) and not PLAIN_NUMBER.fullmatch(text) for text in column.values])
    found = f'text such as "{column.values[wrong[0]]}" in {name_rows(wrong)}'
    return UserError(f"{column.name} must hold dates or numbers, but has {found}.", Code.TYPE_MISMATCH)


def _unit_in_names(data: Dataset, names: Sequence[str], options: Arguments) -> str:
    """The one unit that the variables' formats, labels or names give, if any.

    With a column for each visit, a name such as week4 tells which visit it is, and not its unit.
    """
    if periods := {period_of(data[name]) for name in names} - {""}:
        units = {{"m": "months", "y": "years"}.get(period, "") for period in periods}
    elif options["layout"] == "wide":
        units = {unit_named(data[name].label.partition("(")[2]) for name in names}
    else:
        units = {unit_named(data[name].label) or unit_named(name) for name in names}
    return units.pop() if len(units) == 1 else ""
