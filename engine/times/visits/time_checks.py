"""What to do about the subjects whose times are unknown or impossible."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.data.dataset import Dataset
from engine.data.formats import exact_text
from engine.data.missing import is_marked_unknown
from engine.errors import counted, name_rows
from engine.language.binding import Arguments
from engine.times.visits import intervals as built
from engine.times.visits.corrections import Correction, VisitWarning, as_typed
from engine.times.visits.intervals import Intervals
from engine.times.visits.times import common_missing_code
from engine.times.visits.unformatted import digits_warnings
from engine.times.visits.words import says_unknown

MOST_DESCRIBED = 5
Cell = tuple[str, int]  # A variable and a row.


def time_warnings(data: Dataset, intervals: Intervals, options: Arguments) -> Iterator[VisitWarning]:
    if cells := _cells(intervals, built.UNDATED_POSITIVE, built.PLACEHOLDER_POSITIVE):
        yield _lost_events(data, cells, options)
    cells = _cells(intervals, built.PLACEHOLDER_VISIT)
    for name, row in _cells(intervals, built.PLACEHOLDER_ENTRY):
        cells.append((options["entry"] or name, row))
    if cells:
        text = f"Some times are placeholders or slips, and were not used: {_described(data, cells)}."
        yield VisitWarning(f"{text} Enter the real ones, and build again.")
    if cells := _cells(intervals, built.TOO_LONG):
        text = (
            f"Follow-up is longer than a life in {name_rows(np.array([row for _, row in cells]))}, so "
            f"{counted(len(cells), 'subject was', 'subjects were')} left out. Check the entry and the visits."
        )
        yield VisitWarning(text)
    if options["layout"] == "ends" and (code := common_missing_code(data, name := options["firstpositive"])):
        command = f"replace {name} = .u if {name} == {code}"
        text = (
            f"The missing value {code} in {name} has no label, and is so common that it was read as no "
            f"event. If it means an event at an unknown time, run: {command}."
        )
        yield VisitWarning(text, (Correction(f"{code} is an unknown time", (command,)),))
    if not intervals.visits.clock.has_dates:
        yield from digits_warnings(data, list(filter(None, (options["entry"], *intervals.visits.time_names))))


def _cells(intervals: Intervals, *whats: str) -> list[Cell]:
    """Where the visits' times are written, for the subjects with these problems."""
    names = intervals.visits.time_names or ("",)
    share = len(intervals.visits.rows) // len(names)
    return [
        (names[visit // share], row)
        for problem in intervals.problems
        if problem.what in whats
        for visit, row in zip(problem.visits.tolist(), problem.rows.tolist(), strict=True)
    ]


def _shown(data: Dataset, name: str, row: int) -> str:
    value = data[name].values[row]
    shown = data.show(name, value)
    if not isinstance(value, str) and is_marked_unknown(value):
        return "not known"
    return "empty" if shown in ("", ".") else f'"{shown}"' if isinstance(value, str) else shown


def _described(data: Dataset, cells: list[Cell]) -> str:
    """A phrase such as 'pos is 31dec9999 in rows 2 and 5'."""
    rows: dict[tuple[str, str], list[int]] = {}
    for name, row in cells:
        rows.setdefault((name, _shown(data, name, row)), []).append(row)
    phrases = [f"{name} is {shown} in {name_rows(np.array(at))}" for (name, shown), at in rows.items()]
    return "; ".join([*phrases[:MOST_DESCRIBED], "and others"] if len(phrases) > MOST_DESCRIBED else phrases)


def _lost_events(data: Dataset, cells: list[Cell], options: Arguments) -> VisitWarning:
    text = (
        f"{counted(len(cells), 'subject was', 'subjects were')} positive at no usable time, and left out: "
        f"{_described(data, cells)}. Leaving out events makes the risk look lower. Enter the time, or the "
        "latest that it can have been, and build again."
    )
    if options["layout"] != "ends":
        return VisitWarning(text)
    column = data[options["firstpositive"]]
    # NaNs are never equal, so the values are counted by their spellings.
    spellings = [exact_text(column.values[row]) for _, row in cells]
    commonest, times = Counter(spellings).most_common(1)[0]
    row = cells[spellings.index(commonest)][1]
    shown = _shown(data, column.name, row)
    # The mark and .u hold partial dates too, and one subject's date is more often a slip than a code.
    is_code = times > 1 or not (column.is_date or column.is_text) or "999" in shown or shown.startswith(".")
    if commonest in (".", ".u") or says_unknown(shown.strip('"')) or not is_code:
        return VisitWarning(f"{text} Empty the cell only if there was no event.")
    empty = '""' if column.is_text else "."
    command = f"replace {column.name} = {empty} if {column.name} == {as_typed(column, column.values[row])}"
    correction = Correction(f"{shown} means no event", (command,))
    return VisitWarning(f"{text} If {shown} means that there was no event, run: {command}.", (correction,))
