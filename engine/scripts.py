"""Reading and running do-files, and the blocks inside them."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from engine.base.files import existing_file
from engine.errors import Code, UserError
from engine.language.scanning import without_macros
from engine.language.script import commands_in, waits_for_macros
from engine.output.result import Result
from engine.runtime.state import State
from engine.session import Session

LARGEST_SCRIPT = 50_000_000


def decode_script(content: bytes) -> str:
    """UTF-8, or UTF-16 with its mark, or else the Western Windows code page."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    if "\0" in text:
        raise UserError("This is not a do-file: it does not hold plain text.", Code.FILE_UNREADABLE)
    return text


def read_script(path: Path) -> str:
    try:
        if existing_file(path).stat().st_size > LARGEST_SCRIPT:
            raise UserError(f"{path.name} is too large for a do-file.", Code.TOO_LARGE)
        return decode_script(path.read_bytes())
    except OSError as error:
        raise UserError(f"{path} could not be read: {error.strerror}.", Code.FILE_UNREADABLE) from error


def run_script(session: Session, script: str, name: str) -> None:
    """Run each command until the end or `exit`. An error says where it arose."""
    for number, line in commands_in(script):
        try:
            session.run_line(line)
            if session.jump in ("break", "continue"):
                raise UserError("continue can be used only inside a loop.")
        except UserError as error:
            if error.code == Code.CANCELLED:
                raise
            raise UserError(f"{name}, line {number}: {error}", error.code, offer=error.offer) from None
        if session.jump:
            break
    session.jump = ""


def split_block(text: str) -> tuple[str, str]:
    """What comes before the opening brace, and the lines between the braces."""
    head, _, rest = text.partition("\n")
    if not head.endswith("{") or not rest.endswith("}"):
        raise UserError("End the line with {, put the commands below it, and close with } on its own line.")
    return head[:-1].strip(), rest[:-1]


def run_block(session: Session, body: str) -> None:
    for _, line in commands_in(body):
        run_expanded(session, session.expand(line))
        if session.jump:
            break


def run_expanded(session: Session, command: str) -> None:
    """Run and record a command whose macros are in already, so that its record shows what really ran."""
    head, line_end, body = command.partition("\n")
    session.run_line(command if waits_for_macros(command) else without_macros(head) + line_end + body)


def run_prefixed(session: Session, text: str) -> Result:
    """Run what follows a prefix such as quietly: one command, or a block."""
    command = without_colon(text)
    if not command.startswith("{"):
        return session.execute(command)
    run_block(session, split_block(command)[1])
    return Result()


def without_colon(text: str) -> str:
    command = re.sub(r"^\s*:?\s*", "", text)
    if not command:
        raise UserError("A command must follow the prefix.")
    return command


@contextmanager
def afterwards(session: Session, tidy: Callable[[State], State]) -> Iterator[None]:
    """Undo a passing change however the work ends, even if lines inside it were committed meanwhile."""
    committed = session.committed
    try:
        yield
    finally:
        session.state = tidy(session.state)
        if session.committed is not committed:
            session.committed = tidy(session.committed)


def with_preserved_data(state: State) -> State:
    """The data as `preserve` kept them, in the frame that they came from."""
    if (kept := state.preserved) is None:
        return state
    changed = state.changed_frames | {kept.frame} if kept.was_changed else state.changed_frames - {kept.frame}
    return replace(
        state, frames={**state.frames, kept.frame: kept.data}, changed_frames=changed, work=kept.work
    )
