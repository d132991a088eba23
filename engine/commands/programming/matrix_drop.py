from engine.commands.shared.named_values import forget
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "matrix drop",
    title="Drop matrices",
    summary="Forgets matrices that matrix has kept.",
    short="mat drop",
    arguments=[Raw("names", "Names, or _all", required=True)],
    needs_data=False,
    examples=["matrix A = I(2)", "matrix drop A"],
)


def run(session: Session, call: Call) -> Result:
    forget(session, call["names"], "matrix")
    return Result()
