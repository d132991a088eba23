from typing import Any

import numpy as np

from engine.base.arrays import Ints
from engine.commands.data._other_file import PART, READING, USING, read_other
from engine.commands.shared.changes import EXAMPLE, differing, settings_lost
from engine.commands.shared.menus import COMBINE_DATA
from engine.data.column import Column
from engine.data.combining import Pairing, appended, pair_rows, picked, with_labelled
from engine.data.dataset import Dataset
from engine.data.editing import without_survival_settings
from engine.errors import Code, UserError, counted, listed
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Raw, When, Word
from engine.language.spec import Command
from engine.language.variable_fields import Variables, check_new_name
from engine.output.result import Result, warning
from engine.output.table import COUNT, Heading, Row, Table
from engine.session import Session

_OUTCOMES = {
    1: "Only in the open data",
    2: "Only in the file",
    3: "Matched",
    4: "Matched, missing values filled in",
    5: "Matched, values in conflict",
}
_WORDS = {"master": 1, "masters": 1, "using": 2, "usings": 2, "match": 3, "matches": 3, "matched": 3}
_WORDS |= {"match_update": 4, "match_conflict": 5} | {str(code): code for code in _OUTCOMES}
_USUAL = {
    "match": "Matched rows",
    "master match": "Rows of the open data, matched or not",
    "using match": "Rows of the file, matched or not",
}
_KINDS = {
    "1:1": "One row here to one row in the file",
    "m:1": "Many rows here to one row in the file",
    "1:m": "One row here to many rows in the file",
}


class _Keys(Variables):
    def parse(self, text: str, data: Dataset) -> Any:
        return () if text == "_n" else super().parse(text, data)


class _Outcomes(Raw):
    def parse(self, text: str, data: Dataset) -> list[int]:
        if unknown := [word for word in text.split() if word not in _WORDS]:
            raise UserError(f"{unknown[0]} is not a result of a merge. Use master, using or match.")
        return [_WORDS[word] for word in text.split()]


SPEC = Command(
    "merge",
    title="Add variables from a file",
    summary="Joins the rows of another file to those of the open data that have the same identifier.",
    menu=COMBINE_DATA,
    order=20,
    short="mer",
    arguments=[
        Choice("kind", "Match", _KINDS, required=True, preset="1:1"),
        _Keys("keys", "Identifier", required=True, help="It must have the same name in the file."),
        USING,
    ],
    options=[
        PART,
        Raw("keepusing", "Variables to take from the file", default="", help="All, if left empty."),
        _Outcomes("keep", "Rows to keep", tab="Options", help="All if empty.", suggestions=_USUAL),
        _Outcomes("assert", "Stop unless all rows are", tab="Options", suggestions=_USUAL),
        Word("generate", "Variable for each row's result", default="_merge", short="g", tab="Options"),
        Flag("nogenerate", "Make no such variable", short="nogen", excludes=("generate",), tab="Options"),
        Flag("update", "Fill missing values from the file", tab="Options"),
        Flag("replace", "Let the file's values win", when=When("update"), tab="Options"),
        Flag("noreport", "Show no table of results", hidden=True),
        *READING,
    ],
    help="`_merge` is 1 for a row that is only in the open data (master), 2 for one that is only in the file "
    "(using) and 3 for a match. With update it is 4 where a missing value was filled in, and 5 where values "
    "disagree. A variable that both have keeps the open data's values, unless update says otherwise.\n\n"
    "The rows end in order of the identifier, with those that are only in the file last. `merge 1:1 _n` "
    "matches by row number. The file may be of any kind that use opens, and takes the same options: "
    '`sheet("Visits")` chooses a sheet of a workbook.',
    examples=[EXAMPLE, "save labs, replace", "drop bili albumin", "merge 1:1 id using labs, keepusing(bili)"],
)


def run(session: Session, call: Call) -> Result:
    data, keys, file = session.data, call["keys"], call["file"].name
    other, notes = read_other(session, call, call["keepusing"], keys)
    both = appended(data, other, file)
    with blaming("keys"):
        pairing = pair_rows(both, len(data), keys, call["kind"], file)
    merged, outcome, conflicts = _side_by_side(both, data, other, pairing, call)
    allowed = call["assert"]
    if allowed and (odd := [_OUTCOMES[c].lower() for c in np.unique(outcome).tolist() if c not in allowed]):
        raise UserError(
            f"Against assert(), some rows are {listed(odd, 'or')}. Nothing was merged.", Code.ASSERTION
        )
    if not call["nogenerate"]:
        with blaming("generate"):
            name = check_new_name(call["generate"], merged)
        marks = Column(name, outcome, "Result of the merge", value_label="_merge")
        merged = with_labelled(merged, marks, dict(_OUTCOMES.items()))
    kept = np.isin(outcome, call["keep"] or list(_OUTCOMES))
    same_rows = _no_new_rows(pairing.first[kept])
    session.data = (merged if same_rows else without_survival_settings(merged)).take(kept)
    if conflicts and not call["update"]:
        notes.append(warning(f"The file has other values of {listed(conflicts)}; the open data's were kept."))
    if set(other.names) == set(data.names) and not (conflicts or call["update"]) and (outcome == 3).all():
        notes.append(warning("The file holds the same data, so nothing was added. Is it the right sheet?"))
    if gaps := sum(int((merged[key].missing() & (outcome >= 3)).sum()) for key in keys[:1]):
        notes.append(warning(f"{counted(gaps, 'row')} matched on a missing {keys[0]}."))
    return Result(
        None if call["noreport"] else _report(outcome, call), *notes, settings_lost(data, session.data)
    )


def _no_new_rows(sources: Ints) -> bool:
    return bool((sources >= 0).all()) and len(np.unique(sources)) == len(sources)


def _side_by_side(
    both: Dataset, data: Dataset, other: Dataset, pairing: Pairing, call: Call
) -> tuple[Dataset, Ints, list[str]]:
    """The merged data, each row's outcome, and the variables in which matched rows disagree."""
    lower = np.where(pairing.second < 0, -1, pairing.second + len(data))
    merged = both.take(np.where(pairing.first < 0, lower, pairing.first))
    outcome = np.select([pairing.second < 0, pairing.first < 0], [1, 2], 3)
    matched, conflicts, columns = outcome == 3, [], []
    for name in (name for name in other.names if name not in call["keys"]):
        ours, theirs = merged[name], both[name].with_values(picked(both[name].values, lower))
        offered = matched & ~theirs.missing()
        filled = offered & ours.missing()
        clash = offered & ~ours.missing() & differing(ours.values, theirs.values)
        taken = matched if name not in data else (filled & call["update"]) | (clash & call["replace"])
        columns.append(ours.with_values(np.where(taken, theirs.values, ours.values)))
        if name in data and (clash | filled).any():
            conflicts.append(name)
            if call["update"]:
                outcome = np.maximum(outcome, np.select([clash, filled], [5, 4], 0))
    return merged.with_columns(*columns), outcome, conflicts


def _report(outcome: Ints, call: Call) -> Table:
    counts = np.bincount(outcome, minlength=len(_OUTCOMES) + 1).tolist()
    rows = tuple(
        Row((text + (" (dropped)" if call["keep"] and code not in call["keep"] else ""), code, counts[code]))
        for code, text in _OUTCOMES.items()
        if code <= 3 or call["update"]
    )
    return Table("", (Heading("Result"), Heading("Code", COUNT), Heading("Rows", COUNT)), rows)
