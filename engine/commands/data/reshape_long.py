from engine.commands.shared.changes import settings_lost
from engine.commands.shared.menus import COMBINE_DATA
from engine.data.reshaping import to_long
from engine.errors import counted
from engine.language.call import Call
from engine.language.data_fields import Stubs
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variables
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "reshape long",
    title="One column a visit to one row a visit",
    summary="Stacks numbered columns, such as result1 and result2, so that each visit has a row of its own.",
    menu=COMBINE_DATA,
    order=10,
    arguments=[
        Stubs(
            "stubs",
            "Names without their numbers",
            required=True,
            help="date result, for date1 result1 date2...",
        )
    ],
    options=[
        Variables("i", "Subject ID", required=True),
        NewVariable("j", "New variable for the visit number", default="_j", preset="visit"),
        Flag("string", "The names end in words, not numbers"),
    ],
    help="Other variables are repeated in each of the subject's rows. Every subject gets a row for every "
    "visit; drop the empty ones afterwards. If the number is inside the name, mark its place: `bp@sys` "
    "stands for bp1sys, bp2sys and so on.",
    examples=["input id bp1 bp2\n1 120 130\n2 140 .\nend", "reshape long bp, i(id) j(visit)", "list"],
)


def run(session: Session, call: Call) -> Result:
    wide = session.data
    session.data = long = to_long(wide, call["stubs"].split(), call["i"], call["j"], text=call["string"])
    size = f"{counted(len(long), 'row')} of {counted(len(long.columns), 'variable')}"
    return Result(Note(f"{counted(len(wide), 'row')} became {size}."), settings_lost(wide, long))
