from engine.commands.programming._macros import HELP, define
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "global",
    title="Define a global macro",
    summary="Keeps text under a name, to be put into any later command.",
    short="gl",
    arguments=[Raw("definition", "name text", required=True)],
    raw=True,
    needs_data=False,
    help=f"Use it as `$name` or `${{name}}`. A macro that is not defined is empty.\n\n{HELP}",
    examples=["example ascites, clear", "global covariates age bili albumin", "summarize $covariates"],
)


def run(session: Session, call: Call) -> Result:
    define(session, call["definition"], call.scope, "$")
    return Result()
