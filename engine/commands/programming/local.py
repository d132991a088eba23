import re

from engine.commands.programming._macros import HELP, define
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "local",
    title="Define a local macro",
    summary="Keeps text under a name, to be put into later commands of the same do-file.",
    short="loc",
    arguments=[Raw("definition", "name text", required=True)],
    raw=True,
    needs_data=False,
    help=f"Use it as `` `name' ``. A macro that is not defined is empty. `local ++i` adds one.\n\n{HELP}",
    examples=["local days = 365.25 * 2", "display `days'"],
)


def run(session: Session, call: Call) -> Result:
    definition = call["definition"]
    if step := re.fullmatch(r"(\+\+|--)(\w+)", definition):
        definition = f"{step[2]} = {session.state.macros.get(step[2], '')} {step[1][0]} 1"
    define(session, definition, call.scope)
    return Result()
