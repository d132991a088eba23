from engine.commands.shared.named_values import listing
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "ereturn list",
    title="Stored results of the model",
    summary="Shows the results in e(), which any expression can use.",
    short="eret li",
    needs_data=False,
    examples=["example cosmesis, clear", "stintcox i.treat, interval(ltime rtime)", "ereturn list"],
)


def run(session: Session, call: Call) -> Result:
    estimates = session.state.estimates
    if estimates is None:
        return Result(listing({}))
    return Result(
        listing({n: estimates.e(n) for n in ("cmd", "title", *estimates.stored, "b", "V")}, "e({})")
    )
