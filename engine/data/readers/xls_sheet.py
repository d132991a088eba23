"""A look inside an .xls file, for what the reading library leaves out."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO
from typing import Any

import xlrd

from engine.base.monitor import Monitor
from engine.data.readers.findings import SheetDetails, format_kind

# The other library may well read a file that this one finds fault with.
_FAULTS = (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError, LookupError, ValueError)


def is_encrypted(content: bytes) -> bool:
    """A protected .xlsx file is wrapped in the container of an .xls file."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        return True
    try:
        with _book(content):
            return False
    except _FAULTS as error:
        return "encrypted" in str(error)


def inspect_sheet(content: bytes, name: str, monitor: Monitor) -> SheetDetails:
    found = SheetDetails()
    try:
        with _book(content) as book:
            found.counts_from_1904 = bool(book.datemode)
            sheet, keys = book.sheet_by_name(name), [style.format_key for style in book.xf_list]
            looks = [format_kind(key, book.format_map[key].format_str) for key in keys]
            found.has_hidden_rows = any(row.hidden for row in sheet.rowinfo_map.values())
            for row in range(sheet.nrows):
                monitor.check()
                for column, (kind, value) in enumerate(
                    zip(sheet.row_types(row), sheet.row_values(row), strict=True)
                ):
                    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                        found.add_number((row, column), value, looks[sheet.cell_xf_index(row, column)])
                    elif kind == xlrd.XL_CELL_ERROR:
                        found.errors[row, column] = xlrd.error_text_from_code[value]
    except _FAULTS:
        pass
    return found


@contextmanager
def _book(content: bytes) -> Iterator[Any]:
    settings = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": StringIO()}
    with xlrd.open_workbook(file_contents=content, **settings) as book:
        yield book
