"""From the terms that were asked for to the design and records of each event."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.base.monitor import SILENT, Monitor
from engine.covariates.collinearity import collinear_columns
from engine.covariates.complete_rows import complete_rows
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.interval_cox.event import EventDesign
from engine.estimators.interval_cox.request import EventRequest, IntervalRequest
from engine.language.design import Design
from engine.language.expansion import expand_terms
from engine.language.references import share_references
from engine.language.terms import Term
from engine.output.result import Note
from engine.times.intervals.checks import check_constant, usable_rows
from engine.times.intervals.layout import Records, records_of


@dataclass(frozen=True, eq=False)
class PreparedEvent:
    design: EventDesign
    records: Records
    notes: tuple[Note, ...]


def prepare_events(
    data: Dataset, chosen: Mask, request: IntervalRequest, monitor: Monitor
) -> tuple[IntervalRequest, list[PreparedEvent], list[Note]]:
    """The request with one reference level for a covariate in all its equations; its events; and notes."""

    def rows_of(event: EventRequest) -> Mask:
        return chosen & (data[name].values == event.value) if (name := request.event_variable) else chosen

    def prepared(event: EventRequest) -> PreparedEvent:
        try:
            return prepare_event(data, rows_of(event), request, event, monitor)
        except UserError as error:
            message = about(event.label, str(error))
            raise UserError(message, error.code, field=error.field, offer=error.offer) from None

    # A refit to some of the rows may leave out whole events.
    asked = tuple(event for event in request.events if rows_of(event).any()) or request.events
    events, notes = [prepared(event) for event in asked], list[Note]()
    if request.shares_references:
        typed = [equation for event in asked for equation in (event.terms, event.timed_terms)]
        shared, notes = share_references(typed, [d for e in events for d in (e.design.main, e.design.timed)])
        if shared != typed:
            own = zip(asked, shared[::2], shared[1::2], strict=True)
            asked = tuple(replace(event, terms=main, timed_terms=timed) for event, main, timed in own)
            events = [prepared(event) for event in asked]
    request = replace(request, events=asked, shares_references=False)
    no_event = complete_rows(data, chosen, [request.event_variable])[1] if request.event_variable else None
    on_events = (note for event in events for note in about_each(event.design.label, event.notes))
    return request, events, [*filter(None, [no_event]), *on_events, *notes]


def about(label: str, text: str) -> str:
    return f"Event {label}: {text}" if label else text


def about_each(label: str, notes: Iterable[Note]) -> list[Note]:
    return [replace(note, text=about(label, note.text)) for note in notes]


def prepare_event(
    data: Dataset, chosen: Mask, request: IntervalRequest, event: EventRequest, monitor: Monitor = SILENT
) -> PreparedEvent:
    layout, variables = request.layout, [*event.variables, *request.other_variables]
    rows, notes = usable_rows(data, layout, chosen, variables, monitor, request.event_variable)
    monitor.check()
    if layout.has_visits:
        check_constant(data, layout.id, rows, event.strata, "strata")
        monitor.check()
    records = records_of(data, layout, rows, monitor)
    monitor.check()
    if np.isinf(records.right).all():
        cause = (
            f"{layout.status} is never 1" if layout.has_visits else f"{layout.interval[1]} is always empty"
        )
        raise UserError(f"There are no events: {cause} in the rows used.", Code.NO_ROWS)
    if event.timed_terms:
        ends = np.concatenate([records.left, records.right])
        event.time_function.check_finite(ends[(ends > 0) & np.isfinite(ends)])
    blank = EventDesign(Design(), Design(), event.time_function, event.strata, event.label, event.value)
    strata = blank.stratum_codes(data, rows)
    main, timed = (
        _design(terms, equation, data, rows, strata, monitor)
        for terms, equation in zip((event.terms, event.timed_terms), event.equations, strict=True)
    )
    return PreparedEvent(replace(blank, main=main, timed=timed), records, tuple(notes))


def _design(
    terms: tuple[Term, ...], equation: str, data: Dataset, rows: Ints, strata: Ints | None, monitor: Monitor
) -> Design:
    monitor.check()
    design = expand_terms(terms, data, rows).in_equation(equation)
    monitor.check()
    if not terms:
        return design
    matrix = design_matrix(design, data, rows, "F")
    monitor.check()
    return design.marking("omitted", collinear_columns(matrix, strata))


def changing_variables(data: Dataset, event: PreparedEvent) -> list[str]:
    """The covariates that differ between the visits of some subject."""
    records, design = event.records, event.design
    if records.time is None:
        return []
    last = records.last_rows[records.subject]
    names = dict.fromkeys(design.main.variables + design.timed.variables)
    return [name for name in names if (data[name].values[records.rows] != data[name].values[last]).any()]
