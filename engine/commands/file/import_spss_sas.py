"""import spss and import sas."""

from engine.commands.file._opening import SIZE, SOME_VARIABLES, opened, read_for, source_file
from engine.commands.shared.clear_option import CLEAR
from engine.commands.shared.menus import IMPORT
from engine.commands.shared.reading_options import CASE, ENCODING, read_options
from engine.data.readers import SAS_FILES, SPSS_FILES, file_format
from engine.errors import UserError
from engine.language.call import Call
from engine.language.data_fields import FilePart
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPSS = Command(
    "import spss",
    title="SPSS data",
    summary="Opens an SPSS .sav or .zsav file with its labels, dates and missing codes.",
    menu=IMPORT,
    order=12,
    needs_data=False,
    arguments=[SOME_VARIABLES, source_file(SPSS_FILES)],
    options=[CLEAR, CASE, ENCODING],
    help="""\
Codes that the file declares missing, such as 99 for "refused", become `.a`, `.b` and so on in rising order,
and keep their labels. A note lists them. Analyses leave them out, as they do any missing value.""",
    stores=SIZE,
)


def run_spss(session: Session, call: Call) -> Result:
    return opened(session, call, read_for(session, call, read_options(call)))


SAS = Command(
    "import sas",
    aliases=("import sasxport5", "import sasxport8", "import sasxport"),
    title="SAS data",
    summary="Opens a SAS .sas7bdat or .xpt file with its variable labels and dates.",
    menu=IMPORT,
    order=13,
    needs_data=False,
    arguments=[SOME_VARIABLES, source_file(SAS_FILES)],
    options=[
        FilePart("sheet", "Dataset", word="member", help="Of a transport file; the first if empty."),
        CLEAR,
        CASE,
        ENCODING,
    ],
    help="""\
In a `.sas7bdat` file, the special missing values `.A` to `.Z` become `.a` to `.z`. The names in a transport
file are put in lower case unless you give `case()`. SAS keeps value labels in a catalog of their own, which
is not read.

A transport file can hold several datasets. The first is opened and the others are named;
`member()` chooses.""",
    stores=SIZE,
    refused={"bcat": "Format catalogs are not read. Add value labels with label define."},
)


def run_sas(session: Session, call: Call) -> Result:
    if call["sheet"] and file_format(call["file"]) == "sas":
        raise UserError(
            f"{call['file'].name} holds one dataset. member() is for transport files.", field="sheet"
        )
    return opened(session, call, read_for(session, call, read_options(call)))


HANDLERS = {SPSS: run_spss, SAS: run_sas}
