from dataclasses import replace

import numpy as np

from engine.commands.shared.changes import EXAMPLE, PLACE, add_columns, new_column, placed
from engine.commands.shared.menus import CHANGE_DATA
from engine.language.calendar_units import in_days, mixed_calendar_note
from engine.language.call import Call
from engine.language.evaluation import evaluate_rows
from engine.language.fields import Expression
from engine.language.operators import is_text
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable
from engine.output.result import Note, Remedy, Result
from engine.session import Session

SPEC = Command(
    "generate",
    title="Create a variable",
    summary="Works out a new variable from a formula.",
    menu=CHANGE_DATA,
    order=10,
    short="g",
    arguments=[
        NewVariable("newvar", "New variable", required=True),
        Expression(
            "formula", "Formula", lead="=", required=True, help="Such as (visit - enrolled) / 365.25."
        ),
    ],
    options=PLACE,
    needs_data=False,
    if_in=True,
    by="within",
    help="Rows that are not chosen get a missing value, and so does arithmetic on a missing value.\n\n"
    "In a comparison, a missing value counts as larger than any number: `age > 60` is true where age is "
    "unknown. Add `if !missing(age)` to keep those rows missing.",
    examples=[EXAMPLE, "generate months = ltime * 12", "generate older = age > 60 if !missing(age)"],
)


def run(session: Session, call: Call) -> Result:
    values = evaluate_rows(call["formula"], replace(call.scope, rows=call.rows))
    column = new_column(call["newvar"], np.where(call.rows, values, "" if is_text(values) else np.nan))
    mixed = _mixed_units(call)
    note = add_columns(session, column)
    session.data = placed(session.data, (column.name,), call)
    return Result(note, mixed)


def _mixed_units(call: Call) -> Note | None:
    formula, data = str(call.texts["formula"]), call.scope.data
    if not (note := mixed_calendar_note(formula, data)):
        return None
    # In its dialog, because any divisor in the formula has to suit days as well.
    limits = "".join(f" {word} {call.texts[word]}" for word in ("if", "in") if call.given(word))
    line = f"replace {call['newvar']} = {in_days(formula, data)}{limits}"
    return replace(note, remedies=(Remedy("Work it out in days", line, in_dialog=True),))
