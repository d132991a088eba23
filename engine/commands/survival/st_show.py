from engine.commands.shared.st_options import GBSG
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session
from engine.times.st.report import report
from engine.times.st.settings import settings_of

SPEC = Command(
    "st",
    title="Show survival-time settings",
    summary="Shows how the time and the event are declared.",
    options=[Flag("nocmd", "Leave out the stset command"), Flag("notable", "Leave out the report")],
    examples=[*GBSG, "st"],
)


def run(session: Session, call: Call) -> Result:
    command = Note(settings_of(session.data).command_line(), "text")
    return Result(None if call["nocmd"] else command, *(() if call["notable"] else report(session.data)))
