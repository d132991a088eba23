import math
import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from engine.base.arrays import Ints
from engine.commands.shared.changes import EXAMPLE, change_values, new_column
from engine.data.column import Column, Values, check_name
from engine.data.dataset import Dataset
from engine.data.editing import blanks, lengthened
from engine.data.formats import parse_format
from engine.data.limits import check_size
from engine.errors import Code, UserError, counted, name_rows
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.functions.dates import MILLISECONDS_A_DAY, read_clock
from engine.language.functions.strings import read_number
from engine.language.scanning import quote, split, unquote, words
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "setcells",
    title="Set cells",
    summary="Puts a block of values in the data, as typing or pasting in the Data pane does.",
    arguments=[Raw("names", "Variables, by their full names", required=True)],
    options=[
        Raw("rows", "Row numbers", required=True, help="Such as 4/6 9, with one for each row of values."),
        Raw("values", "Values", required=True, help="Row by row, with a backslash between rows."),
    ],
    needs_data=False,
    help="Rows past the end are added, and a name that is not in the data becomes a new variable. A numeric "
    "variable takes numbers, missing values and its own value labels. A date is written as 15mar2021 or "
    "2021-03-15.",
    examples=[EXAMPLE, "setcells age bili, rows(1/2) values(59 14.5 \\ 56 .)"],
)


def setcells_command(names: Sequence[str], rows: Sequence[int], cells: Sequence[Sequence[str]]) -> str:
    """The command that sets these cells. `rows` count from zero, and `cells` are as typed."""
    runs = [
        [row + 1 for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])
    ]
    ranges = " ".join(f"{run[0]}/{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    values = " \\ ".join(" ".join(map(_written, row)) for row in cells)
    return f"setcells {' '.join(names)}, rows({ranges}) values({values})"


def run(session: Session, call: Call) -> Result:
    names = call["names"].split()
    cells = [[unquote(word) for word in words(row)] for row in split(call["values"], r"\\")]
    if len(set(names)) < len(names) or any(len(row) != len(names) for row in cells):
        raise UserError("Name each variable once, and give each row one value for each.", field="values")
    rows = _rows(call["rows"], len(cells))
    added = int(rows.max()) + 1 - len(session.data)
    check_size(int(rows.max()) + 1, len({*session.data.names, *names}))
    notes = [f"Added {counted(added, 'row')}."] if added > 0 else []
    if notes:
        session.data = lengthened(session.data, int(rows.max()) + 1)
    for name, texts in zip(names, zip(*cells, strict=True), strict=True):
        if name not in session.data:
            is_text = any(read_number(text) is None or re.match(r"0\d", text) for text in texts)
            column = new_column(check_name(name), blanks(len(session.data), text=is_text))
            session.data = session.data.with_columns(column)
        values = session.data[name].values.copy()
        values[rows] = _values(texts, session.data[name], session.data, rows)
        notes.append(change_values(session, name, values).text)
    return Result(Note("\n".join(notes)))


def _written(text: str) -> str:
    return text if re.fullmatch(r"[\w.+-]+", text) and read_number(text) is not None else quote(text)


def _rows(text: str, count: int) -> Ints:
    found = [re.fullmatch(r"([1-9][0-9]{0,11})(?:/([0-9]{1,12}))?", word) for word in text.split()]
    ranges = [range(int(ends[1]) - 1, int(ends[2] or ends[1])) for ends in found if ends]
    if len(ranges) < len(found) or not all(ranges) or sum(map(len, ranges)) != count:
        raise UserError(f"rows() needs {counted(count, 'row number')}, written as in 4/6 9.", field="rows")
    rows = np.array([row for part in ranges for row in part])
    if len(np.unique(rows)) < count:
        raise UserError("A row is given twice.", field="rows")
    return rows


def _values(texts: Sequence[str], column: Column, data: Dataset, rows: Ints) -> Values:
    if column.is_text:
        return np.array(texts, object)
    codes = {label: str(code) for code, label in data.value_labels.get(column.value_label, {}).items()}
    numbers = [_number(text, column, codes) for text in texts]
    if wrong := [i for i, number in enumerate(numbers) if number is None]:
        kind = "dates, written as 15mar2021 or 2021-03-15" if column.is_date else "numbers"
        raise UserError(
            f'{column.name} holds {kind}, so it cannot take text such as "{texts[wrong[0]]}" '
            f"({name_rows(rows[wrong])}).",
            Code.TYPE_MISMATCH,
        )
    return np.array(numbers, float)


def _number(text: str, column: Column, codes: dict[str, str]) -> float | None:
    if (number := read_number(text)) is not None:
        return number
    if text.strip() in codes:
        return read_number(codes[text.strip()])
    # A day and a month that are both digits could be either way round.
    order = (
        "YMD" if re.match(r"\s*\d{4}\D", text) else "DMY" if re.match(r"\s*\d+\W?[^\W\d]{3}", text) else ""
    )
    if not column.is_date or not order:
        return None
    times = (read_clock(text, order + time) for time in ("", "hm", "hms"))
    time = next((time for time in times if not math.isnan(time)), None)
    in_days = parse_format(column.format).kind == "date"
    return time // MILLISECONDS_A_DAY if time is not None and in_days else time
