from engine.commands.file._log_file import LogFile
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Choice
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "log close",
    title="End the log",
    summary="Stops copying output to the file that log using opened.",
    short="log c",
    arguments=[Choice("which", "Log", {"_all": "Any that is open"})],
    needs_data=False,
    help="It is an error if no log is open, unless you write `log close _all` or `capture log close`.",
    examples=['log using "analysis.log", replace', "log close"],
)


def run(session: Session, call: Call) -> Result:
    log = session.listener
    if isinstance(log, LogFile):
        session.listener = log.onward
        return Result(*log.close())
    if not call["which"]:
        raise UserError("No log is open.", Code.NO_LOG)
    return Result()
