"""One reference level for a categorical covariate in all the events of a fit, and in their tvc() terms."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.estimators.interval_cox.preparation import EventRequest, PreparedEvent
from engine.language.references import share_references


def with_shared_references(
    requests: Sequence[EventRequest], prepare: Callable[[EventRequest], PreparedEvent]
) -> list[PreparedEvent]:
    """The prepared events. Any warnings about their reference levels are among the first one's notes."""
    events = [prepare(request) for request in requests]
    typed = [terms for request in requests for terms in (request.terms, request.timed_terms)]
    shared, notes = share_references(typed, [d for e in events for d in (e.design.main, e.design.timed)])
    if shared != typed:
        own = zip(requests, shared[::2], shared[1::2], strict=True)
        events = [prepare(replace(request, terms=main, timed_terms=timed)) for request, main, timed in own]
    return [replace(events[0], notes=(*events[0].notes, *notes)), *events[1:]]
