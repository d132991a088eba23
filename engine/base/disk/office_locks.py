"""The files that Word, Excel and LibreOffice keep beside a document while it is open."""

import os
from pathlib import Path

from engine.errors import Code, UserError, listed

_WORD_SUFFIXES = (".doc", ".docx", ".docm", ".odt", ".rtf")


def check_not_open(path: Path) -> None:
    """Refuse a file that an office program has marked as open.

    Windows locks an open file itself, so there a marker that a crash left would only be in the way.
    """
    if os.name == "nt":
        return
    own = (f".~lock.{path.name}#", _owner_file(path))
    # In case some version of Word counts differently. These are believed if no other document explains them.
    possible = [f"~${path.name}"]
    if _dropped_letters(path):
        possible.append(f"~${path.name[2:]}")
    for marker in (*own, *possible):
        if not os.path.lexists(path.with_name(marker)):
            continue
        others = _documents_marked_by(marker, path)
        if marker in own or not others:
            either = f" Word marks {listed(others)} in the same way, so close that too." if others else ""
            raise UserError(
                f"{path} could not be written: it is open in another program. Close it there, or choose "
                f"another name.{either} If it is not open, delete the hidden file {marker} beside it.",
                Code.FILE_NOT_WRITABLE,
            )


def _owner_file(path: Path) -> str:
    return f"~${path.name[_dropped_letters(path) :]}"


def _dropped_letters(path: Path) -> int:
    """Word drops one letter from a name of seven, and two from a longer one. Excel drops none."""
    return min(2, max(0, len(path.stem) - 6)) if path.suffix.lower() in _WORD_SUFFIXES else 0


def _documents_marked_by(marker: str, path: Path) -> list[str]:
    """The documents other than `path` whose marker would have this name."""
    names = {other.name for other in path.parent.iterdir() if _owner_file(other) == marker} - {marker}
    # macOS finds a file whatever the case of its letters.
    return sorted(name for name in names if name.lower() != path.name.lower())
