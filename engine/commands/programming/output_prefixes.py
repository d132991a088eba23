"""quietly, noisily and capture: the prefixes that hide or show a command's output and errors."""

import re

from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.scripts import run_expanded, run_prefixed, without_colon
from engine.session import Session

QUIETLY = Command(
    "quietly",
    title="Run without output",
    summary="Runs a command, or a block in braces, and shows nothing but errors.",
    short="qui",
    arguments=[Raw("command", "Command", required=True)],
    raw=True,
    needs_data=False,
    examples=["example ascites, clear", "quietly summarize age", "display r(mean)"],
)


def run_quietly(session: Session, call: Call) -> Result:
    with session.quietly():
        run_prefixed(session, call["command"])
    return Result()


NOISILY = Command(
    "noisily",
    title="Run with output",
    summary="Shows the output of a command inside quietly or capture.",
    short="n",
    arguments=[Raw("command", "Command", required=True)],
    raw=True,
    needs_data=False,
    examples=["capture noisily display 1 + 1"],
)


def run_noisily(session: Session, call: Call) -> Result:
    command = without_colon(call["command"])
    if not session.is_quiet:
        return run_prefixed(session, command)
    with session.quietly(False):
        if command.startswith("{"):
            return run_prefixed(session, command)
        # The enclosing command's result is discarded, so this one needs a record of its own.
        run_expanded(session, command)
    return Result()


CAPTURE = Command(
    "capture",
    title="Go on after an error",
    summary="Runs a command, or a block in braces, without output, and goes on even if it fails.",
    short="cap",
    arguments=[Raw("command", "Command", required=True)],
    raw=True,
    needs_data=False,
    help="`_rc` is then 0 if all went well, and otherwise the number of the error. `capture noisily` shows "
    "the output and the error. An unknown command is always reported, and Cancel is never captured.",
    examples=["capture drop nothing", "display _rc"],
)


def run_capture(session: Session, call: Call) -> Result:
    noisily = re.match(r":?\s*(?:n|no|noi|nois|noisi|noisil|noisily)\b", call["command"])
    shown = bool(noisily) and not session.is_quiet
    state, committed = session.state, session.committed
    try:
        with session.quietly(not shown):
            result = run_prefixed(session, call["command"])
        code = 0
    except UserError as error:
        if error.code == Code.CANCELLED:
            raise
        # The lines of a block or do-file that ran before the failure stand.
        session.state = state if session.committed is committed else session.committed
        result, code = Result(Note(str(error), "warning")), int(error.code)
    session.update(return_code=code)
    # A command that Intervale lacks would have done something in Stata, so its failure is never hidden.
    return result if shown or code == Code.UNKNOWN_COMMAND else Result()


HANDLERS = {QUIETLY: run_quietly, NOISILY: run_noisily, CAPTURE: run_capture}
