from engine.commands.shared.named_values import forget
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "scalar drop",
    title="Drop scalars",
    summary="Forgets values that scalar has kept.",
    short="sca drop",
    arguments=[Raw("names", "Names, or _all", required=True)],
    needs_data=False,
    examples=["scalar z = 1.96", "scalar drop z"],
)


def run(session: Session, call: Call) -> Result:
    forget(session, call["names"], "scalar")
    return Result()
