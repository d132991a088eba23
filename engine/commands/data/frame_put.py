from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.frames import add_frame
from engine.commands.shared.menus import FRAMES
from engine.data.editing import dropped
from engine.errors import counted
from engine.language.call import Call
from engine.language.fields import Word
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "frame put",
    title="Copy data to a new frame",
    summary="Copies some variables and rows into a second dataset in memory.",
    menu=FRAMES,
    order=10,
    arguments=[Variables("varlist", "Variables", help="All, if left empty.")],
    options=[Word("into", "Name of the new frame", required=True)],
    if_in=True,
    help="The current data stay as they are. The option atframe() of stcurve draws the curve of a subject "
    "whose visits are in such a frame.",
    examples=[EXAMPLE, "frame put id age if id <= 3, into(few)", "frame few: list"],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    part = dropped(data, set(data.names) - set(call["varlist"] or data.names)).take(call.rows)
    add_frame(session, call["into"], replace(part, source=""), "into")
    size = f"{counted(len(part), 'row')} of {counted(len(part.columns), 'variable')}"
    return Result(Note(f"The frame {call['into']} has {size}."))
