"""What stintphplot and stintcoxnp take from the last fit: its times if none are given, and its events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Mask
from engine.base.monitor import NotEstimable
from engine.commands.shared.curve_options import chosen_outcomes, figures_of
from engine.commands.shared.interval_data import known_fits, layout_of, layout_options
from engine.curves.drawing import with_common_styles
from engine.curves.tails import tail_legend
from engine.curves.time_axis import time_title, timed_panel
from engine.errors import Code, UserError, counted, listed
from engine.estimators.interval_cox.model import IntervalModel
from engine.inference.cautions import bearing_warnings
from engine.language.call import Call
from engine.language.fields import Field
from engine.output.figure import Figure, Panel
from engine.output.result import Note, Result, warning
from engine.postestimation.curves.event_rows import (
    EventRows,
    fit_of_several_events,
    groups_mix_events,
    rows_by_event,
)
from engine.session import Session
from engine.times.intervals.layout import Layout

FROM_THE_FIT = (
    "After `stintcox` or `stmgintcox` you may leave out the times: the graph then takes that fit's times and "
    "rows.\nAfter `stmgintcox` each event has a panel of its own. The last fit stays in place."
)


@dataclass(frozen=True, eq=False)
class Drawing:
    """The panels and notes of one event."""

    panels: Sequence[Panel]
    notes: Sequence[Note | None]
    cautions: Sequence[str] = ()


def data_options(*, covariates: bool) -> tuple[Field, ...]:
    fields = layout_options(covariates=covariates)
    return tuple(replace(field, required=False) if field.name == "interval" else field for field in fields)


def drawn_by_event(
    session: Session, call: Call, by: str, template: Figure, draw: Callable[[Layout, Mask, str], Drawing]
) -> Result:
    """The graph of each event. `draw` is given the layout, and an event's rows and title."""
    layout, rows, source = _layout_and_rows(session, call)
    events, left_out = _events(session, call, rows, by)
    if not layout.has_visits:
        layout = Layout(layout.interval)  # Where the groups are the events, a subject is in each.
    drawings = [_drawing(draw, layout, event) for event in events]
    time = time_title(session.data, layout.interval or [layout.time])
    panels = with_common_styles([[timed_panel(panel, time) for panel in own.panels] for own in drawings])
    note = " ".join([template.note, *tail_legend(panel for own in panels for panel in own)])
    figures = figures_of(replace(template, note=note), panels, call)
    by_figure = [[own] for own in drawings] if call["sepevents"] else [drawings]
    marked = [
        bearing_warnings(figure, _notes(shown)) for figure, shown in zip(figures, by_figure, strict=True)
    ]
    return Result(source, left_out, *_notes(drawings), *marked)


def _notes(drawings: Sequence[Drawing]) -> list[Note | None]:
    return [note for own in drawings for note in (*own.notes, *map(warning, own.cautions))]


def _layout_and_rows(session: Session, call: Call) -> tuple[Layout, Mask, Note | None]:
    if call["interval"] or call["id"]:
        return layout_of(call), call.rows, None
    fit = session.state.estimates
    if fit is None or not isinstance(fit.model, IntervalModel):
        raise UserError('"Event-time interval" is required (interval()).', field="interval")
    # Only the fit's rows, since its condition may be what chose one event.
    rows = np.zeros(len(session.data), bool)
    rows[fit.sample.locate(session.data)] = True
    layout = fit.model.layout
    names = listed(layout.interval or (layout.time, layout.status))
    return layout, rows & call.rows, Note(f"The times ({names}) and the rows are those of the last fit.")


def _events(session: Session, call: Call, rows: Mask, by: str) -> tuple[list[EventRows], Note | None]:
    data, fit = session.data, fit_of_several_events(known_fits(session), session.data)
    if fit is None:
        for name, spelt in (("events", "events()"), ("sepevents", "sepevents")):
            if call[name]:
                raise UserError(f"{spelt} is used after stmgintcox. Or choose one event with if.", field=name)
        return [EventRows(rows)], None
    events = rows_by_event(fit, data, rows)
    if call["events"]:
        outcomes, present = fit.model.outcomes(), {event.value: event for event in events}
        wanted = [outcomes[k] for k in chosen_outcomes(fit, call["events"])]
        if absent := [outcome.label for outcome in wanted if outcome.value not in present]:
            raise UserError(
                f"No row that is used is about {listed(absent, 'or')}.", Code.NO_ROWS, field="events"
            )
        return [present[outcome.value] for outcome in wanted], None
    if not events or (len(events) > 1 and not groups_mix_events(events, data, [by])):
        return [EventRows(rows)], None  # The groups are the events, or parts of them.
    unplaced = int(rows.sum() - sum(event.rows.sum() for event in events))
    return events, Note(f"{counted(unplaced, 'row')} of no known event left out.") if unplaced else None


def _drawing(draw: Callable[[Layout, Mask, str], Drawing], layout: Layout, event: EventRows) -> Drawing:
    """One event's drawing. Whatever is said of the event starts with its name."""
    where = f"{event.title}: " if event.title else ""
    try:
        drawing = draw(layout, event.rows, event.title)
    except UserError as error:
        raise UserError(f"{where}{error}", error.code, field=error.field, offer=error.offer) from None
    except NotEstimable as error:
        raise NotEstimable(f"{where}{error}") from None
    notes = [replace(note, text=where + note.text) for note in drawing.notes if note]
    return Drawing(drawing.panels, notes, [where + caution for caution in drawing.cautions])
