"""The unit of stset's analysis time, and warnings of times that are not what they seem."""

import math

import numpy as np

from engine.base.arrays import Ints
from engine.data.calendar_units import CLOCK, DATE
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.errors import UserError, listed, name_rows
from engine.language.numlist import parse_number
from engine.output.result import Note, Remedy, warning
from engine.times.placeholders import placeholder_dates
from engine.times.st.calendar import Calendar, calendar_of, numbers_of
from engine.times.st.records import Records
from engine.times.st.rules import Rule
from engine.times.st.settings import StSettings
from engine.times.study.follow_up import TimeUnit, follow_up_warning, unit_of_variables

LONGEST_UNIT = 3660  # Days. Nobody counts follow-up in more than decades.


def analysis_unit(data: Dataset, records: Records) -> TimeUnit:
    settings = records.settings
    time_unit = calendar_of(data, settings).unit_of(settings.time)
    unit = TimeUnit(settings.time, time_unit.days) if time_unit else unit_of_variables(data, [settings.time])
    scale = _scale(settings)
    source = settings.time if scale == 1 else f"{settings.time}/{settings.scale}"
    return TimeUnit(source, unit.days * scale)


def _scale(settings: StSettings) -> float:
    """The value of scale(); NaN if a Stata file gives it in a form that we cannot read."""
    try:
        return parse_number(settings.scale)
    except UserError:
        return math.nan


def time_notes(data: Dataset, records: Records) -> list[Note]:
    calendar = calendar_of(data, records.settings)
    return [*calendar.notes(), *filter(None, [_time_warning(data, records, calendar)])]


def _time_warning(data: Dataset, records: Records, calendar: Calendar) -> Note | None:
    settings, rows, unit = records.settings, records.rows, analysis_unit(data, records)
    time_unit = calendar.unit_of(settings.time)
    if time_unit in (DATE, CLOCK) and not settings.origin:
        text = f"{settings.time} is a date, so time counts from 1960. Give the start date as the origin."
        return warning(text, Remedy("Choose time zero", settings.command_line(), in_dialog=True))
    for name in (name for name in (settings.time, Rule.read(settings.origin).time) if name in data):
        if not settings.id and (emptied := data[name].missing()[rows]).any():
            return warning(
                f"{name} has been emptied in {name_rows(rows[emptied])}, but the times still use its old "
                "value. Run streset.",
                Remedy("Work out the times again", "streset"),
            )
    for name, own in calendar.units.items():
        if name in data and (odd := placeholder_dates(own.first_day(numbers_of(data[name])[rows]))).any():
            values = np.unique(data[name].values[rows[odd]]).tolist()
            shown = listed([data.show(name, value) for value in values[:9]], total=len(values))
            emptying = [f"replace {name} = .u if {name} == {value!r}" for value in values]
            leaving_out = Remedy("Leave those subjects out", "\n".join([*emptying, "streset"]))
            return warning(
                f"{name} is {shown} in {name_rows(rows[odd])}, which looks like a stand-in for an unknown "
                "date, or a slip in typing. Correct it, or make it missing, and run streset.",
                *([] if data[name].is_text else [leaving_out]),
            )
    origin = Rule.read(settings.origin).time
    if (
        time_unit
        and origin in data
        and origin not in calendar.units
        and _is_no_date(data, records, origin, time_unit.days)
    ):
        return warning(
            f"{settings.time} holds {time_unit.holds}, but the numbers in {origin} are too small to be the "
            "same. Give time zero as a full date."
        )
    if time_unit is CLOCK and not unit.name and _scale(settings) not in (1000, 60_000):
        return warning(
            f"{settings.time} holds clock times, which count milliseconds, so the times in results are in no "
            "usual unit. Use scale(86400000) for days.",
            Remedy("Count in days", "streset, scale(86400000)"),
        )
    if unit.days > LONGEST_UNIT and _scale(settings) > 1:
        before = TimeUnit(settings.time, unit.days / _scale(settings)).name
        return warning(
            f"Time already counts in {before}, going by {settings.time}, and scale({settings.scale}) "
            "divides it again.",
            Remedy("Leave the times as they are", "streset, scale(1)"),
        )
    if not time_unit and settings.time in data and _are_compact_dates(data[settings.time], rows):
        days = f'date(string({settings.time}, "%8.0f"), "YMD")'
        return warning(
            f"{settings.time} seems to hold dates written as 20210314, whose differences are not days. Make "
            f"dates of them, and of time zero, with {days}."
        )
    return follow_up_warning(records.entry, records.exit, rows, unit)


def _are_compact_dates(column: Column, rows: Ints) -> bool:
    values = numbers_of(column)[rows[:1000]]
    return bool(
        ((values > 19e6) & (values < 21e6) & (values // 100 % 100 <= 12) & (values % 100 <= 31)).all()
    )


def _is_no_date(data: Dataset, records: Records, origin: str, days: float) -> bool:
    """Whether the origin is an age or a count of months, which would put every start in the early 1960s."""
    starts, ends = (numbers_of(data[name])[records.rows] * days for name in (origin, records.settings.time))
    latest = np.fmax.reduce(np.abs(starts), initial=math.nan)
    return bool(latest < 1500 and np.nanmin(ends) > 5000)
