"""reshape long and reshape wide."""

from engine.commands.shared.changes import settings_lost
from engine.commands.shared.menus import COMBINE_DATA
from engine.data.dataset import Dataset
from engine.data.reshaping import to_long, to_wide
from engine.errors import counted
from engine.language.call import Call
from engine.language.data_fields import Stubs, VariablesText
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variable, Variables
from engine.language.varlist import expand_varlist
from engine.output.result import Note, Result
from engine.session import Session

LONG = Command(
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


def run_long(session: Session, call: Call) -> Result:
    wide = session.data
    session.data = to_long(wide, call["stubs"].split(), call["i"], call["j"], text=call["string"])
    return _reshaped(wide, session.data)


WIDE = Command(
    "reshape wide",
    title="One row a visit to one column a visit",
    summary="Puts each subject's rows side by side, as numbered columns.",
    menu=COMBINE_DATA,
    order=11,
    arguments=[VariablesText("stubs", "Variables that change between visits", required=True)],
    options=[
        Variables("i", "Subject ID", required=True),
        Variable("j", "Visit number", required=True),
        Flag("string", "The visit is named by text, which is seen without it", hidden=True),
    ],
    help="Every other variable must be the same in all of a subject's rows.",
    examples=["input id visit bp\n1 1 120\n1 2 130\n2 1 140\nend", "reshape wide bp, i(id) j(visit)", "list"],
)


def run_wide(session: Session, call: Call) -> Result:
    long = session.data
    stubs = [
        n for word in call["stubs"].split() for n in ([word] if "@" in word else expand_varlist(word, long))
    ]
    session.data = to_wide(long, stubs, call["i"], call["j"])
    return _reshaped(long, session.data)


def _reshaped(before: Dataset, after: Dataset) -> Result:
    return Result(Note(f"{counted(len(before), 'row')} became {after.size}."), settings_lost(before, after))


HANDLERS = {LONG: run_long, WIDE: run_wide}
