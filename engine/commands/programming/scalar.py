"""scalar, scalar list and scalar drop."""

from engine.commands.shared.named_values import chosen, forget, listing, store
from engine.language.call import Call
from engine.language.evaluation import evaluate_scalar
from engine.language.fields import Expression, Raw, Word
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

DEFINE = Command(
    "scalar",
    title="Keep a value",
    summary="Keeps a number or some text under a name, for use in later expressions.",
    short="sca",
    aliases=("scalar define",),
    arguments=[Word("name", "Name", required=True), Expression("value", "Value", lead="=", required=True)],
    needs_data=False,
    help="A variable of the same name wins in an expression; write `scalar(name)` to be sure of the scalar.",
    examples=["scalar z = invnormal(0.975)", "display z"],
)


def run_define(session: Session, call: Call) -> Result:
    name = call["name"]
    store(session, name, evaluate_scalar(call["value"], call.scope))
    hidden = Note(f"{name} is also a variable. Write scalar({name}) for the scalar.")
    return Result(hidden if name in session.data else None)


LIST = Command(
    "scalar list",
    title="List scalars",
    summary="Shows the values that scalar has kept.",
    short="sca list",
    aliases=("scalar dir",),
    arguments=[Raw("names", "Names", default="_all")],
    needs_data=False,
    examples=["scalar z = 1.96", "scalar list"],
)


def run_list(session: Session, call: Call) -> Result:
    return Result(listing(chosen(session, call["names"], "scalar")))


DROP = Command(
    "scalar drop",
    title="Drop scalars",
    summary="Forgets values that scalar has kept.",
    short="sca drop",
    arguments=[Raw("names", "Names, or _all", required=True)],
    needs_data=False,
    examples=["scalar z = 1.96", "scalar drop z"],
)


def run_drop(session: Session, call: Call) -> Result:
    forget(session, call["names"], "scalar")
    return Result()


HANDLERS = {DEFINE: run_define, LIST: run_list, DROP: run_drop}
