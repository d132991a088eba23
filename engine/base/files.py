"""Finding the files that commands read, and writing files so that a failure loses nothing."""

import os
import shutil
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from engine.base.disk import posix, windows
from engine.base.disk.failures import explanation
from engine.base.disk.office_libraries import library_failures
from engine.base.disk.office_locks import check_not_open
from engine.errors import Code, UserError

ABANDONED_AFTER = 3600  # Seconds without a write. A younger scratch file may be another program's.
_system = windows if os.name == "nt" else posix
_write_listener: ContextVar[Callable[[Path], None]] = ContextVar("write_listener", default=lambda path: None)


def path_from(name: str) -> Path:
    """The path of a typed name. A backslash separates folders on any system, unless a real name has one."""
    path = Path(name).expanduser()
    if not path.is_absolute() and path.parts[:1] != ("..",):
        _require_working_folder()
    named = path if "\\" in path.name else path.parent
    return path if os.path.lexists(named) else Path(name.replace("\\", "/")).expanduser()


def _require_working_folder() -> None:
    try:
        Path.cwd()
    except FileNotFoundError:
        raise UserError("The working folder is gone. Choose another with cd.", Code.FILE_NOT_FOUND) from None


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  # Path.is_file raises on a name that is too long.


def existing_file(path: Path) -> Path:
    if not is_file(path):
        raise UserError(f"There is no file {path}.", Code.FILE_NOT_FOUND)
    return path


@contextmanager
def atomic_write(path: Path, *, replace: bool) -> Iterator[Path]:
    """Give a scratch path to write to. It takes the place of `path` only once it is whole and on disk.

    A file that is replaced keeps its access, and the scratch file is never more open. So write into the
    scratch file, and do not delete it or rename another over it.
    """
    try:
        target = Path(os.path.realpath(path))
        # The target's own name could make the scratch name too long.
        prefix = f".{zlib.crc32(os.fsencode(target.name)):08x}"
        scratch = target.parent / f"{prefix}{uuid.uuid4().hex[:8]}.part{target.suffix}"
        _check_replaceable(target, replace)
        try:
            _create(scratch, target, path)
            with library_failures(scratch):
                yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            _check_replaceable(target, replace)  # A long write leaves time to make the file, or to open it.
            _put_in_place(scratch, target)
        finally:
            with suppress(OSError):
                scratch.unlink()
        _write_listener.get()(path)
        _remove_abandoned(target.parent, prefix)
    except OSError as error:
        message = f"{path} could not be written: {explanation(error, path)}"
        raise UserError(message, Code.FILE_NOT_WRITABLE) from error


@contextmanager
def reporting_writes(listener: Callable[[Path], None]) -> Iterator[None]:
    """Tell `listener` of each file that this thread puts in place."""
    token = _write_listener.set(listener)
    try:
        yield
    finally:
        _write_listener.reset(token)


def copy_file(source: Path, copy: Path) -> None:
    """Make a new file that has the source's content, time of change and access."""
    with atomic_write(copy, replace=False) as scratch:
        scratch.unlink()
        _system.create_guarded(scratch, source)
        shutil.copyfile(source, scratch)
        with suppress(OSError):
            os.utime(scratch, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))
        if _system is posix:
            posix.copy_access(source, scratch)


def _create(scratch: Path, target: Path, path: Path) -> None:
    try:
        if target.exists():
            _system.create_guarded(scratch, target)
        else:
            scratch.touch()
    except PermissionError as error:
        if isinstance(error, windows.TargetDenied):
            raise
        message = f"{path} could not be written: its folder is read-only. Choose another folder."
        raise UserError(message, Code.FILE_NOT_WRITABLE) from None


def _put_in_place(scratch: Path, target: Path) -> None:
    """Move the scratch file over the target, with retries.

    On Windows a virus scanner or OneDrive holds a new file for a moment, and it cannot be renamed then.
    """
    move = _system.replace if target.exists() else os.replace
    for pause in (0.02, 0.1, 0.3, 0.6):
        with suppress(PermissionError):
            move(scratch, target)
            return
        time.sleep(pause)
    move(scratch, target)


def _remove_abandoned(folder: Path, prefix: str) -> None:
    """Remove the scratch files of this target that a killed process left."""
    with suppress(OSError):
        for scratch in folder.glob(f"{prefix}{'[0-9a-f]' * 8}.part*"):
            if time.time() - scratch.stat().st_mtime > ABANDONED_AFTER:
                scratch.unlink()


def _check_replaceable(path: Path, replace: bool) -> None:
    if not path.exists():
        return
    if not replace:
        raise UserError(
            f"{path.name} exists already. Choose another name, or use the replace option to overwrite it.",
            Code.FILE_EXISTS,
            field="replace",
        )
    if not path.is_file():
        raise OSError("it is a folder or a device, not a file. Choose another name")
    if not os.access(path, os.W_OK):
        raise PermissionError
    check_not_open(path)
