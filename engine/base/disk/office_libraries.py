"""What openpyxl and python-docx get wrong when a disk fails.

openpyxl writes each sheet to a temporary file through lxml, which reports a disk's errors as its own, and
says nothing at all if only the last few thousand bytes are lost.
"""

import errno
import sys
import tempfile
import traceback
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SHEET_PREFIX = "openpyxl."  # The names of those temporary files start with it.
_SHEET_END = b"</worksheet>"


@contextmanager
def library_failures(scratch: Path) -> Iterator[None]:
    """Raise the libraries' disk errors as OSError, and leave none of the data behind."""
    try:
        yield
    except BaseException as error:
        _close_leftovers(error)
        lxml = sys.modules.get("lxml.etree")
        if lxml and isinstance(error, lxml.SerialisationError):
            raise _sheet_failure(getattr(errno, str(error).removeprefix("IO_"), 0)) from error
        raise
    if _has_a_cut_sheet(scratch):
        raise _sheet_failure(0)


def _sheet_failure(number: int) -> OSError:
    return OSError(number, "a sheet could not be written", str(Path(tempfile.gettempdir(), SHEET_PREFIX)))


def _has_a_cut_sheet(path: Path) -> bool:
    with path.open("rb") as file:
        if file.read(4) != b"PK\x03\x04":
            return False
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.filename.startswith("xl/worksheets/sheet"):
                with archive.open(member) as sheet:
                    sheet.seek(max(0, member.file_size - 2 * len(_SHEET_END)))
                    if _SHEET_END not in sheet.read():
                        return True
    return False


def _close_leftovers(error: BaseException) -> None:
    """Stopped halfway, openpyxl and python-docx leave their zip file open, and sheets of data on the disk.

    Neither offers a way to reach them, so they are looked for in the functions that the error ended.
    """
    found = [
        value for frame, _ in traceback.walk_tb(error.__traceback__) for value in frame.f_locals.values()
    ]
    if openpyxl := sys.modules.get("openpyxl"):
        sheets = [sheet for book in found if isinstance(book, openpyxl.Workbook) for sheet in book]
        for sheet in sheets:
            with suppress(Exception):
                sheet.close()
        found += [getattr(sheet, "_writer", None) for sheet in sheets]
    for value in found:
        is_sheet = type(value).__name__ == "WorksheetWriter"
        if is_sheet or (isinstance(value, zipfile.ZipFile) and value.mode != "r"):
            with suppress(Exception):
                value.close()
        if is_sheet:
            with suppress(Exception):
                value.cleanup()
