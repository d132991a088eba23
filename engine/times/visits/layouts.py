"""The three ways in which visits are written down, each read into one list of visits."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, counted
from engine.language.binding import Arguments, blaming
from engine.times.visits import subjects
from engine.times.visits.clock import TimeScale, time_scale_of
from engine.times.visits.corrections import VisitWarning
from engine.times.visits.results import Reading, Results, read_results
from engine.times.visits.times import Times, read_times


@dataclass(frozen=True, eq=False)
class Visits:
    """All the visits in one list. The first five fields have an entry for each visit."""

    subject: Ints
    rows: Ints  # Positions in the data.
    time: Times
    entry: Times
    result: Floats  # 1 for the event, 0 for none, NaN if unknown.
    first_rows: Ints  # For each subject.
    clock: TimeScale
    time_names: tuple[str, ...]  # Each variable has an equal share of the visits, in this order.
    readings: tuple[Reading, ...] = ()
    exact: Mask | None = None  # The subjects whose last negative and first positive times are one.
    ids: subjects.SubjectIds | None = None  # With one row for each visit.
    remarks: tuple[str, ...] = ()
    warnings: tuple[VisitWarning, ...] = ()

    def per_subject(self, reduction: np.ufunc, values: Floats, among: Mask | None = None) -> Floats:
        """The least or greatest of each subject's values, by np.fmin or np.fmax; NaN if there are none."""
        found = np.full(len(self.first_rows), np.nan)
        chosen = slice(None) if among is None else among
        reduction.at(found, self.subject[chosen], values[chosen])
        return found

    def count(self, among: Mask) -> Ints:
        """How many of these visits each subject has."""
        return np.bincount(self.subject[among], minlength=len(self.first_rows))


def read_visits(data: Dataset, chosen: Mask, options: Arguments) -> Visits:
    rows = np.flatnonzero(chosen)
    if not len(rows):
        raise UserError("No rows are selected.", Code.NO_ROWS)
    readers = {"ends": _from_ends, "long": _from_rows, "wide": _from_columns}
    visits = readers[options["layout"]](data, rows, options)
    return replace(visits, entry=_first_visits(visits)) if options["firstvisit"] else visits


def _first_visits(visits: Visits) -> Times:
    """Each subject's first visit as the entry. If its time is unknown, the second does not take its place."""
    time = visits.time
    places = np.arange(len(visits.subject), dtype=float)
    listed_first = np.nan_to_num(visits.per_subject(np.fmin, places, time.written), nan=-1).astype(int)
    unknown, placeholder = ((listed_first >= 0) & mask[listed_first] for mask in time.arrays[2:])
    earliest, latest = (
        np.where(unknown, np.nan, visits.per_subject(np.fmin, end)) for end in time.arrays[:2]
    )
    return Times(earliest, latest, unknown, placeholder)[visits.subject]


def _from_visit_columns(
    rows: Ints, time: Times, entry: Times, results: Floats, clock: TimeScale, names: tuple[str, ...]
) -> Visits:
    """The visits of data with one row a subject. `results` has a row for each visit."""
    subject = np.tile(np.arange(len(rows)), len(results))
    return Visits(
        subject,
        rows[subject],
        time,
        entry[subject],
        result=results.ravel(),
        first_rows=rows,
        clock=clock,
        time_names=names,
    )


def _from_ends(data: Dataset, rows: Ints, options: Arguments) -> Visits:
    names = tuple(options[name] or "" for name in ("lastnegative", "firstpositive", "lastseen"))
    if names[1] in (names[0], names[2]):
        raise UserError(f"{names[1]} cannot be both with the event and without it.", field="firstpositive")
    clock = time_scale_of(data, names, options)
    entry, time = read_times(data, names, rows, rows, clock, options)
    negative, positive = time[: len(rows)], time[len(rows) : 2 * len(rows)]
    exact = (negative.earliest == positive.latest) & (negative.latest == positive.earliest)
    time = time.without(np.concatenate([exact, np.zeros(len(rows), bool), positive.written]))
    results = np.where(time.written.reshape(3, -1), [[0.0], [1.0], [0.0]], np.nan)
    return replace(_from_visit_columns(rows, time, entry, results, clock, names), exact=exact)


