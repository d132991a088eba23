"""Naming one of a model's events: by its value, its label, or its place as in #2."""

import re
from collections.abc import Sequence

from engine.errors import Code, UserError, listed
from engine.inference.fitted_model import Outcome
from engine.language.numlist import NUMBER
from engine.language.scanning import unquote


def event_title(label: str, group: str = "") -> str:
    """The heading of an event, or of a group within it. A bare code makes a poor one."""
    return ", ".join(filter(None, [f"Event {label}" if re.fullmatch(NUMBER, label) else label, group]))


def outcome_named(outcomes: Sequence[Outcome], typed: str) -> int:
    """The event's position. Quotes mark a label, so "2" and 2 can differ."""
    number = float(typed) if re.fullmatch(f"[+-]?{NUMBER}", typed) else None
    for place, outcome in enumerate(outcomes):
        if number is not None and not isinstance(outcome.value, str):
            if outcome.value == number:
                return place
        elif typed == f"#{place + 1}" or (outcome.label and unquote(typed) == outcome.label):
            return place
    known = listed([outcome.label for outcome in outcomes if outcome.label]) or "just one"
    raise UserError(f"There is no event {typed}. The model has {known}.", Code.NOT_FOUND)
