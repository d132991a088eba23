from engine.commands.shared.named_values import listing
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "return list",
    title="Stored results of the last command",
    summary="Shows the results in r(), which any expression can use.",
    short="ret li",
    needs_data=False,
    examples=["example ascites, clear", "summarize age", "return list"],
)


def run(session: Session, call: Call) -> Result:
    return Result(listing(session.state.returned, "r({})"))
