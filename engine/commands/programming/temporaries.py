"""tempvar, tempname and tempfile."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from engine.base.disk.failures import cause
from engine.commands.programming.macros import set_macro
from engine.data.editing import dropped
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.runtime.state import State
from engine.session import Session

LOCALS = Raw("locals", "Names of local macros", required=True)


TEMPVAR = Command(
    "tempvar",
    title="Temporary names",
    summary="Puts an unused name in each of some local macros, for a variable that is needed only briefly.",
    aliases=("tempname",),
    arguments=[LOCALS],
    needs_data=False,
    help="`tempname` does the same, for a scalar, matrix, frame or stored model. Whatever has the name is "
    "dropped when the file that `do` runs comes to an end.",
    examples=["example ascites, clear", "tempvar old", "generate `old' = age > 60", "count if `old'"],
)


def run_tempvar(session: Session, call: Call) -> Result:
    return _assign_temporaries(session, call["locals"], _unused_names(session.state))


TEMPFILE = Command(
    "tempfile",
    title="Temporary files",
    summary="Puts the name of an unused file in each of some local macros.",
    arguments=[LOCALS],
    needs_data=False,
    help="The file is deleted when the file that `do` runs comes to an end, or else when Intervale closes. "
    "Put the macro in quotation marks, since the folder's name may have blanks.",
    examples=["example ascites, clear", "tempfile copy", 'save "`copy\'"', 'append using "`copy\'"'],
)


def run_tempfile(session: Session, call: Call) -> Result:
    return _assign_temporaries(session, call["locals"], _unused_files())


def _assign_temporaries(session: Session, names: str, fresh: Iterator[str]) -> Result:
    for name in names.split():
        if not re.fullmatch(r"\w{1,32}", name):
            raise UserError(f"{name} cannot name a macro. Use up to 32 letters, digits and underscores.")
        temporary = next(fresh)
        set_macro(session, name, temporary)
        session.update(temporaries=(*session.state.temporaries, temporary))
    return Result()


def _unused_names(state: State) -> Iterator[str]:
    taken = {*state.temporaries, *state.macros.values(), *state.frames}
    taken |= {*state.named_values, *state.stored_estimates}
    taken |= {name for data in state.frames.values() for name in data.names}
    return (name for number in count() if (name := f"__{number:06}") not in taken)


def _unused_files() -> Iterator[str]:
    # The system clears out old temporary files, even of a live program.
    if not Path(_folder().name).is_dir():
        _folder().cleanup()
        _folder.cache_clear()
    return (Path(_folder().name, uuid4().hex).as_posix() for _ in count())


@cache
def _folder() -> "TemporaryDirectory[str]":
    """The folder of temporary files. Only its owner can enter it. It is removed when the program ends."""
    try:
        return TemporaryDirectory(prefix="intervale-", ignore_cleanup_errors=True)
    except OSError as error:
        place = f" in {Path(error.filename).parent}" if error.filename else ""
        message = f"No folder for temporary files could be made{place}: {cause(error)}."
        raise UserError(message, Code.FILE_NOT_WRITABLE) from None


def without_temporaries(state: State, kept: tuple[str, ...]) -> State:
    """Remove all but `kept`. Data whose only file was a temporary one count as unsaved again."""
    gone = set(state.temporaries) - set(kept)
    if not gone:
        return state
    files = {Path(name).name: Path(name) for name in gone if "/" in name}
    for stem, path in files.items():
        for written in path.parent.glob(f"{stem}*"):
            with suppress(OSError):
                written.unlink()
    frames, changed = {}, set(state.changed_frames)
    for name, data in state.frames.items():
        if name not in gone or name == state.frame:
            frames[name] = dropped(data, gone) if gone.intersection(data.names) else data
            if Path(data.source).stem in files:
                frames[name] = replace(frames[name], source="")
                changed.add(name)
    return replace(
        state,
        frames=frames,
        changed_frames=frozenset(changed.intersection(frames)),
        named_values={name: value for name, value in state.named_values.items() if name not in gone},
        stored_estimates={name: fit for name, fit in state.stored_estimates.items() if name not in gone},
        temporaries=kept,
    )


HANDLERS = {TEMPVAR: run_tempvar, TEMPFILE: run_tempfile}
