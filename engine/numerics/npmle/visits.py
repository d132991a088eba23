"""From one row a visit to one interval a subject."""

from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks
from engine.base.monitor import SILENT, Monitor
from engine.numerics.npmle.grid import node_at
from engine.numerics.npmle.problem import Covariates, Problem
from engine.numerics.sorting import visit_order

RECORDS_AT_ONCE = 500_000


def visit_covariates(
    subject: Ints, time: Floats, x: Floats, z: Floats | None = None, rule: str = "nearleft"
) -> tuple[Covariates, Ints]:
    """Sort records by subject code (0 to n - 1, none unused) and time. Also gives each record's input row."""
    rows = visit_order(subject, time)
    starts = np.concatenate(([0], np.cumsum(np.bincount(subject))))
    return Covariates(x.take(rows, 0), None if z is None else z.take(rows, 0), starts, time[rows], rule), rows


def from_visits(
    subject: Ints,
    time: Floats,
    status: Floats,
    x: Floats,
    z: Floats | None = None,
    *,
    strata: Ints | None = None,
    rule: str = "nearleft",
    time_function: Callable[[Floats], Floats] | None = None,
) -> Problem:
    """Build the problem from records in any order. Every argument has one row a record.

    Subject codes run from 0 to n - 1, none unused, and subject i of the problem is code i. Status is 0, 1,
    or NaN for a record that only carries covariates. Records after a subject's first event are left out.
    A subject with no status after time 0 gets (0, inf), which adds nothing to the likelihood.
    """
    count = int(subject.max()) + 1
    right = np.full(count, np.inf)
    np.minimum.at(right, subject[status == 1], time[status == 1])
    kept = np.flatnonzero(time <= right[subject])
    clear = kept[status[kept] == 0]
    left = np.zeros(count)
    np.maximum.at(left, subject[clear], time[clear])
    covariates, _ = visit_covariates(subject[kept], time[kept], x[kept], None if z is None else z[kept], rule)
    codes = None
    if strata is not None:
        codes = np.zeros(count, np.int64)
        codes[subject] = strata
    return Problem(left, right, covariates, codes, time_function)


def changes_at_visits(covariates: Covariates) -> bool:
    if covariates.starts is None or covariates.rule == "first":
        return False
    same_subject = np.ones(len(covariates.x), np.bool_)
    same_subject[covariates.starts[:-1]] = False
    columns = (*covariates.x.T, *covariates.timed.T)
    return any(((column[1:] != column[:-1]) & same_subject[1:]).any() for column in columns)


def record_nodes(
    covariates: Covariates,
    strata: Ints,
    times: Floats,
    starts: Ints,
    resolution: float,
    *,
    varying: bool,
    monitor: Monitor = SILENT,
) -> tuple[Ints, Ints, Ints, Ints]:
    """Each record's row and subject, and the nodes (start, end] at which its covariates hold."""
    subject = np.arange(len(strata))
    first, last = starts[strata], starts[strata + 1] - 1
    if covariates.starts is None or covariates.times is None:
        return subject, subject, first, last
    if not varying:
        return covariates.starts[:-1], subject, first, last
    subject = np.repeat(subject, np.diff(covariates.starts))
    own, following = covariates.times, np.roll(covariates.times, -1)
    if covariates.rule == "nearleft":
        until = following - resolution
    elif covariates.rule == "previous":
        until = following + resolution
    elif covariates.rule == "nearright":
        until = own + resolution
    else:
        until = (own + following) / 2 + resolution
    end = np.empty(len(until), np.int64)
    for a, b in chunks(len(until), RECORDS_AT_ONCE):
        monitor.check()
        end[a:b] = node_at(times, starts, strata[subject[a:b]], until[a:b])
    end[covariates.starts[1:] - 1] = last
    start = np.roll(end, 1)
    start[covariates.starts[:-1]] = first
    return np.arange(len(subject)), subject, start, end
