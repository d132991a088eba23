"""Warnings that stset's failure() counts the wrong rows as events."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.data.dataset import Dataset
from engine.errors import UserError, counted, listed, name_rows
from engine.output.result import Note, Remedy, warning
from engine.times.st.records import Records
from engine.times.st.rules import matches
from engine.times.study.names import mentions_censoring
from engine.times.study.status import Status, Value, status_of, unused_statuses

MANY_EMPTY = 0.05


def status_warning(data: Dataset, records: Records, used: Sequence[str] = ()) -> Note | None:
    """A warning if failure() seems to count the wrong rows. `used` are variables with other roles."""
    name = records.settings.failure
    status = status_of(data, name, records.rows) if name in data and not data[name].is_date else None
    if status and (note := _misread_status(data, records, status)):
        return note
    if not records.failed.all():
        return None
    return _event_date_as_time(data, records) or _unused_status_warning(data, records, [name, *used])


def _event_date_as_time(data: Dataset, records: Records) -> Note | None:
    """A warning if the time is like a date of death: empty for the living, who then drop out."""
    time = records.settings.time
    if time not in data or records.settings.failure or (empty := data[time].missing()).mean() < MANY_EMPTY:
        return None
    return warning(
        f"Everyone with a {time} counts as an event, and the {counted(int(empty.sum()), 'row')} without one "
        "are left out. If those subjects had no event, they must stay: use a time that holds everyone's "
        "event or last contact, and name an event variable in failure()."
    )


def _misread_status(data: Dataset, records: Records, status: Status) -> Note | None:
    settings, name = records.settings, status.column.name
    try:
        counts = matches(data, name, settings.failure_values)[records.rows]
    except UserError:  # The variable has been replaced, or a Stata file names values that we cannot read.
        return None
    chosen = tuple(value for value in status.values if counts[status.having((value,), records.rows)].any())
    others = tuple(value for value in status.values if value not in chosen)
    wrong = tuple(value for value in chosen if value in status.censored)
    # A bare 0 that is named as the event is meant so, as for the median follow-up.
    if wrong and not (wrong == (0.0,) and not status.column.value_label):
        events = tuple(v for v in status.events if v in chosen) or status.events or (0.0,)
        return warning(
            f"Rows where {name} is {status.described(data, wrong)} count as events, but by its name or "
            f"labels that means no event. If so, use failure({status.rule(events)}).",
            _event_remedy(data, status, events),
        )
    spellings = {value.casefold().strip() for value in chosen if isinstance(value, str)}
    if missed := tuple(
        value for value in others if isinstance(value, str) and value.casefold().strip() in spellings
    ):
        return warning(
            f"{name} is also spelt {status.described(data, missed)}, in "
            f"{name_rows(records.rows[status.having(missed, records.rows)])}, which counts as censored. Use "
            f"failure({status.rule(chosen + missed)}).",
            _event_remedy(data, status, chosen + missed),
        )
    if settings.failure_values:
        return None
    if len(chosen) > 1 and not others:
        return warning(
            f"Every value of {name} counts as a failure, so nobody is censored. Say which means the event: "
            f"{listed([f'failure({status.rule((value,))})' for value in chosen], 'or')}.",
            *(_event_remedy(data, status, (value,)) for value in chosen[:4]),
        )
    return _censoring_indicator(data, status, chosen) if mentions_censoring(name) else None


def _censoring_indicator(data: Dataset, status: Status, chosen: tuple[Value, ...]) -> Note | None:
    if status.censored or not chosen or not (others := tuple(v for v in status.values if v not in chosen)):
        return None
    return warning(
        f"Rows where {status.column.name} is {status.described(data, chosen)} count as events, but in many "
        f"studies that means censored. If it does here, use failure({status.rule(others)}).",
        *(_event_remedy(data, status, values) for values in (others, chosen)),
    )


def doubtful_codes_warning(data: Dataset, records: Records) -> Note | None:
    """A warning of event codes that are often meant, which only stset gives, and not each model."""
    name, named = records.settings.failure, records.settings.failure_values
    if name not in data or data[name].is_text or data[name].is_date:  # A date of death marks a death.
        return None
    status = status_of(data, name, records.rows)
    if named:
        doubtful = named == "1" and "censor" in name.lower()
        return _censoring_indicator(data, status, (1.0,)) if status and doubtful else None
    values = data.numbers(name)[records.rows]
    if len(codes := np.unique(values[(values != 0) & ~np.isnan(values)])) < 2:
        return None
    return warning(
        f"The values {listed([f'{code:g}' for code in codes[:9]], total=len(codes))} of {name} all count as "
        f"failures. If only some should, name them, as in failure({name}==#).",
        *(_event_remedy(data, status, (code,)) for code in codes[:4].tolist() if status),
    )


def _unused_status_warning(data: Dataset, records: Records, used: Sequence[str]) -> Note | None:
    for status in unused_statuses(data, {records.settings.time, *used}, records.rows):
        text = f"Every row counts as an event, although {status.column.name} seems to say who had one."
        if not status.censored:
            opening = replace(records.settings, failure=status.column.name).command_line()
            return warning(
                f"{text} Name it in failure().", Remedy("Choose the event", opening, in_dialog=True)
            )
        return warning(
            f"{text} Use failure({status.rule(status.events)}).", _event_remedy(data, status, status.events)
        )
    return None


def _event_remedy(data: Dataset, status: Status, values: tuple[Value, ...]) -> Remedy:
    caption = f"The event is {status.column.name} = {status.described(data, values)}"
    return Remedy(caption, f"streset, failure({status.rule(values)})")
