from engine.commands.shared.changes import EXAMPLE, remove
from engine.commands.shared.menus import CHANGE_DATA
from engine.language.call import Call
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "keep",
    title="Keep variables or rows",
    summary="Keeps some variables, or the rows that meet a condition, and removes the rest.",
    menu=CHANGE_DATA,
    order=31,
    arguments=[Variables("varlist", "Variables to keep")],
    needs_data=False,
    if_in=True,
    condition="Or keep the rows where",
    by="within",
    help="Files are not changed. `bysort id (time): keep if _n == _N` keeps each subject's last row.",
    examples=[EXAMPLE, "keep if stage == 3", "keep id ltime rtime treat"],
    stores={"r(N_drop)": "number of rows dropped"},
)


def run(session: Session, call: Call) -> Result:
    return remove(session, call, chosen=False)
