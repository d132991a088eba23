from engine.commands.shared.changes import settings_lost
from engine.commands.shared.menus import COMBINE_DATA
from engine.data.reshaping import to_wide
from engine.errors import counted
from engine.language.call import Call
from engine.language.data_fields import VariablesText
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variable, Variables
from engine.language.varlist import expand_varlist
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    long = session.data
    stubs = [
        n for word in call["stubs"].split() for n in ([word] if "@" in word else expand_varlist(word, long))
    ]
    session.data = wide = to_wide(long, stubs, call["i"], call["j"])
    size = f"{counted(len(wide), 'row')} of {counted(len(wide.columns), 'variable')}"
    return Result(Note(f"{counted(len(long), 'row')} became {size}."), settings_lost(long, wide))
