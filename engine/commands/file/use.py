from dataclasses import replace

from engine.commands.file._opening import SIZE, SOME_VARIABLES, opened, read_for, source_file
from engine.commands.shared.clear_option import CLEAR
from engine.commands.shared.reading_options import READING_OPTIONS, check_options_suit_file, read_options
from engine.data.readers import FILE_KINDS
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "use",
    short="u",
    title="Open data",
    summary="Opens a Stata, text, Excel, OpenDocument, SPSS or SAS file, and works out how to read it.",
    needs_data=False,
    if_in=True,
    rows_of_file=True,
    arguments=[SOME_VARIABLES, source_file(FILE_KINDS)],
    options=[replace(CLEAR, aliases=("replace",)), *READING_OPTIONS],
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
    check_options_suit_file(call)
    return opened(session, call, read_for(session, call, read_options(call)))
