"""The commands that record an edit of the data."""

import re
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from app.browser.cells import CopiedText, literal, moment_in, number_literal, typed_text
from app.browser.selection import Selection
from engine.commands.data.setcells import setcells_command
from engine.data.column import LONGEST_NAME, RESERVED_NAMES, Column
from engine.data.dataset import Dataset
from engine.data.formats import format_number, parse_format
from engine.data.missing import NAMES
from engine.errors import Code, UserError
from engine.language.scanning import quote
from engine.runtime.state import State

MOST_CELLS = 100_000  # Their values are written out in History.
FEW_ROWS = 10  # Up to this many, a list of their values is easy to read.
FEW_SPANS = 3


def check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise UserError(
            f"Up to {MOST_CELLS:,} cells can be changed at once, and this is {cells:,}. "
            "Open the file instead, or use Data > Create or change data.",
            Code.TOO_LARGE,
        )


def paste_commands(
    data: Dataset, positions: Sequence[int], first_column: int, block: list[list[str]], *, labels: bool = True
) -> list[str]:
    """The commands that paste a block.

    `positions` are the rows to fill. Rows and variables are added where the block runs past the data.
    """
    check_size(len(block) * len(block[0]))
    headings = [""] * len(block[0])
    if not data.columns and len(block) > 1 and not any(number_literal(cell) for cell in block[0]):
        headings, block = block[0], block[1:]
    added = range(len(data), len(data) + len(block) - len(positions))
    rows = [*positions, *added][: len(block)]
    columns, taken = list(data.columns[first_column : first_column + len(block[0])]), set(data.names)
    lines = []
    for place in range(len(columns), len(block[0])):
        columns.append(_new_column(headings[place], [texts[place] for texts in block], taken))
        lines += _creation(columns[-1])
    cells = [
        [_checked(data, column, text, row, labels) for column, text in zip(columns, texts, strict=True)]
        for row, texts in zip(rows, block, strict=True)
    ]
    if len(rows) == len(columns) == 1 and not (lines or added or columns[0].is_date):
        value = literal(data, columns[0], cells[0][0], labels=False)
        return [f"replace {columns[0].name} = {value} in {rows[0] + 1}"]
    lengthening = [f"set obs {added.stop}"] if added else []
    return [*lengthening, *lines, setcells_command([column.name for column in columns], rows, cells)]


def deletion_commands(state: State, rows: Selection) -> list[str]:
    if qualifier := rows.qualifier(state):
        return [f"drop {qualifier}"]
    spans = rows.spans()
    if len(spans) <= FEW_SPANS:
        return [f"drop in {span}" for span in reversed(spans)]
    check_size(len(spans))
    return [f"drop, rows({' '.join(spans)})"]


def fill_commands(
    state: State, data: Dataset, rows: Selection, places: range, text: str, *, labels: bool
) -> list[str]:
    """Put one value in every selected cell of `data`, as they were shown. The commands will meet `state`."""
    columns, count = data.columns[places.start : places.stop], len(rows.positions)
    is_small = count == 1 or (count <= FEW_ROWS and len(columns) > 1)
    if is_small or not (qualifier := rows.qualifier(state)):
        block = [[text] * len(columns)] * count
        return paste_commands(data, rows.positions.tolist(), places.start, block, labels=labels)
    values = {c.name: _formula(data, c, text, int(rows.positions[0]), labels) for c in columns}
    read = [name for name in values if qualifier.startswith("if") and rows.is_moved_by(name)]
    before, after = [], []
    if len(read) > 1 or (read and rows.reads_other_rows):  # The filter would shift as the cells change.
        marker = state.data.unused_name("selected")
        before, after = [f"generate {marker} = 1 {qualifier}"], [f"drop {marker}"]
        qualifier = f"if {marker} == 1"
    in_order = sorted(values, key=read.__contains__)  # What the filter reads changes last.
    return [*before, *(f"replace {name} = {values[name]} {qualifier}" for name in in_order), *after]


def unused_name(wish: str, taken: Iterable[str]) -> str:
    stem = re.sub(r"\W+", "_", wish.lower()).strip("_")[: LONGEST_NAME - 4]
    stem = f"v{stem}" if stem[:1].isdigit() else stem
    barred = {"", *taken, *RESERVED_NAMES}
    names = (f"{stem or 'var'}{number}" if number else stem for number in count())
    return next(name for name in names if name not in barred)


def _checked(data: Dataset, column: Column, text: str, row: int, labels: bool) -> str:
    """The cell in its plainest spelling."""
    if column.is_text:
        return text
    try:
        value = literal(data, column, text, labels=labels)
        return value if value in NAMES else typed_text(data, column, float(value), labels=False)
    except UserError as error:
        raise UserError(f"Row {row + 1:,}: {error} Nothing was changed.", error.code) from None


def _formula(data: Dataset, column: Column, text: str, row: int, labels: bool) -> str:
    value = literal(data, column, _checked(data, column, text, row, labels), labels=False)
    if value not in NAMES and parse_format(column.format).kind == "date":
        return f"td({format_number(float(value), '%td')})"
    return value


def _new_column(heading: str, texts: Sequence[str], taken: set[str]) -> Column:
    name = unused_name(heading, taken)
    taken.add(name)
    label = "" if heading == name else " ".join(heading.split())
    if any(isinstance(text, CopiedText) for text in texts):
        return Column(name, np.empty(0, object), label)
    given = [text.strip() for text in texts if number_literal(text) != "."]
    if all(number_literal(text) and not re.match(r"0\d", text) for text in given):
        return Column(name, np.empty(0), label)
    if all(moment_in(text) for text in given):
        return Column(name, np.empty(0), label, "%tc" if any(":" in text for text in given) else "%td")
    return Column(name, np.empty(0, object), label)


def _creation(column: Column) -> list[str]:
    lines = [f"generate {column.name} = {quote('') if column.is_text else '.'}"]
    if column.is_date:
        lines.append(f"format {column.name} {column.format}")
    if column.label:
        lines.append(f"label variable {column.name} {quote(column.label)}")
    return lines
