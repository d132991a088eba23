"""The times of entry and of visits, as far as each is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.calendar_units import CLOCK, PERIODS, calendar_unit
from engine.data.column import Column, text_codes
from engine.data.dataset import Dataset
from engine.data.missing import NAMES, is_marked_unknown, missing_codes
from engine.data.text_dates import UNKNOWN, says_no_such_date, shown_order, text_dates
from engine.data.written_dates import DAY
from engine.errors import UserError
from engine.language.binding import Arguments
from engine.times.placeholders import placeholder_dates, placeholder_times
from engine.times.visits.clock import PLAIN_NUMBER, TimeScale, period_of
from engine.times.visits.words import says_never


@dataclass(frozen=True, eq=False)
class Times:
    """The range of each time, with dates in days. The ends differ for a date such as 2020-09, or are NaN."""

    earliest: Floats
    latest: Floats
    unknown: Mask  # Something is written, but it tells nothing of the time.
    placeholder: Mask  # What is written cannot be the time. These are unknown too.

    @staticmethod
    def exact(values: Floats) -> "Times":
        return Times(values, values, np.zeros(len(values), bool), np.zeros(len(values), bool))

    @staticmethod
    def joined(parts: Sequence["Times"]) -> "Times":
        return Times(*map(np.concatenate, zip(*(part.arrays for part in parts), strict=True)))

    @property
    def arrays(self) -> tuple[Floats, Floats, Mask, Mask]:
        return self.earliest, self.latest, self.unknown, self.placeholder

    @property
    def written(self) -> Mask:
        return self.unknown | ~np.isnan(self.earliest)

    def __getitem__(self, places: Ints | slice) -> "Times":
        return Times(
            self.earliest[places], self.latest[places], self.unknown[places], self.placeholder[places]
        )

    def without(self, places: Mask) -> "Times":
        """The same times, as if nothing were written at `places`."""
        earliest, latest = (np.where(places, np.nan, end) for end in (self.earliest, self.latest))
        return Times(earliest, latest, self.unknown & ~places, self.placeholder & ~places)


def read_times(
    data: Dataset, names: Sequence[str], rows: Ints, entry_rows: Ints, clock: TimeScale, options: Arguments
) -> tuple[Times, Times]:
    """Entry, and the visits of one variable after those of another. An empty name has no times."""
    entry = options["entry"]
    texts = [data[name] for name in (entry, *names) if name and data[name].is_text and clock.has_dates]
    order = options["dateorder"] or shown_order(texts)
    read = [
        _read(data, name, at, clock, order) if name else (Times.exact(np.full(len(at), empty)), False)
        for name, at, empty in [(entry, entry_rows, 0.0), *((name, rows, np.nan) for name in names)]
    ]
    parts = [part for part, _ in read]
    start, visits = parts[0], Times.joined(parts[1:])
    if not clock.has_dates:
        codes = placeholder_times(np.concatenate([start.earliest, visits.earliest]))
        return _with_placeholders(start, codes[: len(rows)]), _with_placeholders(visits, codes[len(rows) :])
    start, visits = (_with_placeholders(part, placeholder_dates(part.earliest)) for part in (start, visits))
    # Beside a date with no hour, an hour would put a visit on the day of entry after entry, or before it.
    if any(has_plain_dates for _, has_plain_dates in read) or _midnights_are_plain_dates(start, visits):
        start, visits = (
            replace(part, earliest=np.floor(part.earliest), latest=np.floor(part.latest))
            for part in (start, visits)
        )
    return start, visits


def common_missing_code(data: Dataset, name: str) -> str:
    """An unlabelled code such as .a that is too common to mean "unknown", and stands for an empty cell."""
    if data[name].is_text:
        return ""
    counts = np.bincount(missing_codes(data[name].values[data[name].missing()]), minlength=len(NAMES))
    code = NAMES[int(counts.argmax())]
    is_labelled = code in data.value_labels.get(data[name].value_label, {})
    return code if counts.max() >= 5 and code not in (".", ".u") and not is_labelled else ""


def _read(data: Dataset, name: str, rows: Ints, clock: TimeScale, order: str) -> tuple[Times, bool]:
    """One variable's times, and whether it has dates with no clock time."""
    column = data[name]
    if column.is_text and clock.has_dates:
        try:
            dates = text_dates(column.with_values(column.values[rows]), order)
        except UserError as error:
            advice = "Correct them." if "others only" in str(error) else "Say which, with dateorder()."
            raise UserError(f"{error} {advice}", error.code, field="dateorder") from None
        earliest, latest, timed = dates.earliest, dates.latest, dates.timed
    elif column.is_text:
        earliest = latest = _numbers_in(column, rows)
        timed = np.ones(len(rows), bool)
    elif clock.has_dates and (period := period_of(column)):
        counts, first_day = _never_as_empty(data, name, column.values[rows]), PERIODS[period].first_day
        earliest = np.where(np.isnan(counts), counts, first_day(counts))
        latest, timed = first_day(counts + 1) - 1, np.zeros(len(rows), bool)
    else:
        has_clock = calendar_unit(column) is CLOCK
        values = _never_as_empty(data, name, column.values[rows])
        earliest = latest = np.where(np.isnan(values), values, values / DAY) if has_clock else values
        timed = np.full(len(rows), has_clock and _has_fractions(earliest))
    times = Times(earliest, latest, missing_codes(earliest) > 0, np.zeros(len(rows), bool))
    # Fractions in a variable of days were worked out by the user, as a simulation's are.
    is_counted = not column.is_text and _has_fractions(earliest)
    return times, bool((~timed & ~np.isnan(earliest)).any()) and not is_counted


def _has_fractions(days: Floats) -> bool:
    return bool((np.floor(days) < days).any())


def _numbers_in(column: Column, rows: Ints) -> Floats:
    texts, codes = text_codes(column.values[rows])
    numbers = [
        float(text) if PLAIN_NUMBER.fullmatch(text) else np.nan if says_no_such_date(text) else UNKNOWN
        for text in texts
    ]
    return np.array(numbers)[codes]


def _never_as_empty(data: Dataset, name: str, values: Floats) -> Floats:
    """The values, with the codes .a to .z as unknown times, or as empty where they mean "never"."""
    labels = data.value_labels.get(data[name].value_label, {})
    never_codes = [code for code in NAMES[1:] if code in labels and says_never(labels[code])]
    never_codes += filter(None, [common_missing_code(data, name)])
    values = np.where(is_marked_unknown(values), UNKNOWN, values)
    return np.where(
        np.isin(missing_codes(values), [NAMES.index(code) for code in never_codes]), np.nan, values
    )


def _with_placeholders(times: Times, placeholders: Mask) -> Times:
    return replace(
        times.without(placeholders), unknown=times.unknown | placeholders, placeholder=placeholders
    )


def _midnights_are_plain_dates(entry: Times, visits: Times) -> bool:
    """Whether the midnights are dates with no hour, in a column where other cells have one.

    Real midnights come with other hours of the night, or in a study so short that its hours matter.
    """
    moments = np.concatenate([entry.earliest[entry.earliest != 0], visits.earliest])
    moments = moments[~np.isnan(moments)]
    hours = 24 * (moments % 1)
    midnights, at_night = np.count_nonzero(hours == 0), np.count_nonzero((hours >= 23) | (hours < 4))
    if not at_night - midnights < midnights < len(hours):
        return False
    spans = visits.earliest - np.resize(entry.earliest, len(visits.earliest))
    spans = spans[spans > 0] if entry.earliest.any() else moments - moments.min()
    return not len(spans) or bool(spans.max() >= 14)
