import re

from engine.commands.postestimation.stored._annotations import notes_of, set_notes
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.numlist import parse_numlist
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
