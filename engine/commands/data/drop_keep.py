"""drop and keep: removing variables or rows."""

import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Mask
from engine.commands.shared.changes import EXAMPLE, settings_lost
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.editing import dropped
from engine.errors import UserError, counted
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.session import Session

DROP = Command(
    "drop",
    title="Drop variables or rows",
    summary="Removes some variables, or the rows that meet a condition.",
    menu=CHANGE_DATA,
    order=30,
    arguments=[Variables("varlist", "Variables to drop")],
    options=[Raw("rows", "Row numbers", hidden=True, help="Such as 4/6 9. The Data pane writes this.")],
    needs_data=False,
    if_in=True,
    condition="Or drop the rows where",
    by="within",
    help="The file on disk is not changed. A missing value counts as larger than any number, so "
    "`drop if age > 80` also drops the rows in which age is unknown.",
    examples=[EXAMPLE, "drop albumin", "drop if missing(bili)"],
    stores={"r(N_drop)": "number of rows dropped"},
)


def run_drop(session: Session, call: Call) -> Result:
    if call.given("rows"):
        if any(map(call.given, ("varlist", "if", "in"))) or call.scope.group_codes is not None:
            raise UserError("rows() cannot be used with variables, if, in or by.", field="rows")
        call = replace(call, rows=_listed_rows(call["rows"], len(session.data)), texts={"in": call["rows"]})
    return _remove(session, call, chosen=True)


def _listed_rows(text: str, length: int) -> Mask:
    rows = np.zeros(length, bool)
    for word in text.split():
        ends = re.fullmatch(r"([0-9]{1,12})(?:/([0-9]{1,12}))?", word)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
        if not 1 <= first <= last <= length:
            raise UserError(
                f"rows() needs row numbers from 1 to {length:,}, written as in 4/6 9, not {word[:40]}.",
                field="rows",
            )
        rows[first - 1 : last] = True
    return rows


KEEP = Command(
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


def run_keep(session: Session, call: Call) -> Result:
    return _remove(session, call, chosen=False)


def _remove(session: Session, call: Call, *, chosen: bool) -> Result:
    """Remove the chosen variables or rows, or all the others."""
    data = session.data
    if call.given("varlist") == (call.given("if") or call.given("in")):
        raise UserError("Choose either variables, or rows with if or in.", field="varlist")
    if call.given("varlist"):
        listed = set(call["varlist"])
        names = [name for name in data.names if (name in listed) == chosen]
        if names or not data.columns:
            session.data = dropped(data, names)
        return Result(Note(f"Dropped {counted(len(names), 'variable')}."), settings_lost(data, session.data))
    kept = call.rows != chosen
    lost = len(data) - int(np.count_nonzero(kept))
    if lost:
        session.data = data.take(kept)
    return Result(
        Note(f"Dropped {counted(lost, 'row')}; {len(session.data):,} left."), returned={"N_drop": lost}
    )


HANDLERS = {DROP: run_drop, KEEP: run_keep}
