"""preserve and restore."""

from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Result
from engine.runtime.state import Preserved
from engine.scripts import with_preserved_data
from engine.session import Session

PRESERVE = Command(
    "preserve",
    title="Set the data aside",
    summary="Keeps a copy of the data, which restore brings back.",
    needs_data=False,
    help="A do-file that is run by do restores the data when it ends, even after an error.",
    examples=["example ascites, clear", "preserve", "keep if treat == 1", "summarize age", "restore"],
)


def run_preserve(session: Session, call: Call) -> Result:
    state = session.state
    if state.preserved:
        raise UserError("The data are preserved already. Use restore, or restore, not to give up that copy.")
    session.update(
        preserved=Preserved(state.frame, state.data, state.frame in state.changed_frames, state.work)
    )
    return Result()


RESTORE = Command(
    "restore",
    title="Bring the data back",
    summary="Brings back the data as they were at preserve.",
    options=[
        Flag("not", "Give up the copy, and keep the data as they are now", excludes=("preserve",)),
        Flag("preserve", "Keep the copy for another restore"),
    ],
    needs_data=False,
    examples=["example ascites, clear", "preserve", "keep if treat == 1", "summarize age", "restore"],
)


def run_restore(session: Session, call: Call) -> Result:
    if not session.state.preserved:
        raise UserError("There is nothing to restore. Use preserve first.")
    if not call["not"]:
        session.state = with_preserved_data(session.state)
    if not call["preserve"]:
        session.update(preserved=None)
    return Result()


HANDLERS = {PRESERVE: run_preserve, RESTORE: run_restore}
