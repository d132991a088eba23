import numpy as np

from engine.base.arrays import Ints, Mask
from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import DESCRIBE_DATA
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import counted
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output import table
from engine.output.result import Note, Result
from engine.output.table import COUNT, Cell, Heading, Row, Table
from engine.session import Session

MOST_ROWS = 2_000
MOST_CELLS = 100_000

SPEC = Command(
    "list",
    title="List rows",
    summary="Shows the values of some variables in some rows.",
    menu=DESCRIBE_DATA,
    order=12,
    short="l",
    arguments=[Variables("varlist", "Variables", help="All, if left empty.")],
    options=[
        Flag("nolabel", "Show codes, not their labels", short="nol"),
        Flag("noobs", "Leave out row numbers", short="noo"),
        Variables("sepby", "Leave a gap where these change", excludes=("separator",)),
        Number("separator", "Rows between gaps", whole=True, minimum=0, short="sep", hidden=True),
        Number("abbreviate", "Longest name in a heading", whole=True, minimum=5, short="ab", hidden=True),
        Flag("compress", "Make columns narrow, as is always done", short="c", hidden=True),
        Flag("clean", "Draw no grid, as is always done", hidden=True),
        Flag("table", "Lay out as a table, as is always done", hidden=True),
    ],
    if_in=True,
    by="repeat",
    help=f"At most {MOST_ROWS:,} rows and {MOST_CELLS:,} values are shown, and a note says when there are "
    "more. The Data pane shows them all.",
    examples=[EXAMPLE, "list id ltime rtime treat in 1/10", "list id age if age > 75, noobs"],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    names = call["varlist"] or data.names
    chosen = np.flatnonzero(call.rows)
    if not len(chosen):
        return Result(Note("There are no rows to list."))
    shown = chosen[: min(MOST_ROWS, MOST_CELLS // len(names))]
    headings = [Heading(_shortened(name, call["abbreviate"]), data[name].format) for name in names]
    columns = [_cells(data, name, shown, labels=not call["nolabel"]) for name in names]
    if not call["noobs"]:
        headings.insert(0, Heading("Row", COUNT))
        columns.insert(0, (shown + 1).tolist())
    rows: list[Row] = []
    for gap, cells in zip(_separator_rows(data, shown, call), zip(*columns, strict=True), strict=True):
        rows += [Row(()), Row(cells)] if gap else [Row(cells)]
    cut = f"Only the first {len(shown):,} of {counted(len(chosen), 'row')} are shown. Narrow them with if."
    return Result(Table("", tuple(headings), tuple(rows), (cut,) if len(shown) < len(chosen) else ()))


def _cells(data: Dataset, name: str, rows: Ints, *, labels: bool) -> list[Cell]:
    column = data[name]
    values = column.values[rows].tolist()
    if column.is_text:
        return list(values)
    if labels and column.value_label in data.value_labels:
        return [data.show(name, value) for value in values]
    return [table.Number(value, column.format) for value in values]


def _separator_rows(data: Dataset, rows: Ints, call: Call) -> Mask:
    if call["separator"]:
        return np.diff(np.arange(len(rows)) // min(call["separator"], MOST_ROWS), prepend=0) != 0
    codes = group_by(data, call["sepby"], rows).codes
    return np.diff(codes, prepend=codes[:1]) != 0


def _shortened(name: str, longest: int | None) -> str:
    return f"{name[: longest - 2]}~{name[-1]}" if longest and len(name) > longest else name
