"""log using and log close."""

import shutil

from engine.base.files import atomic_write
from engine.commands.file._log_file import LogFile
from engine.commands.shared.file_options import REPLACE
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Choice, File, Flag
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

USING = Command(
    "log using",
    title="Start a log",
    summary="Copies commands and their output to a text file, until log close.",
    arguments=[File("file", "File", mode="write", kinds={".log": "Log", ".txt": "Text"}, required=True)],
    options=[
        REPLACE,
        Flag("append", "Add to the end of the file", excludes=("replace",)),
        Flag("text", "Plain text, as every log is", hidden=True),
    ],
    refused={"smcl": "Logs are plain text.", "name": "One log is open at a time."},
    needs_data=False,
    help="A name without an ending gets `.log`. For tables to put in a paper, use `export results`. "
    "If the disk fills up, a warning says so, and the missing part is added once there is room.",
    examples=['log using "analysis.log", replace', "display 1 + 1", "log close"],
)


def run_using(session: Session, call: Call) -> Result:
    if isinstance(session.listener, LogFile):
        raise UserError(f"The log {session.listener.path} is open. Use log close first.", Code.LOG_OPEN)
    path = call["file"]
    with atomic_write(path, replace=call["replace"] or call["append"]) as scratch:
        if call["append"] and path.exists():
            shutil.copyfile(path, scratch)
        elif path.exists():
            # An empty file fits on a full disk, where the earlier log would be given up for nothing.
            scratch.write_bytes(bytes(4096))
            scratch.write_bytes(b"")
    session.listener = LogFile(path.resolve(), session.listener, call.line)
    return Result(Note(f"Opened the log {path}."))


CLOSE = Command(
    "log close",
    title="End the log",
    summary="Stops copying output to the file that log using opened.",
    short="log c",
    arguments=[Choice("which", "Log", {"_all": "Any that is open"})],
    needs_data=False,
    help="It is an error if no log is open, unless you write `log close _all` or `capture log close`.",
    examples=['log using "analysis.log", replace', "log close"],
)


def run_close(session: Session, call: Call) -> Result:
    log = session.listener
    if isinstance(log, LogFile):
        session.listener = log.onward
        return Result(*log.close())
    if not call["which"]:
        raise UserError("No log is open.", Code.NO_LOG)
    return Result()


HANDLERS = {USING: run_using, CLOSE: run_close}
