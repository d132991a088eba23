"""Telling whether a file is still the version that was read or written."""

import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

BLOCK_BYTES = 1 << 20


class Stamp(NamedTuple):
    size: int
    changed_at: int  # In nanoseconds.
    checksum: int | None = None


UNSEEN = Stamp(-1, -1)  # Stands for a version that no file has.


def stamp_of(path: Path, *, thorough: bool = False) -> Stamp | None:
    """The file's stamp, or None if it cannot be found.

    A `thorough` stamp has a checksum, and so still matches when only the file's time has changed.
    """
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return Stamp(status.st_size, status.st_mtime_ns, _checksum(path) if thorough else None)


def is_intact(path: Path, stamp: Stamp | None) -> bool:
    now = stamp_of(path)
    if not now or not stamp or now.size != stamp.size:
        return False
    return now.changed_at == stamp.changed_at or (
        stamp.checksum is not None and stamp.checksum == _checksum(path)
    )


def has_changed(path: Path, stamp: Stamp | None) -> bool:
    """Whether writing to `path` would destroy a version other than the stamped one."""
    return stamp_of(path) is not None and not is_intact(path, stamp)


def _checksum(path: Path) -> int | None:
    with suppress(OSError), path.open("rb") as file:
        total = 0
        while block := file.read(BLOCK_BYTES):
            total = zlib.crc32(block, total)
        return total
    return None
