from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import CHANGE_DATA
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "sort",
    title="Sort rows",
    summary="Puts the rows in rising order of some variables.",
    menu=CHANGE_DATA,
    order=40,
    short="so",
    arguments=[Variables("varlist", "Sort by", required=True, help="Later variables break ties.")],
    options=[Flag("stable", "Keep tied rows in their order, as is always done", hidden=True)],
    help="Missing numbers come last, and empty text first. Tied rows keep their order. A fitted model stays "
    "attached to its rows. For falling order, use gsort.",
    examples=[EXAMPLE, "sort treat age"],
)


def run(session: Session, call: Call) -> Result:
    session.data = session.data.sorted(call["varlist"])
    return Result()
