"""Reading data files. A file's content decides its format, because names often mislead."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from xml.parsers.expat import ExpatError

from engine.base.files import existing_file
from engine.base.monitor import SILENT, Monitor
from engine.data.dataset import Dataset
from engine.data.limits import check_bytes
from engine.data.readers.options import Loaded, ReadOptions, unreadable
from engine.errors import Code, UserError

__all__ = ["FILE_KINDS", "Loaded", "ReadOptions", "file_format", "read_dataset", "read_file"]

TEXT_FILES = {".csv": "Comma-separated text", ".tsv": "Tab-separated text", ".txt": "Text"}
WORKBOOKS = {
    ".xlsx": "Excel workbook",
    ".xlsm": "Excel workbook with macros",
    ".xls": "Excel 97-2003 workbook",
    ".ods": "OpenDocument spreadsheet",
}
SPSS_FILES = {".sav": "SPSS dataset", ".zsav": "Compressed SPSS dataset"}
SAS_FILES = {".sas7bdat": "SAS dataset", ".xpt": "SAS transport file"}
FILE_KINDS = {".dta": "Stata dataset"} | TEXT_FILES | WORKBOOKS | SPSS_FILES | SAS_FILES

_SIGNATURES = {
    b"<stata_dta>": "stata",
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"$FL2": "spss",
    b"$FL3": "spss",
    bytes(12) + b"\xc2\xea\x81\x60": "sas",
    b"HEADER RECORD*******LIB": "xport",
}
_NEVER_TEXT = (".dta", ".xlsx", ".xlsm", ".ods", *SPSS_FILES, *SAS_FILES)
_DAMAGE = (
    ValueError,
    LookupError,
    EOFError,
    OverflowError,
    SyntaxError,
    ExpatError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_dataset(path: Path, monitor: Monitor = SILENT) -> Dataset:
    return read_file(path, ReadOptions(), monitor).data


def read_file(path: Path, options: ReadOptions, monitor: Monitor = SILENT) -> Loaded:
    kind = file_format(path)
    # Each reader is imported when it is needed, which keeps its library out of start-up.
    with explained(path):
        if kind == "text":
            from engine.data.readers.delimited import read_delimited

            loaded = read_delimited(path, options, monitor)
        elif kind == "workbook":
            from engine.data.readers.workbook import read_workbook

            loaded = read_workbook(path, options, monitor)
        elif kind == "stata":
            from engine.data.readers.stata import read_stata

            loaded = read_stata(path, options, monitor)
        else:
            from engine.data.readers.spss_sas import read_spss_sas

            loaded = read_spss_sas(path, kind, options, monitor)
    return replace(loaded, data=replace(loaded.data, source=str(path.resolve())))


def file_format(path: Path) -> str:
    """The file's format: "text", "workbook", "stata", "spss", "sas" or "xport"."""
    with explained(path), existing_file(path).open("rb") as file:
        check_bytes(path.stat().st_size)
        start = file.read(64)
        if not start:
            raise unreadable("It is empty.")
        for signature, kind in _SIGNATURES.items():
            if start.startswith(signature):
                return kind
        # The release, the byte order (which 102 leaves at zero) and the kind of file.
        if (102 <= start[0] <= 115 and start[1:3] in (b"\x01\x01", b"\x02\x01")) or start[:4] == b"f\0\x01\0":
            return "stata"
        if path.suffix.lower() in _NEVER_TEXT:
            kind = FILE_KINDS[path.suffix.lower()]
            raise unreadable(f"Its name says {kind}, but its content is something else. It may be damaged.")
        return "text"


@contextmanager
def explained(path: Path) -> Iterator[None]:
    start = f"{path.name} cannot be read."
    try:
        yield
    except UserError as error:
        if error.code == Code.FILE_UNREADABLE:
            error.args = (f"{start} {error}",)
        raise
    except PermissionError:
        raise unreadable(
            f"{start} It is open in another program, or you may not read it. Close it there, and try again."
        ) from None
    except OSError as error:
        raise unreadable(f"{start} {error.strerror or error}.") from error
    except (*_DAMAGE, NotImplementedError, RuntimeError) as error:
        raise unreadable(f"{start} It is damaged or incomplete ({str(error).rstrip('.')}).") from error
