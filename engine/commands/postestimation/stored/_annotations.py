"""The title and the notes that a user gives a model. They are kept in e(), and so are saved with it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, takewhile

from engine.inference.estimates import Estimates
from engine.session import Session

TITLE = "estimates_title"
_NOTE = "estimates_note{}"


def title_of(model: Estimates) -> str:
    return str(model.stored.get(TITLE, ""))


def notes_of(model: Estimates) -> list[str]:
    keys = takewhile(model.stored.__contains__, map(_NOTE.format, count(1)))
    return [str(model.stored[key]) for key in keys]


def set_notes(session: Session, notes: Sequence[str]) -> None:
    texts = [*notes, *[""] * len(notes_of(session.estimates))]
    annotate(session, {_NOTE.format(number): text for number, text in enumerate(texts, 1)})


def annotate(session: Session, texts: Mapping[str, str], *, stored_too: bool = True) -> None:
    """Give the current model these texts, also under any name that it is stored by. An empty text goes."""
    before = session.estimates
    kept = {key: value for key, value in before.stored.items() if key not in texts}
    session.estimates = after = replace(before, stored=kept | {k: text for k, text in texts.items() if text})
    if stored_too:
        stored = session.state.stored_estimates
        session.update(stored_estimates={name: after if m is before else m for name, m in stored.items()})
