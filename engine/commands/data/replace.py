import dataclasses

import numpy as np

from engine.commands.shared.changes import EXAMPLE, change_values
from engine.commands.shared.menus import CHANGE_DATA
from engine.errors import Code, UserError
from engine.language.calendar_units import mixed_calendar_note
from engine.language.call import Call, row_range
from engine.language.evaluation import evaluate_rows
from engine.language.expression import parse_expression
from engine.language.fields import Expression
from engine.language.operators import is_text
from engine.language.row_by_row import looks_back, replace_in_order
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "replace",
    title="Change a variable",
    summary="Gives new values to a variable, in all rows or in those that meet a condition.",
    menu=CHANGE_DATA,
    order=11,
    arguments=[
        Variable("varname", "Variable", required=True),
        Expression(
            "formula", "New value or formula", lead="=", required=True, help="A point, ., is missing."
        ),
    ],
    if_in=True,
    condition="Only in rows where",
    by="within",
    help="Rows change from the top down, so `x[_n-1]` is the new value of the row above. "
    "`bysort id (time): replace x = x[_n-1] if missing(x)` carries each subject's last known value forward.",
    examples=[EXAMPLE, "replace bili = 20 if bili > 20 & !missing(bili)"],
)


def run(session: Session, call: Call) -> Result:
    column, formula, scope = session.data[call["varname"]], call["formula"], call.scope
    values = evaluate_rows(formula, dataclasses.replace(scope, rows=call.rows))
    if is_text(values) != column.is_text:
        kinds = "text, and this gives numbers" if column.is_text else "numbers, and this gives text"
        raise UserError(f"{column.name} holds {kinds}.", Code.TYPE_MISMATCH, field="formula")
    condition = parse_expression(str(call.texts["if"])) if call.given("if") else None
    if looks_back(condition, column.name, scope):
        rows = row_range(str(call.texts.get("in", "f/l")), len(values))
        values = replace_in_order(column.name, formula, condition, rows, scope, session.monitor.check)
    elif looks_back(formula, column.name, scope):
        values = replace_in_order(column.name, formula, None, call.rows, scope, session.monitor.check)
    else:
        values = np.where(call.rows, values, column.values)
    mixed = mixed_calendar_note(str(call.texts["formula"]), session.data)
    return Result(change_values(session, column.name, values), mixed)
