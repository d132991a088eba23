"""cd and pwd."""

import os
from pathlib import Path

from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import File
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

CD = Command(
    "cd",
    title="Change the working folder",
    summary="Sets the folder in which files are found and saved when their names give none.",
    needs_data=False,
    arguments=[File("folder", "Folder", help="Without one, the working folder is shown.")],
    examples=['cd "."'],
)


def run_cd(session: Session, call: Call) -> Result:
    try:
        os.chdir(call["folder"] or ".")
        return Result(Note(str(Path.cwd()), "text"))
    except (OSError, ValueError) as error:
        reason = "you may not open it" if isinstance(error, PermissionError) else "there is no such folder"
        raise UserError(
            f"Cannot change to {call['folder']}: {reason}.", Code.FILE_NOT_FOUND, field="folder"
        ) from None


PWD = Command(
    "pwd",
    title="Show the working folder",
    summary="Shows the folder in which files are found and saved when their names give none.",
    needs_data=False,
    examples=["pwd"],
)


def run_pwd(session: Session, call: Call) -> Result:
    try:
        return Result(Note(str(Path.cwd()), "text"))
    except FileNotFoundError:
        raise UserError("The working folder is gone. Choose another with cd.", Code.FILE_NOT_FOUND) from None


HANDLERS = {CD: run_cd, PWD: run_pwd}
