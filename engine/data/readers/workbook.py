"""Workbooks: .xlsx, .xls and .ods."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import IO
from zipfile import ZipFile

import python_calamine as calamine

from engine.base.monitor import SILENT, Monitor
from engine.data import limits
from engine.data.readers import packed, xlsx_sheet
from engine.data.readers.findings import Place, SheetDetails
from engine.data.readers.layout import column_letters
from engine.data.readers.options import Loaded, ReadOptions, Report, unreadable
from engine.data.readers.sheet import Sheet
from engine.data.readers.table import read_table
from engine.data.readers.xlsx_package import TEXTS, in_usual_layout
from engine.data.spreadsheets import unescaped
from engine.errors import Code, UserError, listed, suggest

Inspector = Callable[[str], SheetDetails]  # Given the name of a sheet.
_PROTECTED = (
    "It is protected by a password. Open it in your spreadsheet program, and save a copy without one."
)


def read_workbook(path: Path, options: ReadOptions, monitor: Monitor) -> Loaded:
    report = Report(options.preview)
    with _library_errors(), ExitStack() as stack:
        book, inspect = _opened(path, stack, monitor)
        sheets = _worksheets(book)
        sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
        stored = {unescaped(sheet.name): sheet.name for sheet in sheets}  # The library unescapes only cells.
        names = list(stored)

        def load(name: str) -> Sheet:
            findings = inspect(stored[name])  # First, since it refuses a sheet that is too large to lay out.
            return Sheet(name, book.get_sheet_by_name(stored[name]), findings, options.header, monitor)

        sheet = load(_named(options.sheet, names)) if options.sheet else _first_table(map(load, names))
    if len(names) > 1 and not options.sheet:
        others = listed([f'"{name}"' for name in names if name != sheet.name])
        report.note(f'The sheet "{sheet.name}" was read. The workbook also has {others}; sheet() chooses.')
    _describe(sheet, report)
    loaded = read_table(sheet, options, report, monitor)
    return replace(loaded, sheets=tuple(names), detected=replace(loaded.detected, sheet=sheet.name))


def sheet_names(path: Path) -> list[str]:
    with _library_errors(), ExitStack() as stack:
        return [unescaped(sheet.name) for sheet in _worksheets(_opened(path, stack, SILENT)[0])]


def _worksheets(book: calamine.CalamineWorkbook) -> list[calamine.SheetMetadata]:
    return [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]


def _opened(path: Path, stack: ExitStack, monitor: Monitor) -> tuple[calamine.CalamineWorkbook, Inspector]:
    file, inspect = _prepared(path, stack, monitor)
    file.seek(0)
    # From the open file, so that the content decides the format and the name does not.
    return calamine.CalamineWorkbook.from_filelike(file), inspect


def _prepared(path: Path, stack: ExitStack, monitor: Monitor) -> tuple[IO[bytes], Inspector]:
    """The file as the library can read it, and what finds the rest of a sheet's content."""
    file = stack.enter_context(path.open("rb"))
    if file.read(2) != b"PK":
        from engine.data.readers import xls_sheet

        content = path.read_bytes()
        if xls_sheet.is_encrypted(content):
            raise unreadable(_PROTECTED)
        return file, partial(xls_sheet.inspect_sheet, content, monitor=monitor)
    archive = stack.enter_context(ZipFile(path))
    limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
    if packed.is_encrypted(archive):
        raise unreadable(_PROTECTED)
    if "content.xml" in archive.namelist():
        return file, packed.inspect_open_document(archive, monitor).__getitem__
    if copy := in_usual_layout(archive, monitor):
        archive = stack.enter_context(ZipFile(copy))
    elif TEXTS in archive.namelist():
        for _ in packed.pieces(archive, TEXTS, monitor):  # Fails if the stated size is not true.
            pass
    return copy or file, partial(xlsx_sheet.inspect_sheet, archive, monitor=monitor)


def _named(wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().lower() in (wanted.strip().lower(), unescaped(wanted).strip().lower()):
            return name
    message = f'There is no sheet "{wanted}". The workbook has {listed(names)}.{suggest(wanted, names)}'
    raise UserError(message, Code.FILE_NOT_FOUND, field="sheet")


def _first_table(sheets: Iterator[Sheet]) -> Sheet:
    fallback = None
    for sheet in sheets:
        table_score = sheet.table_score()
        if table_score == 2:
            return sheet
        fallback = fallback or (sheet if table_score else None)
    if fallback is None:
        raise unreadable("All its sheets are empty.")
    return fallback


def _describe(sheet: Sheet, report: Report) -> None:
    if sheet.findings.has_hidden_rows:
        report.note("Rows that are hidden or filtered out in the sheet were read too.")
    if (row := sheet.joined_row) is not None:
        report.note(f"The headings in rows {row + 1} and {row + 2} were joined.")
    if sheet.merged:
        report.note(
            "A cell that is merged over several rows gives its value to each: {}.",
            *map(_address, sheet.merged),
        )
    if sheet.findings.uncalculated:
        # LibreOffice keeps stored zeros unless it is told to recalculate.
        report.warn(
            f"The formulas in {listed(_ranges(sheet.findings.uncalculated))} have never been calculated, and "
            "were read as missing. Open the workbook in Excel and save it. In LibreOffice, choose Data > "
            "Calculate > Recalculate Hard before you save."
        )


def _address(place: Place) -> str:
    return f"{column_letters(place[1] + 1)}{place[0] + 1}"


def _ranges(places: list[Place]) -> list[str]:
    """The cells' addresses, with ranges such as C2:C40 for those that follow each other down a column."""
    downwards = enumerate(sorted(places, key=lambda place: place[::-1]))
    runs = ([p for _, p in run] for _, run in groupby(downwards, lambda at: (at[1][1], at[1][0] - at[0])))
    return [":".join(map(_address, dict.fromkeys((run[0], run[-1])))) for run in runs]


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        yield
    except calamine.PasswordError:
        raise unreadable(_PROTECTED) from None
    except (calamine.CalamineError, StopIteration) as error:
        raise ValueError(str(error) or "a part of it is missing") from None
    except BaseException as error:
        # The library's own faults; the class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise ValueError("its content is not as a workbook's should be") from None
