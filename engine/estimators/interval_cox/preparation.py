"""From the terms that were asked for to the design and records of each event."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.base.monitor import SILENT, Monitor, stoppable
from engine.covariates.collinearity import collinear_columns
from engine.covariates.design_matrix import design_matrix
from engine.covariates.time_function import TimeFunction
from engine.covariates.wild_values import wild_value_notes
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.interval_cox.event import EventDesign
from engine.language.design import Design
from engine.language.expansion import expand_terms
from engine.language.terms import Term, variables_of
from engine.output.result import Note
from engine.times.intervals.checks import check_constant, usable_rows
from engine.times.intervals.layout import Layout, Records, records_of
from engine.times.intervals.study import interval_study


@dataclass(frozen=True, eq=False)
class EventRequest:
    rows: Mask
    terms: tuple[Term, ...]
    timed_terms: tuple[Term, ...] = ()
    time_function: TimeFunction = field(default_factory=TimeFunction)
    strata: tuple[str, ...] = ()
    label: str = ""  # Empty for the one event of stintcox.
    value: float | str | None = None
    event_variable: str = ""

    @property
    def variables(self) -> tuple[str, ...]:
        return (*variables_of(self.terms + self.timed_terms), *self.strata)

    @property
    def equations(self) -> tuple[str, str]:
        if not self.label:
            return "main" if self.timed_terms else "", "tvc"
        name = equation_name(self.label)
        return name, f"tvc_{name}"


@dataclass(frozen=True, eq=False)
class PreparedEvent:
    design: EventDesign
    records: Records
    notes: tuple[Note, ...]


@stoppable
def prepare_event(
    data: Dataset, layout: Layout, request: EventRequest, also: Sequence[str], monitor: Monitor = SILENT
) -> PreparedEvent:
    """`also` names more variables that may not be missing. Messages name the event, if it has a name."""
    try:
        prepared = _prepared(data, layout, request, also, monitor)
    except UserError as error:
        raise UserError(
            about(request.label, str(error)), error.code, field=error.field, offer=error.offer
        ) from None
    notes = tuple(replace(note, text=about(request.label, note.text)) for note in prepared.notes)
    return replace(prepared, notes=notes)


def equation_name(label: str) -> str:
    """Without the signs that would end it inside _b[...]."""
    return re.sub(r'[:\[\]"=]', "_", label)


def about(label: str, text: str) -> str:
    return f"Event {label}: {text}" if label else text


def _prepared(
    data: Dataset, layout: Layout, request: EventRequest, also: Sequence[str], monitor: Monitor
) -> PreparedEvent:
    rows, notes = usable_rows(
        data, layout, request.rows, [*request.variables, *also], monitor, request.event_variable
    )
    monitor.check()
    if layout.has_visits:
        check_constant(data, layout.id, rows, request.strata, "strata")
        monitor.check()
    records = records_of(data, layout, rows, monitor)
    monitor.check()
    if np.isinf(records.right).all():
        cause = (
            f"{layout.status} is never 1" if layout.has_visits else f"{layout.interval[1]} is always empty"
        )
        raise UserError(f"There are no events: {cause} in the rows used.", Code.NO_ROWS)
    if request.timed_terms:
        ends = np.concatenate([records.left, records.right])
        request.time_function.check_finite(ends[(ends > 0) & np.isfinite(ends)])
    notes = [*interval_study(data, layout, records, used=[*request.variables, *also], clusters=also), *notes]
    blank = EventDesign(
        Design(), Design(), request.time_function, request.strata, request.label, request.value
    )
    strata = blank.stratum_codes(data, rows)
    main, timed = (
        _design(terms, equation, data, rows, strata, monitor)
        for terms, equation in zip((request.terms, request.timed_terms), request.equations, strict=True)
    )
    notes += wild_value_notes(data, main.coefficients + timed.coefficients, records.rows)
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
