from engine.commands.file._opening import SIZE, opened, read_for, source_file
from engine.commands.shared.clear_option import CLEAR
from engine.commands.shared.menus import IMPORT
from engine.commands.shared.reading_options import (
    LAYOUT_OPTIONS,
    PRECISION,
    TEXT_OPTIONS,
    VALUE_OPTIONS,
    read_options,
)
from engine.data.readers import TEXT_FILES
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "import delimited",
    short="import delim",
    title="Text data (CSV, TSV)",
    summary="Opens a text file in which commas, semicolons, tabs or spaces separate the cells.",
    menu=IMPORT,
    order=11,
    needs_data=False,
    arguments=[source_file(TEXT_FILES)],
    options=[CLEAR, *TEXT_OPTIONS, *LAYOUT_OPTIONS, *VALUE_OPTIONS, PRECISION],
    help="""\
Whatever you do not give is detected, and the notes say what was found. If the file could mean two things, as
03/04/2021 and 1,234 can, nothing is opened, and the message names the option that settles it.

Names are put in lower case unless you give `case()`. Dates become date variables. Blanks, `.`, `NA` and `N/A`
are missing, and so is `Inf`. A column of numbers with a few entries such as `<5` stays text, with a warning
that gives their rows.

Rows and columns are counted as a spreadsheet would show the file, from 1.""",
    examples=[
        "example cosmesis, clear",
        'export delimited "trial.csv", replace',
        'import delimited "trial.csv", clear',
        'import delimited "trial.csv", clear varnames(1) stringcols(1)',
    ],
    stores=SIZE,
    refused={
        "asfloat": "Numbers are always kept in double precision.",
        "parselocale": "Use decimalseparator() and groupseparator().",
        "stripquotes": "Quotation marks around a cell are removed, unless you give bindquotes(nobind).",
        "maxquotedrows": "A quoted cell can span any number of lines.",
        "emptylines": "Empty rows are always left out, and counted in a note.",
    },
)


def run(session: Session, call: Call) -> Result:
    return opened(session, call, read_for(session, call, read_options(call)))
