from dataclasses import replace

from engine.commands.file.opening import CLEAR, SIZE, SOME_VARIABLES, opened, read_for, source_file
from engine.commands.shared.reading_options import (
    LAYOUT_OPTIONS,
    SHEET,
    TEXT_OPTIONS,
    VALUE_OPTIONS,
    read_options,
)
from engine.data.readers import FILE_KINDS, file_format
from engine.errors import UserError
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SETTINGS = (replace(SHEET, aliases=("member",)), *TEXT_OPTIONS, *LAYOUT_OPTIONS, *VALUE_OPTIONS)
_FOR_TABLES = {field.name for field in (*LAYOUT_OPTIONS, *VALUE_OPTIONS)}
_APPLICABLE = {
    "text": _FOR_TABLES | {field.name for field in TEXT_OPTIONS},
    "workbook": _FOR_TABLES | {"sheet"},
    "stata": {"encoding", "case"},
    "xport": {"encoding", "case", "sheet"},
}

SPEC = Command(
    "use",
    short="u",
    title="Open data",
    summary="Opens a Stata, text, Excel, OpenDocument, SPSS or SAS file, and works out how to read it.",
    needs_data=False,
    if_in=True,
    rows_of_file=True,
    arguments=[SOME_VARIABLES, source_file(FILE_KINDS)],
    options=[replace(CLEAR, aliases=("replace",)), *SETTINGS],
    help="""\
A name without an ending is taken to end in `.dta`. `use age sex if site == 2 using "trial"` opens a part
of the file.

For text files and workbooks, the sheet, the row of names, the encoding, the separator, the decimal mark and
each column's type are detected. The notes say what was found and what was left out: read them. If the file
could mean two things, as 03/04/2021 can, nothing is opened, and the message names the option that settles it.

Headings become variable names in lower case, and are kept as labels.""",
    examples=["example cosmesis, clear", 'save "trial.dta", replace', 'use "trial.dta", clear'],
    stores=SIZE,
)


def run(session: Session, call: Call) -> Result:
    check_settings_apply(call)
    return opened(session, call, read_for(session, call, read_options(call)))


def check_settings_apply(call: Call) -> None:
    path = call["file"]
    applicable = _APPLICABLE.get(file_format(path), {"encoding", "case"})
    for field in SETTINGS:
        if call.given(field.name) and field.name not in applicable:
            raise UserError(f"{field.name}() does not apply to a file such as {path.name}.", field=field.name)
