"""return list and ereturn list."""

from engine.commands.shared.named_values import listing
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

RETURN_LIST = Command(
    "return list",
    title="Stored results of the last command",
    summary="Shows the results in r(), which any expression can use.",
    short="ret li",
    needs_data=False,
    examples=["example ascites, clear", "summarize age", "return list"],
)


def run_return_list(session: Session, call: Call) -> Result:
    return Result(listing(session.state.returned, "r({})"))


ERETURN_LIST = Command(
    "ereturn list",
    title="Stored results of the model",
    summary="Shows the results in e(), which any expression can use.",
    short="eret li",
    needs_data=False,
    examples=["example cosmesis, clear", "stintcox i.treat, interval(ltime rtime)", "ereturn list"],
)


def run_ereturn_list(session: Session, call: Call) -> Result:
    estimates = session.state.estimates
    stored = {n: estimates.e(n) for n in ("cmd", "title", *estimates.stored, "b", "V")} if estimates else {}
    return Result(listing(stored, "e({})"))


HANDLERS = {RETURN_LIST: run_return_list, ERETURN_LIST: run_ereturn_list}
