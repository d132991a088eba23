import re
from dataclasses import replace

from engine.commands.file._opening import SIZE, opened, read_for, source_file
from engine.commands.shared.clear_option import CLEAR
from engine.commands.shared.menus import IMPORT
from engine.commands.shared.reading_options import (
    LAYOUT_OPTIONS,
    SHEET,
    VALUE_OPTIONS,
    Range,
    checked_range,
    read_options,
)
from engine.data.dataset import Dataset
from engine.data.readers import WORKBOOKS, ReadOptions
from engine.data.readers.layout import column_number
from engine.errors import UserError
from engine.language.binding import Arguments
from engine.language.call import Call
from engine.language.fields import Field, Flag
from engine.language.scanning import unquote
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session


class CellRange(Field):
    """The value is a range of rows and one of columns."""

    placeholder = "[A1][:H50]"

    def parse(self, text: str, data: Dataset) -> tuple[Range, Range]:
        cell = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,7})"
        found = re.fullmatch(rf"(?:{cell})?\s*(?::\s*(?:{cell}?)?)?", unquote(text))
        if not found:
            raise UserError(f"{text} is not a range of cells. Examples are A3:H120, A3 and :H120.")
        rows = checked_range(int(found[2] or 1), int(found[4]) if found[4] else None)
        return rows, checked_range(column_number(found[1] or "A"), column_number(found[3] or "") or None)


SPEC = Command(
    "import excel",
    short="import exc",
    title="Excel or OpenDocument workbook",
    summary="Opens one sheet of an .xlsx, .xls or .ods workbook.",
    menu=IMPORT,
    order=10,
    needs_data=False,
    arguments=[source_file(WORKBOOKS)],
    options=[
        CLEAR,
        SHEET,
        Flag("firstrow", "The table starts with a row of names", short="first", excludes=("varnames",)),
        CellRange("cellrange", "Cells to read", short="cellra", excludes=("rowrange", "colrange")),
        Flag("allstring", "Keep every column as text", short="all"),
        *LAYOUT_OPTIONS,
        *VALUE_OPTIONS,
    ],
    help="""\
With `firstrow`, the names come from the first row of `cellrange()`; without a range, titles above the table
are skipped and the row of names is found. As in Stata, without `firstrow` or `varnames()` every row is data
and the variables are called A, B, C and so on. Names keep their case unless you give `case()`.

Formulas give the values that were last calculated, and are missing if they never were. Rows that a filter
hides are read too. Numbers and dates that are stored as text are converted; if they could mean two things,
the message names the option that settles it.""",
    examples=[
        "example cosmesis, clear",
        'export excel "trial.xlsx", firstrow(variables) replace',
        'import excel "trial.xlsx", firstrow clear',
        'import excel "trial.xlsx", sheet("Sheet1") cellrange(A1:D21) firstrow clear',
    ],
    stores=SIZE,
    refused={"describe": "File > Import shows a workbook's sheets and their contents."},
)


def sheet_options(call: Arguments) -> ReadOptions:
    options = replace(read_options(call), case=call["case"] or "preserve", has_header=call["firstrow"])
    if call["cellrange"]:
        rows, columns = call["cellrange"]
        options = replace(
            options, rows=rows, columns=columns, header=rows[0] if call["firstrow"] else options.header
        )
    return options if call["firstrow"] or options.header else replace(options, header=0)


def run(session: Session, call: Call) -> Result:
    loaded = read_for(session, call, sheet_options(call))
    if not loaded.detected.header and all(column.is_text for column in loaded.data.columns):
        loaded = replace(
            loaded, notes=(*loaded.notes, "If the table starts with a row of names, add firstrow.")
        )
    return opened(session, call, loaded)