def _from_columns(data: Dataset, rows: Ints, options: Arguments) -> Visits:
    names, planned, times = options["results"], options["at"], tuple(options["times"])
    if not times and not planned:
        raise UserError("Say when the visits were: give their dates, or their planned times.", field="times")
    if (count := len(planned or times)) != len(names):
        have = f"{counted(len(names), 'result')} and {counted(count, 'time')}"
        raise UserError(f"There are {have}. Give a time for each result.", field="at" if planned else "times")
    clock = time_scale_of(data, times, options)
    if planned:
        entry, time = Times.exact(np.zeros(len(rows))), Times.exact(np.repeat(planned, len(rows)) * 1.0)
    else:
        entry, time = read_times(data, times, rows, rows, clock, options)
    results = _results(data, names, rows, options, "results")
    # Two lists that are ticked in different orders would pair the wrong columns.
    pairs = ", ".join(
        f"{n} at {t if isinstance(t, str) else f'{t:g}'}"
        for n, t in zip(names, planned or times, strict=True)
    )
    visits = _from_visit_columns(rows, time, entry, results.codes, clock, times)
    return replace(
        visits, readings=results.readings, remarks=(f"The visits are {pairs}.",), warnings=results.warnings
    )


def _from_rows(data: Dataset, rows: Ints, options: Arguments, *, joins: bool = True) -> Visits:
    """The visits of data with one row for each.

    `joins` takes IDs that differ only in capitals or spaces as one, unless the visits contradict it.
    """
    if not (name := options["id"]):
        raise UserError("With one row for each visit, say which variable names the subject.", field="id")
    ids, names = subjects.subject_ids(data, name, joins=joins), (options["time"],)
    without_id = rows[ids.codes[rows] < 0]
    is_blank = data[options["time"]].missing()[without_id] & data[options["status"]].missing()[without_id]
    if not is_blank.all() or len(without_id) == len(rows):
        raise subjects.missing_id_error(name, without_id if is_blank.all() else without_id[~is_blank])
    rows = rows[ids.codes[rows] >= 0]
    subject = np.cumsum(np.bincount(ids.codes[rows]) > 0)[ids.codes[rows]] - 1
    first_rows = np.empty(subject.max() + 1, np.int64)
    first_rows[subject] = ids.top_rows[rows]
    # `if` may have left out the one row that has the entry.
    on_first_rows = options["entry"] and ids.is_on_first_rows_only(data[options["entry"]])
    clock = time_scale_of(data, names, options)
    entry, time = read_times(
        data, names, rows, first_rows[subject] if on_first_rows else rows, clock, options
    )
    warnings = subjects.spelling_warnings(data, name, ids, rows, joined=joins)
    if warnings and joins:
        own_entry = np.where(data[options["entry"] or name].missing()[rows], np.nan, entry.earliest)
        if subjects.spellings_clash(data, name, rows, subject, own_entry, time.earliest):
            return _from_rows(data, rows, options, joins=False)
    if ids.is_filled:
        warnings.append(subjects.filling_warning(data, name, rows, subject, time.earliest))
    results = _results(data, (options["status"],), rows, options, "status")
    return Visits(
        subject,
        rows,
        time,
        entry,
        result=results.codes[0],
        first_rows=first_rows,
        clock=clock,
        time_names=names,
        readings=results.readings,
        ids=ids,
        warnings=(*results.warnings, *warnings),
    )


def _results(data: Dataset, names: tuple[str, ...], rows: Ints, options: Arguments, field: str) -> Results:
    try:
        return read_results(data, names, rows, options)
    except UserError as error:
        with blaming(error.field or field):
            raise
