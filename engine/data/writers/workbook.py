"""An .xlsx workbook of one sheet."""

import re
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.data.spreadsheets import LONGEST_SHEET_NAME, MOST_COLUMNS, MOST_ROWS, add_sheet, fitted, put_text
from engine.data.writers.cautions import export_cautions
from engine.data.writers.values import Value, WriteOptions, as_text, headings, plain_values
from engine.errors import Code, UserError

_BLOCK_CELLS = 10_000
_FIRST_SAFE_DAY = date(1900, 3, 1).toordinal()  # Excel has no days before 1900, and miscounts that February.


def write_workbook(data: Dataset, path: Path, options: WriteOptions, monitor: Monitor) -> list[str]:
    _check(data, options)
    book = Workbook(write_only=True)
    sheet = add_sheet(book, options.sheet)
    try:
        _start(sheet, data, options)
        step = max(1, _BLOCK_CELLS // max(1, len(data.columns)))
        for start in range(0, len(data), step):
            monitor.progress(start, len(data))
            block = [
                plain_values(data, column, slice(start, start + step), options) for column in data.columns
            ]
            for row in zip(*block, strict=True):
                sheet.append([_cell(sheet, value) for value in row])
        book.save(path)
    except BaseException:
        with suppress(Exception):
            sheet.close()  # Otherwise the library complains when its unfinished stream is collected.
        raise
    return export_cautions(data, options, in_sheet=True)


def _check(data: Dataset, options: WriteOptions) -> None:
    if len(data) + bool(options.header) > MOST_ROWS or len(data.columns) > MOST_COLUMNS:
        size = f"{MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns"
        raise UserError(f"A sheet holds at most {size}. Use export delimited or save.", Code.TOO_LARGE)
    is_too_long = fitted(options.sheet, LONGEST_SHEET_NAME) != options.sheet
    if is_too_long or not re.fullmatch(r"(?!')[^\\/?*\[\]:\x00-\x1f]+(?<!')", options.sheet):
        raise UserError(r"A sheet's name has 1 to 31 characters, and none of \ / ? * [ ] :", field="sheet")


def _start(sheet: Any, data: Dataset, options: WriteOptions) -> None:
    names = headings(data, options)
    for number, (name, column) in enumerate(zip(names, data.columns, strict=True), 1):
        shown = [
            as_text(v) for v in plain_values(data, column, slice(100), options) if not isinstance(v, float)
        ]
        sheet.column_dimensions[get_column_letter(number)].width = min(
            50, 2 + max(9, len(name), *map(len, shown))
        )
    if options.header:
        sheet.freeze_panes = "A2"
        cells = [_cell(sheet, text) for text in names]
        for cell in cells:
            cell.font = Font(name="Calibri", size=11, bold=True)
        sheet.append(cells)


def _cell(sheet: Any, value: Value) -> Any:
    if isinstance(value, date) and value.toordinal() < _FIRST_SAFE_DAY:
        value = as_text(value)
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet)
        put_text(cell, value)
        return cell
    if isinstance(value, date):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
        return cell
    if value is None or float(f"{value:.16g}") == value:
        return value
    cell = WriteOnlyCell(sheet, repr(value))  # The library writes 16 digits, and a double can need 17.
    cell.data_type = "n"
    return cell
