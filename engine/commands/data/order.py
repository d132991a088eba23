from engine.commands.shared.changes import EXAMPLE, PLACE, placed
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.editing import moved
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "order",
    title="Reorder variables",
    summary="Moves variables to the front, or to another place.",
    menu=CHANGE_DATA,
    order=42,
    arguments=[Variables("varlist", "Variables to move", required=True)],
    options=[
        Flag("first", "Put them first, as is usual", excludes=("last", "before", "after"), hidden=True),
        Flag("last", "Put them last", excludes=("before", "after"), tab="Position"),
        *PLACE,
        Flag("alphabetic", "In alphabetical order"),
    ],
    examples=[EXAMPLE, "order id treat", "order age, after(female)"],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    names = tuple(sorted(call["varlist"])) if call["alphabetic"] else call["varlist"]
    if call["before"] or call["after"]:
        session.data = placed(data, names, call)
    else:
        session.data = moved(data, names, len(data.columns) if call["last"] else 0)
    return Result()
