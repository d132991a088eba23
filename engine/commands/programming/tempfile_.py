from engine.commands.programming._temporaries import LOCALS, assign_temporaries, unused_files
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "tempfile",
    title="Temporary files",
    summary="Puts the name of an unused file in each of some local macros.",
    arguments=[LOCALS],
    needs_data=False,
    help="The file is deleted when the file that `do` runs comes to an end, or else when Intervale closes. "
    "Put the macro in quotation marks, since the folder's name may have blanks.",
    examples=["example ascites, clear", "tempfile copy", 'save "`copy\'"', 'append using "`copy\'"'],
)


def run(session: Session, call: Call) -> Result:
    return assign_temporaries(session, call["locals"], unused_files())
