"""How the commands that fit no stored model are told about interval-censored data."""

from collections.abc import Sequence
from dataclasses import replace

from engine.commands.shared.model_options import INTERVAL, SUBJECT, VISIT_OPTIONS, VISITS, layout_switch
from engine.curves.time_axis import time_title
from engine.inference.estimates import Estimates
from engine.language.binding import Arguments
from engine.language.call import Call
from engine.language.fields import Field
from engine.language.scanning import quote
from engine.output.result import Note, Remedy, warning
from engine.postestimation.curves.event_rows import fit_of_several_events, groups_mix_events, rows_by_event
from engine.session import Session
from engine.times.intervals.layout import Layout


def layout_options(*, covariates: bool) -> tuple[Field, ...]:
    visits = [field for field in VISIT_OPTIONS if covariates or field.name in ("time", "status")]
    fields = layout_switch("subject"), INTERVAL, replace(SUBJECT, when=VISITS), *visits
    return tuple(replace(field, tab="") for field in fields)


def time_title_of(call: Call) -> str:
    """The time axis title of a command that has the layout's options, or else takes its time from stset."""
    return time_title(call.scope.data, call.get("interval") or [call.get("time") or "_t"])


def layout_of(call: Arguments) -> Layout:
    if call["interval"]:
        return Layout(call["interval"])
    rule, keeps = call.get("tvcovimpute", "nearleft"), call.get("statussysmissok", False)
    return Layout((), call["id"], call["time"], call["status"], rule, keeps)


def known_fits(session: Session) -> list[Estimates | None]:
    """The last fit, and then the stored ones."""
    return [session.state.estimates, *reversed(list(session.state.stored_estimates.values()))]


def known_repeats(session: Session) -> list[str]:
    """The variables within which some fit of these data has allowed a subject several rows."""
    fits = [fit for fit in known_fits(session) if fit and fit.sample.lineage == session.data.lineage]
    names = (
        name for fit in fits for name in (str(fit.stored.get("clustvar", "")), fit.model.row_layout().subject)
    )
    return [name for name in names if name in session.data]


def pooled_events_warning(session: Session, call: Call, by: Sequence[str]) -> Note | None:
    """A warning if the curve would mix the events of an earlier fit, and so count subjects twice."""
    fit = fit_of_several_events(known_fits(session), session.data)
    events = rows_by_event(fit, session.data, call.rows) if fit else []
    if not groups_mix_events(events, session.data, by):
        return None
    text = "These rows hold several events, which are pooled as if each row were a subject."
    if not events[0].condition:
        return warning(f"{text} Choose one event with if.")
    # Each graph would take the place of the one before, and each file too.
    lines = [
        call.rewritten(**{"if": call.narrowed(event.condition)}, title=title, name="", outfile="")
        for event in events
        for title in ["" if call["nograph"] else quote(event.title)]
    ]
    return warning(
        f"{text} Choose one by a condition, as in if {events[0].condition}.",
        Remedy("Take each event apart", "\n".join(lines)),
    )
