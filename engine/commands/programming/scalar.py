from engine.commands.shared.named_values import store
from engine.language.call import Call
from engine.language.evaluation import evaluate_scalar
from engine.language.fields import Expression, Word
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    name = call["name"]
    store(session, name, evaluate_scalar(call["value"], call.scope))
    hidden = Note(f"{name} is also a variable. Write scalar({name}) for the scalar.")
    return Result(hidden if name in session.data else None)
