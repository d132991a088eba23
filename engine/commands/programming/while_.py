from engine.commands.programming._loops import BLOCK_HELP, holds, run_iteration
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.scripts import split_block
from engine.session import Session

SPEC = Command(
    "while",
    title="Repeat while a condition holds",
    summary="Runs a block again and again, for as long as a condition is true.",
    arguments=[Raw("block", "condition { commands }", required=True)],
    raw=True,
    needs_data=False,
    help=f"{BLOCK_HELP} Cancel stops a loop that never ends.",
    examples=["local n = 1", "while `n' < 100 {\n  local n = `n' * 2\n}", "display `n'"],
)


def run(session: Session, call: Call) -> Result:
    condition, body = split_block(call["block"])
    while holds(session, session.expand(condition)) and run_iteration(session, body):
        pass
    return Result()
