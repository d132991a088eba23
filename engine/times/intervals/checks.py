"""Choosing the rows of interval-censored data that can be used, and refusing those that are wrong."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.base.monitor import SILENT, Monitor
from engine.covariates.complete_rows import complete_rows
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.data.missing import missing_codes
from engine.errors import Code, UserError, counted, listed, name_rows
from engine.numerics.sorting import visit_order
from engine.output.result import Note, Remedy, warning
from engine.times.intervals.layout import Layout, interval_ends, visit_intervals
from engine.times.study.first_rows import first_row_warning


def usable_rows(
    data: Dataset,
    layout: Layout,
    chosen: Mask,
    variables: Sequence[str],
    monitor: Monitor = SILENT,
    event_variable: str = "",
) -> tuple[Ints, list[Note]]:
    """The positions of the rows to fit, and notes on the others. `variables` may not be missing."""
    if not layout.has_visits:
        return _usable_intervals(data, layout, chosen, variables, monitor)
    subject = [name for name in (layout.id, event_variable) if name]
    time, found = data.numbers(layout.time), data.numbers(layout.status) == 1
    first_only = first_row_warning(data, subject, time, found, chosen, variables)
    complete, rows, notes = _usable_visits(data, layout, chosen, variables, monitor)
    lost = first_only or _lost_events(data, layout, chosen, complete, variables, subject)
    if lost and not found[rows].any():
        offer = lost.remedies[0].commands.partition("\n")[0] if lost.remedies else ""
        raise UserError(lost.text, Code.NO_ROWS, offer=offer)
    return rows, [*notes, *filter(None, (lost, _events_without_id(data, layout.id, chosen & found)))]


def _usable_intervals(
    data: Dataset, layout: Layout, chosen: Mask, variables: Sequence[str], monitor: Monitor
) -> tuple[Ints, list[Note]]:
    left, right = interval_ends(data, layout.interval, slice(None))
    blank = {" and ".join(layout.interval): (left == 0) & np.isinf(right)}
    rows, note = complete_rows(data, chosen, [*filter(None, [layout.id]), *variables], blank)
    _check_intervals(data, layout.interval, rows)
    if layout.id:
        monitor.check()
        subjects = group_by(data, [layout.id], rows)
        repeated = np.bincount(subjects.codes)[subjects.codes] > 1
        _refuse_subjects(data, subjects, rows, repeated, "There is more than one row for one event", "id")
    return rows, [note] if note else []


def check_constant(data: Dataset, identifier: str, rows: Ints, names: Sequence[str], field: str) -> None:
    """Refuse variables, such as strata and clusters, that change within a subject."""
    if not names:
        return
    subjects = group_by(data, [identifier], rows)
    for name in names:
        key = data[name].sort_key()
        differs = key[rows] != key[subjects.first_rows][subjects.codes]
        _refuse_subjects(
            data, subjects, rows, differs, f"{name} must not change within a subject, but does", field
        )


def check_entry(data: Dataset, interval: tuple[str, ...], name: str, rows: Ints) -> None:
    """A subject is free of the event at entry, which a lower end of zero then stands for."""
    entry, (left, right) = data.numbers(name)[rows], interval_ends(data, interval, rows)
    _refuse(rows[entry < 0], f"{name} is negative", "entry", "Times count from zero.")
    advice = "A subject must still be free of the event at entry, and the interval cannot start before it."
    late = (entry >= right) | ((left > 0) & (entry > left))
    _refuse(rows[late], f"The entry {name} comes after the start of the interval", "entry", advice)


def check_weights(data: Dataset, name: str, kind: str, rows: Ints) -> None:
    weights = data.numbers(name)[rows]
    _refuse(rows[weights < 0], f"The weight {name} is negative", "weight")
    if kind == "fweight":
        problem = f"Frequency weights are whole numbers, and {name} is not"
        _refuse(rows[weights != np.floor(weights)], problem, "weight")


def _check_intervals(data: Dataset, interval: tuple[str, ...], rows: Ints) -> None:
    lower, upper = interval
    if lower == upper:
        return _refuse(rows[data.numbers(lower)[rows] < 0], f"{lower} is negative", "interval")
    left, right = interval_ends(data, interval, rows)
    for name, values in ((lower, left), (upper, right)):
        _refuse(rows[values < 0], f"{name} is negative", "interval", "Times count from zero.")
    advice = "Give the last time without the event first, then the first time with it."
    if not right[left > right].any():
        advice = f"If 0 means that there was no event, leave {upper} empty there."
    _refuse(rows[left > right], f"The lower end {lower} is above the upper end {upper}", "interval", advice)
    advice = "An event cannot come at time zero. Leave the upper end empty if there was no event."
    return _refuse(rows[right == 0], f"{upper} is zero", "interval", advice)


def _usable_visits(
    data: Dataset, layout: Layout, chosen: Mask, variables: Sequence[str], monitor: Monitor
) -> tuple[Ints, Ints, list[Note]]:
    """The rows with no missing value, those of them that are used, and notes."""
    all_times, all_statuses = data.numbers(layout.time), data.numbers(layout.status)
    no_status = {layout.status: missing_codes(all_statuses) >= int(layout.keeps_missing_status)}
    rows, note = complete_rows(data, chosen, [layout.id, layout.time, *variables], no_status)
    monitor.check()
    subjects = group_by(data, [layout.id], rows)
    monitor.check()
    _check_visits(data, layout, rows, subjects)
    monitor.check()
    time, status = all_times[rows], all_statuses[rows]
    left, right = (ends[subjects.codes] for ends in visit_intervals(subjects.codes, time, status))
    after_event, unseen = time > right, (left == 0) & np.isinf(right)
    notes = [note] if note else []
    if after_event.any():
        notes.append(
            Note(f"{counted(int(after_event.sum()), 'row')} after a subject's first event not used.")
        )
    if (reversed_ := after_event & (status == 0)).any():
        text = f"{layout.status} goes back to 0 after an event in {name_rows(rows[reversed_])}"
        notes.append(Note(f"{text}. The first event counts."))
    if unseen.any():
        count = counted(len(np.unique(subjects.codes[unseen])), "subject")
        notes.append(Note(f"{count} left out for having no result after time zero."))
    if unseen.all():
        raise UserError("No rows are left to analyse: no subject has a result after time zero.", Code.NO_ROWS)
    return rows, rows[~after_event & ~unseen], notes


def _lost_events(
    data: Dataset,
    layout: Layout,
    chosen: Mask,
    rows: Ints,
    variables: Sequence[str],
    identifiers: Sequence[str],
) -> Note | None:
    """A warning if the visit that found an event was left out, so that its subject looks event-free."""
    time, found = data.numbers(layout.time), chosen & (data.numbers(layout.status) == 1)
    dropped = found.copy()
    dropped[rows] = False
    if not dropped.any():
        return None
    subject = group_by(data, [layout.id]).codes
    _, right = visit_intervals(subject, time, np.where(found & ~dropped, 1.0, np.nan))
    lost = dropped & np.isin(subject, subject[rows]) & ~(time > right[subject])
    if not lost.any():
        return None
    gaps = [name for name in dict.fromkeys(variables) if data[name].missing()[lost].any()]
    text = (
        f"The visit that found the event was left out for missing values in {name_rows(lost)} "
        f"({listed(gaps or [layout.time])}), while the same subjects' other visits were kept. This can bias "
        "the fit; fill in those values if you can."
    )
    if layout.imputation != "previous" or not gaps:
        return warning(text)
    lines = (
        f"bysort {' '.join(identifiers)} ({layout.time}): replace {name} = {name}[_n-1] if missing({name})"
        for name in gaps
    )
    return warning(
        f"{text} This rule does not use that visit's own values, so the last known ones will do.",
        Remedy("Carry the last values forward and fit again", "\n".join(lines), rerun={}),
    )


def _events_without_id(data: Dataset, identifier: str, found: Mask) -> Note | None:
    if not (without_id := found & data[identifier].missing()).any():
        return None
    return warning(
        f"{identifier} is empty in {name_rows(without_id)}, where the event was found, so those events are "
        "lost. Write the identifier on every row."
    )


def _check_visits(data: Dataset, layout: Layout, rows: Ints, subjects: Groups) -> None:
    time, status = data.numbers(layout.time)[rows], data.numbers(layout.status)[rows]
    _refuse(rows[time < 0], f"{layout.time} is negative", "time", "Times count from zero.")
    odd = (status != 0) & (status != 1) & ~np.isnan(status)
    _refuse(
        rows[odd], f"{layout.status} is neither 0 nor 1", "status", "Use 1 for a visit that found the event."
    )
    advice = "A subject must be free of the event at time zero."
    _refuse(rows[(time == 0) & (status == 1)], f"{layout.status} is 1 at time zero", "status", advice)
    order = visit_order(subjects.codes, time)
    tied = (np.diff(subjects.codes[order]) == 0) & (np.diff(time[order]) == 0)
    twice = np.zeros(len(rows), bool)
    twice[order[:-1][tied]] = twice[order[1:][tied]] = True
    _refuse_subjects(data, subjects, rows, twice, f"Two rows have the same {layout.time}", "time")


def _refuse(rows: Ints, problem: str, field: str, advice: str = "") -> None:
    if len(rows):
        raise UserError(f"{problem} in {name_rows(rows)}. {advice}".strip(), Code.BAD_DATA, field=field)


def _refuse_subjects(
    data: Dataset, subjects: Groups, rows: Ints, wrong: Mask, problem: str, field: str
) -> None:
    if wrong.any():
        (name,), offending = subjects.names, np.unique(subjects.codes[wrong])
        shown = [data.show(name, data[name].values[row]) for row in subjects.first_rows[offending[:8]]]
        who = f"{name} {listed(shown, total=len(offending))}"
        raise UserError(f"{problem} for {who} ({name_rows(rows[wrong])}).", Code.BAD_DATA, field=field)
