"""Dates and times that stand for "unknown" or "never", or that a slip has put far from all the others."""

from datetime import date

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.data.calendar_units import DAYS_IN
from engine.data.formats import EPOCH

YEAR = DAYS_IN["years"]
LONGEST_LIFE = 110 * YEAR


def _day(year: int, month: int = 1, day: int = 1) -> int:
    return (date(year, month, day) - EPOCH.date()).days


# What zero or an empty date shows as in Excel, in Access and SQL Server, and in Excel for the Mac.
_SPREADSHEET_ZEROS = (*range(_day(1899, 12, 30), _day(1900, 1, 3)), _day(1904))
_RECENT_ZEROS = (_day(1960), _day(1969, 12, 31), _day(1970))  # Of Stata and SAS, and of Unix and R.
_BARE_YEARS = (_day(1905, 3, 1), _day(1905, 9, 30))  # Excel shows 2016 as 8 July 1905.
_NINES = tuple(10.0**digits - 1 for digits in range(2, 10))
CODES = (*_NINES, 99.9, 99.99, 999.9, 999.99, 9999.9, 777, 888, 997, 998, 7777, 8888, 9997, 9998, 88888)


def placeholder_dates(days: Floats) -> Mask:
    """Which of these days since 1960 are no real dates. Missing ones are not marked.

    Most are told by their distance from the rest, so that an old cohort or a simulated one is left alone.
    Give dates of one kind: births beside visits would be far from them with good reason.
    """
    days = np.floor(days)
    real = np.unique(days[np.isfinite(days)])
    # SPSS counts from October 1582. Some studies hide their dates by moving them to 2100 and beyond.
    real = real[(real >= _day(1583)) & (real < _day(2220)) & ((real < _day(2099)) | (real >= _day(2100)))]
    real = _without_early(real, np.isin(real, _SPREADSHEET_ZEROS), 5 * YEAR)
    real = _without_early(real, (real >= _BARE_YEARS[0]) & (real <= _BARE_YEARS[1]), 10 * YEAR)
    real = _without_far_future(real)
    zeros = np.isin(real, _RECENT_ZEROS)
    real = _without_early(real, zeros, max(15 * YEAR, 2 * _robust_range(real[~zeros])))
    real = _without_far_past(real)
    return np.isfinite(days) & ~np.isin(days, real)


def placeholder_times(times: Floats) -> Mask:
    """Which plain times are codes such as 999 or -99, well beyond every other time."""
    if not np.isin(np.abs(times), (9, *CODES)).any():
        return np.zeros(times.shape, bool)
    distinct, counts = np.unique(times[np.isfinite(times)], return_counts=True)
    high, low = np.isin(distinct, CODES), np.isin(-distinct, (9, *CODES))
    others = distinct[~(high | low)]
    if not (others > 0).any():
        return np.zeros(times.shape, bool)
    # One long time may be real. Several that are the same, and the longest of all, hardly are.
    margin = np.where(counts > 2, 1.25, np.where(distinct < 100, 3, 2))
    is_code = (high & (distinct > margin * others[-1])) | (low & (distinct < 2 * min(others[0], 0)))
    return np.isin(times, distinct[is_code])


def _without_early(days: Floats, suspect: Mask, gap: float) -> Floats:
    """Takes out each suspect day that comes more than `gap` before the others."""
    others = days[~suspect]
    later = others[others > _day(1905)]
    if not len(later) or 2 * len(later) < len(others):
        return days
    distance = np.abs(others[None, :] - days[suspect, None]).min(axis=1)
    return np.setdiff1d(days, days[suspect][(distance > gap) & (days[suspect] < later[-1])])


def _robust_range(days: Floats) -> float:
    """Roughly the range of the days, from their quartiles, so that outliers do not stretch it."""
    return 3 * float(np.ptp(np.percentile(days, [25, 75]))) if len(days) else 0.0


def _without_far_future(days: Floats) -> Floats:
    today = (date.today() - EPOCH.date()).days
    before, after = days[:-1], days[1:]
    is_far = after - before > np.clip(
        np.minimum(before - days[:1], _robust_range(days)), 10 * YEAR, 50 * YEAR
    )
    # With nothing but a lone early date before the gap, it is that one which is out of place.
    has_most_dates = (before > _day(1950)) | (np.arange(1, len(days)) >= len(days) / 2)
    gaps = np.flatnonzero(is_far & has_most_dates & (after > today) & (before < today + 30 * YEAR))
    return days[: gaps[0] + 1] if len(gaps) else days


def _without_far_past(days: Floats) -> Floats:
    before, after = days[:-1], days[1:]
    is_far = after - before > np.maximum(60 * YEAR, 2 * np.minimum(days[-1:] - after, _robust_range(days)))
    gaps = np.flatnonzero(is_far & (np.arange(1, len(days)) <= len(days) / 2))
    return days[gaps[-1] + 1 :] if len(gaps) else days
