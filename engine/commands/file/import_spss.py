from engine.commands.file._opening import SIZE, SOME_VARIABLES, opened, read_for, source_file
from engine.commands.shared.clear_option import CLEAR
from engine.commands.shared.menus import IMPORT
from engine.commands.shared.reading_options import CASE, ENCODING, read_options
from engine.data.readers import SPSS_FILES
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    return opened(session, call, read_for(session, call, read_options(call)))
