from engine.commands.shared.menus import DESCRIBE_DATA
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "count",
    title="Count rows",
    summary="Counts the rows that meet a condition.",
    menu=DESCRIBE_DATA,
    order=13,
    short="cou",
    needs_data=False,
    if_in=True,
    condition="Count the rows where",
    by="repeat",
    examples=["example cosmesis, clear", "count if missing(rtime)"],
    stores={"r(N)": "number of rows"},
)


def run(session: Session, call: Call) -> Result:
    number = int(call.rows.sum())
    return Result(Note(f"{number:,}"), returned={"N": number})
