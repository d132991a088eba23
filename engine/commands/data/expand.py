import numpy as np

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import COMBINE_DATA
from engine.data.column import Column
from engine.data.limits import check_size
from engine.errors import Code, UserError, counted
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.evaluation import evaluate_rows
from engine.language.expression import parse_expression
from engine.language.fields import Raw
from engine.language.operators import is_text
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "expand",
    title="Duplicate rows",
    summary="Adds copies of rows, so that each appears a given number of times.",
    menu=COMBINE_DATA,
    order=30,
    arguments=[Raw("copies", "Times that each row appears", required=True)],
    options=[NewVariable("generate", "Mark the copies with 1 in")],
    if_in=True,
    help="The copies go at the end. A row whose number is missing or below 2 stays, once.",
    examples=[EXAMPLE, "expand 2 if id <= 3, generate(copy)"],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    with blaming("copies"):
        wanted = evaluate_rows(parse_expression(call["copies"].removeprefix("=")), call.scope)
    if is_text(wanted):
        raise UserError("The number of copies cannot be text.", Code.TYPE_MISMATCH, field="copies")
    extra = np.where(call.rows & (wanted > 1), np.floor(wanted.clip(max=1e15) + 0.5) - 1, 0)
    check_size(len(data) + extra.sum(), len(data.columns))
    originals = np.arange(len(data))
    longer = data.take(np.concatenate([originals, np.repeat(originals, extra.astype(np.int64))]))
    if call["generate"]:
        longer = longer.with_columns(Column(call["generate"], np.arange(len(longer)) >= len(data)))
    session.data = longer
    return Result(Note(f"Added {counted(len(longer) - len(data), 'row')}."))
