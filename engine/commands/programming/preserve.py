from engine.errors import UserError
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.runtime.state import Preserved
from engine.session import Session

SPEC = Command(
    "preserve",
    title="Set the data aside",
    summary="Keeps a copy of the data, which restore brings back.",
    needs_data=False,
    help="A do-file that is run by do restores the data when it ends, even after an error.",
    examples=["example ascites, clear", "preserve", "keep if treat == 1", "summarize age", "restore"],
)


def run(session: Session, call: Call) -> Result:
    state = session.state
    if state.preserved:
        raise UserError("The data are preserved already. Use restore, or restore, not to give up that copy.")
    session.update(
        preserved=Preserved(state.frame, state.data, state.frame in state.changed_frames, state.work)
    )
    return Result()
