import re
from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.frames import known_frame
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.runtime.state import State
from engine.scripts import afterwards, run_prefixed
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
