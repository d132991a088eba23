from engine.commands.shared.stored_models import TWO_MODELS
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "estimates clear",
    title="Forget all stored models",
    summary="Removes every stored model; the current one stays.",
    short="est clear",
    needs_data=False,
    examples=[*TWO_MODELS, "estimates clear"],
)


def run(session: Session, call: Call) -> Result:
    session.update(stored_estimates={})
    return Result()
