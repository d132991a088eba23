"""Why a write failed, in a user's words."""

import errno
from contextlib import suppress
from pathlib import Path

from engine.base.disk.office_libraries import SHEET_PREFIX

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your share of the disk (your quota) is full",
    errno.EFBIG: "the file is larger than this disk allows",
    errno.EROFS: "the disk is read-only",
    errno.EIO: "the disk failed or was disconnected",
    errno.ESTALE: "the network drive was disconnected",
}
_WINDOWS_CAUSES = {39: errno.ENOSPC, 223: errno.EFBIG, 1295: errno.EDQUOT}  # Python takes these for EINVAL.


def cause(error: OSError) -> str:
    """The cause of an error, as a clause with no full stop."""
    if isinstance(error, PermissionError):
        return "it is open in another program, or it is read-only"
    return _CAUSES.get(_number(error)) or str(error.strerror or error).rstrip(".")


def explanation(error: OSError, target: Path) -> str:
    """The cause of a failed save, and what to do."""
    unchanged = "Any earlier file of that name is unchanged."
    failed = Path(str(error.filename or target))
    if failed.name.startswith(SHEET_PREFIX):
        trouble = "is full" if _number(error) == errno.ENOSPC else "is full, missing or read-only"
        return (
            f"a workbook is put together in the folder for temporary files, {failed.parent}, which "
            f"{trouble}. Make room there, or choose another kind of file. {unchanged}"
        )
    if isinstance(error, PermissionError):
        return f"{cause(error)}. Close it there, or choose another name."
    if isinstance(error, FileNotFoundError | NotADirectoryError) and not _has_folder(target):
        return "its folder does not exist."
    if _number(error) in (errno.ENOSPC, errno.EDQUOT):
        return f"{cause(error)}. Make room, or choose another disk. {unchanged}"
    if _number(error) in _CAUSES:
        return f"{cause(error)}. Choose another disk. {unchanged}"
    return f"{cause(error)}."


def _number(error: OSError) -> int:
    return _WINDOWS_CAUSES.get(getattr(error, "winerror", 0), error.errno or 0)


def _has_folder(path: Path) -> bool:
    with suppress(OSError):  # The working folder may itself be gone.
        return path.absolute().parent.is_dir()
    return False
