from engine.commands.shared.named_values import chosen, listing
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "scalar list",
    title="List scalars",
    summary="Shows the values that scalar has kept.",
    short="sca list",
    aliases=("scalar dir",),
    arguments=[Raw("names", "Names", default="_all")],
    needs_data=False,
    examples=["scalar z = 1.96", "scalar list"],
)


def run(session: Session, call: Call) -> Result:
    return Result(listing(chosen(session, call["names"], "scalar")))
