"""Covariates that are recorded at visits, and the nodes at which each record holds."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks
from engine.base.monitor import SILENT, Monitor
from engine.numerics.npmle.grid import node_at
from engine.numerics.npmle.problem import Covariates
from engine.numerics.sorting import visit_order

RECORDS_AT_ONCE = 500_000


def visit_covariates(
    subject: Ints, time: Floats, x: Floats, z: Floats | None = None, rule: str = "nearleft"
) -> tuple[Covariates, Ints]:
    """Sort records by subject code (0 to n - 1, none unused) and time. Also gives each record's input row."""
    rows = visit_order(subject, time)
    starts = np.concatenate(([0], np.cumsum(np.bincount(subject))))
    return Covariates(x.take(rows, 0), None if z is None else z.take(rows, 0), starts, time[rows], rule), rows


def changes_at_visits(covariates: Covariates) -> bool:
    """Whether any subject's covariates differ from one record to the next."""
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
    visit, following = covariates.times, np.roll(covariates.times, -1)
    if covariates.rule == "nearleft":
        until = following - resolution
    elif covariates.rule == "previous":
        until = following + resolution
    elif covariates.rule == "nearright":
        until = visit + resolution
    else:
        until = (visit + following) / 2 + resolution
    end = np.empty(len(until), np.int64)
    for a, b in chunks(len(until), RECORDS_AT_ONCE):
        monitor.check()
        end[a:b] = node_at(times, starts, strata[subject[a:b]], until[a:b])
    end[covariates.starts[1:] - 1] = last
    start = np.roll(end, 1)
    start[covariates.starts[:-1]] = first
    return np.arange(len(subject)), subject, start, end
