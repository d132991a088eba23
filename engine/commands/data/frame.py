"""frame and its subcommands: several datasets in memory at once."""

import re
from dataclasses import replace

from engine.commands.data.input_ import declared_columns
from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.frames import add_frame, known_frame
from engine.commands.shared.menus import FRAMES
from engine.data.dataset import Dataset
from engine.data.editing import dropped
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Raw, Word
from engine.language.model_fields import FrameName
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.output.table import COUNT, Heading, Row, Table
from engine.runtime.state import State
from engine.scripts import afterwards, run_prefixed
from engine.session import Session

FRAME = Command(
    "frame",
    title="Run in another frame",
    summary="Runs a command, or a block in braces, on the data of another frame.",
    aliases=("pwf",),
    arguments=[Raw("command", "name: command", default="")],
    raw=True,
    needs_data=False,
    help="A frame is a dataset in memory, and several can be open at once. The first is called default. "
    "With nothing after it, frame names the current one.",
    examples=[EXAMPLE, "frame put id age if id <= 3, into(few)", "frame few: list"],
)


def run_frame(session: Session, call: Call) -> Result:
    home = session.state.frame
    if not call["command"]:
        return Result(Note(f"The current frame is {home}."), returned={"currentframe": home})
    found = re.fullmatch(r"(\w+)\s*([:{].*)", call["command"], re.DOTALL)
    if not found:
        raise UserError("Write frame NAME: command, or frame put, create, change, drop or dir.")

    def restore_frame(state: State) -> State:
        return replace(state, frame=home) if home in state.frames else state

    with afterwards(session, restore_frame):
        session.update(frame=known_frame(session, found[1]))
        return run_prefixed(session, found[2])


PUT = Command(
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


def run_put(session: Session, call: Call) -> Result:
    data = session.data
    part = dropped(data, set(data.names) - set(call["varlist"] or data.names)).take(call.rows)
    add_frame(session, call["into"], replace(part, source=""), "into")
    return Result(Note(f"The frame {call['into']} has {part.size}."))


CREATE = Command(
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


def run_create(session: Session, call: Call) -> Result:
    add_frame(session, call["name"], Dataset.of(declared_columns(call["variables"], Dataset())), "name")
    return Result()


CHANGE = Command(
    "frame change",
    title="Change to another frame",
    summary="Makes another dataset in memory the one that commands use.",
    menu=FRAMES,
    order=12,
    aliases=("cwf",),
    arguments=[FrameName("name", "Frame", required=True)],
    needs_data=False,
    examples=["frame create other", "frame change other", "frame change default"],
)


def run_change(session: Session, call: Call) -> Result:
    session.update(frame=known_frame(session, call["name"]))
    return Result()


DROP = Command(
    "frame drop",
    title="Drop a frame",
    summary="Removes a frame and its data from memory, whether or not they are saved.",
    menu=FRAMES,
    order=13,
    arguments=[FrameName("name", "Frame", required=True)],
    needs_data=False,
    examples=["frame create other", "frame drop other"],
)


def run_drop(session: Session, call: Call) -> Result:
    name, state = known_frame(session, call["name"]), session.state
    if name == state.frame:
        raise UserError(f"{name} is the current frame. Change to another first.", field="name")
    frames = {other: data for other, data in state.frames.items() if other != name}
    session.update(frames=frames, changed_frames=state.changed_frames - {name})
    return Result()


DIR = Command(
    "frame dir",
    title="List frames",
    summary="Lists the datasets in memory.",
    menu=FRAMES,
    order=14,
    aliases=("frames dir",),
    needs_data=False,
    examples=["frame create other", "frame dir"],
    stores={"r(frames)": "names of the frames"},
)


def run_dir(session: Session, call: Call) -> Result:
    state = session.state
    rows = []
    for name, data in state.frames.items():
        facts = {"current": name == state.frame, "not saved": name in state.changed_frames}
        marks = [mark for mark, holds in facts.items() if holds]
        rows.append(Row((name, len(data), len(data.columns), data.label, ", ".join(marks))))
    headings = (Heading("Frame"), Heading("Rows", COUNT), Heading("Variables", COUNT), Heading("Title"))
    return Result(
        Table("", (*headings, Heading("State")), tuple(rows)), returned={"frames": " ".join(state.frames)}
    )


HANDLERS = {
    FRAME: run_frame,
    PUT: run_put,
    CREATE: run_create,
    CHANGE: run_change,
    DROP: run_drop,
    DIR: run_dir,
}
