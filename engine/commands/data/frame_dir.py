from engine.commands.shared.menus import FRAMES
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.output.table import COUNT, Heading, Row, Table
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
