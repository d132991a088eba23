from engine.commands.data.input_ import declared_columns
from engine.commands.shared.frames import add_frame
from engine.commands.shared.menus import FRAMES
from engine.data.dataset import Dataset
from engine.language.call import Call
from engine.language.fields import Raw, Word
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "frame create",
    title="Create an empty frame",
    summary="Makes room for a second dataset in memory.",
    menu=FRAMES,
    order=11,
    aliases=("mkf",),
    arguments=[
        Word("name", "Name of the new frame", required=True),
        Raw("variables", "Variables to start with", default="", hidden=True),
    ],
    needs_data=False,
    examples=["frame create other", "frame other: example cosmesis"],
)


def run(session: Session, call: Call) -> Result:
    add_frame(session, call["name"], Dataset.of(declared_columns(call["variables"], Dataset())), "name")
    return Result()
