"""The title and the notes that a user gives a model. They are kept in e(), and so are saved with it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, takewhile

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.errors import UserError
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.numlist import parse_numlist
from engine.language.spec import Command
from engine.output.result import Note, Result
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


ESTIMATES_TITLE = Command(
    "estimates title",
    title="Give the model a title",
    summary="Sets the title that estimates describe and estimates dir show, or shows it.",
    short="est ti",
    needs_data=False,
    arguments=[Raw("text", "[: text]", default="")],
    raw=True,
    help="A colon with nothing after it removes the title.",
    examples=[*EXAMPLE_FIT, "estimates title: Adjusted model"],
    stores={"e(estimates_title)": "the title"},
)


def run_estimates_title(session: Session, call: Call) -> Result:
    if not call["text"]:
        return Result(Note(title_of(session.estimates) or "The model has no title."))
    if not call["text"].startswith(":"):
        raise UserError("Put a colon before the title, as in estimates title: Adjusted model.")
    annotate(session, {TITLE: call["text"][1:].strip()})
    return Result()


ESTIMATES_NOTES = Command(
    "estimates notes",
    title="Notes on the model",
    summary="Adds a note to the current model, or lists or drops its notes.",
    short="est note",
    needs_data=False,
    arguments=[Raw("text", "[: text | list [in numbers] | drop in numbers]", default="")],
    raw=True,
    examples=[*EXAMPLE_FIT, "estimates notes: Planned in the protocol", "estimates notes"],
    stores={"e(estimates_note#)": "each note"},
)


def run_estimates_notes(session: Session, call: Call) -> Result:
    notes, text = dict(enumerate(notes_of(session.estimates), 1)), call["text"]
    if text.startswith(":") and text[1:].strip():
        set_notes(session, [*notes.values(), text[1:].strip()])
        return Result()
    asked = re.fullmatch(r"(?:list)?|(list|drop)\s+in\s+(.+)", text)
    if not asked:
        raise UserError("Write estimates notes: text, estimates notes list or estimates notes drop in 1.")
    chosen = parse_numlist(asked[2]) if asked[2] else tuple(notes)
    if asked[1] == "drop":
        set_notes(session, [note for number, note in notes.items() if number not in chosen])
        return Result()
    lines = [f"{number}. {note}" for number, note in notes.items() if number in chosen]
    return Result(Note("\n".join(lines) or "There are no such notes."))


HANDLERS = {ESTIMATES_TITLE: run_estimates_title, ESTIMATES_NOTES: run_estimates_notes}
