"""The two layouts of interval-censored data: one row a subject, and one row a visit."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import SILENT, Monitor
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.numerics.sorting import visit_order
from engine.numerics.tied_times import SAME_TIME, snapped

ROUNDED_ZERO = 1e-12  # A difference of two decimal ages can fall so far below zero.


@dataclass(frozen=True)
class Layout:
    interval: tuple[str, ...] = ()  # The lower and the upper end; empty with one row a visit.
    id: str = ""
    time: str = ""
    status: str = ""
    imputation: str = "nearleft"
    keeps_missing_status: bool = False

    @property
    def has_visits(self) -> bool:
        return not self.interval

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name in (*self.interval, self.id, self.time, self.status) if name)


@dataclass(frozen=True, eq=False)
class Records:
    """The rows of one event. `subject` and `time` have an entry for each row, the rest for each subject."""

    rows: Ints
    subject: Ints
    time: Floats | None  # Of each visit.
    last_rows: Ints
    left: Floats  # Zero if left-censored.
    right: Floats  # Infinite if right-censored.

    def censoring_counts(self) -> dict[str, int]:
        exact, open_ended = self.left == self.right, np.isinf(self.right)
        early = self.left == 0
        kinds = {"N_unc": exact, "N_lc": early, "N_rc": open_ended, "N_int": ~(exact | early | open_ended)}
        return {name: int(np.count_nonzero(kind)) for name, kind in kinds.items()}


def interval_ends(data: Dataset, interval: tuple[str, ...], rows: Ints | slice) -> tuple[Floats, Floats]:
    lower, upper = (data.numbers(name)[rows] for name in interval)
    lower = snapped(lower, upper, SAME_TIME * np.abs(upper))  # Ends that are equal but for rounding.
    at_zero = np.isnan(lower) | ((lower < 0) & (lower > -ROUNDED_ZERO))
    return np.where(at_zero, 0.0, lower), np.where(np.isnan(upper), np.inf, upper)


def records_of(data: Dataset, layout: Layout, rows: Ints, monitor: Monitor = SILENT) -> Records:
    """`rows` have passed the checks, and hold no visit after a subject's event."""
    if not layout.has_visits:
        return Records(rows, np.arange(len(rows)), None, rows, *interval_ends(data, layout.interval, rows))
    subjects = group_by(data, [layout.id], rows)
    monitor.check()
    time, status = data.numbers(layout.time)[rows], data.numbers(layout.status)[rows]
    left, right = visit_intervals(subjects.codes, time, status)
    monitor.check()
    order = visit_order(subjects.codes, time)
    last = order[np.cumsum(np.bincount(subjects.codes)) - 1]
    return Records(rows, subjects.codes, time, rows[last], left, right)


def visit_intervals(subject: Ints, time: Floats, status: Floats) -> tuple[Floats, Floats]:
    """Each subject's last negative visit before the first positive one, and that positive one."""
    count = int(subject.max(initial=-1)) + 1
    left, right = np.zeros(count), np.full(count, np.inf)
    np.minimum.at(right, subject[status == 1], time[status == 1])
    negative = (status == 0) & (time < right[subject])
    np.maximum.at(left, subject[negative], time[negative])
    return left, right


def mean_over_subjects(subject: Ints, time: Floats, values: Floats, rule: str, at: Floats) -> Floats:
    """The mean of a covariate at each of the times `at`, with values between visits imputed by `rule`."""
    order = visit_order(subject, time)
    subject, time, values = subject[order], time[order], values[order]
    later = np.flatnonzero(subject[1:] == subject[:-1]) + 1
    first_values = np.delete(values, later)
    if rule == "first":
        return np.full(len(at), first_values.mean())
    switch = switch_times(time[later - 1], time[later], rule, time.mean())
    by_time = np.argsort(switch)
    changes = np.concatenate(([0.0], np.cumsum((values[later] - values[later - 1])[by_time])))
    passed = np.searchsorted(switch[by_time], at, "right" if rule == "nearleft" else "left")
    return (first_values.sum() + changes[passed]) / len(first_values)


def switch_times(earlier: Floats, later: Floats, rule: str, mean_time: float) -> Floats:
    """When a covariate goes from its value at one visit to that at the next, by any rule but "first"."""
    # As in the fit, a time that rounding puts just past a visit or a midpoint is still at it.
    rounding = SAME_TIME * mean_time
    if rule == "nearleft":
        return later - rounding
    if rule == "nearest":
        return (earlier + later) / 2 + rounding
    return (earlier if rule == "nearright" else later) + rounding
