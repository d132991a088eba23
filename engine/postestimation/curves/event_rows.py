"""The rows of each event, in data that a model of several events was fitted to."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Mask
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.inference.capabilities import SeveralEvents, require
from engine.inference.estimates import Estimates
from engine.inference.outcomes import event_title
from engine.language.scanning import quote


@dataclass(frozen=True, eq=False)
class EventRows:
    rows: Mask
    title: str = ""
    value: float | str | None = None
    condition: str = ""  # Chooses its rows, unless the event variable is gone.


def fit_of_several_events(fits: Iterable[Estimates | None], data: Dataset) -> Estimates | None:
    """The first that was fitted to these data, or to others that have several events a subject."""
    for fit in fits:
        if not (fit and (layout := fit.model.row_layout()).event):
            continue
        if fit.sample.lineage == data.lineage:
            return fit
        # In other data, a variable of the same name may only say who had the event.
        subject, event = layout.subject, layout.event
        is_laid_out_so = all(name in data for name in (event, *layout.variables))
        if is_laid_out_so and len(group_by(data, [subject, event])) > len(group_by(data, [subject])):
            return fit
    return None


def rows_by_event(fit: Estimates, data: Dataset, chosen: Mask) -> list[EventRows]:
    """Every event among the chosen rows, whether or not the fit had it."""
    model = require(fit, SeveralEvents)
    if (name := model.row_layout().event) not in data:
        events = [
            EventRows(
                chosen & np.isin(data.row_ids, model.event_row_ids(fit, place)),
                event_title(outcome.label),
                outcome.value,
            )
            for place, outcome in enumerate(model.outcomes())
        ]
        return [event for event in events if event.rows.any()]
    column = data[name]
    values = column.values[group_by(data, [name], chosen & ~column.missing()).first_rows].tolist()
    return [
        EventRows(
            chosen & (column.values == value),
            event_title(data.show(name, value)),
            value,
            f"{name} == {quote(value) if isinstance(value, str) else repr(value).removesuffix('.0')}",
        )
        for value in values
    ]


def groups_mix_events(events: Iterable[EventRows], data: Dataset, by: Iterable[str]) -> bool:
    """Whether some group has rows of more than one event."""
    codes = group_by(data, list(by)).codes
    held = np.concatenate([np.unique(codes[event.rows]) for event in events] or [codes[:0]])
    return len(held) > len(np.unique(held))
