"""Results as an Excel workbook: a sheet for each analysis, ruled as a journal rules its tables."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from engine import VERSION
from engine.data.spreadsheets import (
    LONGEST_SHEET_NAME,
    LONGEST_TEXT,
    MOST_COLUMNS,
    MOST_ROWS,
    add_sheet,
    fitted,
)
from engine.errors import Code, UserError, listed
from engine.output.figure import Figure
from engine.output.layout import heading_spans, note_text, printable
from engine.output.painter import Painter, default_painter
from engine.output.plotted_values import plotted_values, point_count
from engine.output.result import Block, Entry, Note, is_warning, warning
from engine.output.table import Facts, Number, Table, cell_text
from engine.output.xlsx_cells import Picture, put

# Widths are in characters, heights in points and pictures in pixels, as Excel has them.
_NARROWEST, _WIDEST, _NARROWEST_PROSE = 10, 60, 60
_LINE_HEIGHT, _ROW_PIXELS, _PICTURE_WIDTH = 15, 20, 624

_PLAIN, _BOLD, _TITLE = Font("Calibri", 11), Font("Calibri", 11, bold=True), Font("Calibri", 14, bold=True)
_QUIET, _WARNING = Font("Calibri", 10, color="555555"), Font("Calibri", 11, bold=True, color="A63603")
_THIN, _THICK = Side("thin"), Side("medium")


def write_workbook(
    entries: Sequence[Entry],
    path: Path,
    painter: Painter | None = None,
    check: Callable[[], None] = lambda: None,
) -> None:
    """Write straight to `path`; callers wrap this in atomic_write. `check` may raise, to cancel."""
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = f"Intervale {VERSION}"
    for number, entry in enumerate(entries, 1):
        sheet = _Sheet(add_sheet(book, sheet_name(number, entry.title)), check)
        sheet.add_entry(entry, painter or default_painter)
    book.save(path)


def sheet_name(number: int, title: str) -> str:
    """Its number makes it unique. Excel forbids some signs, and counts the length in UTF-16."""
    name = " ".join(re.sub(r"[\[\]:*?/\\]", " ", f"{number} {printable(title)}").split())
    cut = fitted(name, LONGEST_SHEET_NAME)
    if cut != name and name[len(cut)] != " " and cut.count(" ") > 1:
        cut = cut.rpartition(" ")[0]
    return cut.rstrip("' ")


class _Sheet:
    def __init__(self, sheet: Worksheet, check: Callable[[], None]) -> None:
        self.sheet, self.check = sheet, check
        self.row = 1
        self.widths: dict[int, float] = defaultdict(lambda: _NARROWEST)
        self.prose: list[tuple[int, str]] = []  # Rows whose text is wrapped once the widths are known.
        self.styles: dict[object, object] = {}
        self.cut: list[str] = []  # The cells whose text was too long.

    def add_entry(self, entry: Entry, painter: Painter) -> None:
        self._line(entry.title, _TITLE)
        self._paragraph(entry.command, _QUIET)
        self.row += 1
        top = self.row
        for block in entry.blocks:
            self._block(block)
        figures = [block for block in entry.blocks if isinstance(block, Figure)]
        for figure in figures:
            self._values(figure, entry)
        if self.cut:
            text = f"A cell holds {LONGEST_TEXT:,} characters, so the text in {listed(self.cut)} was cut."
            self._block(warning(text))
        column = get_column_letter(self._fit_columns() + 2)
        for figure in figures:
            self.check()
            picture = Picture(painter(figure, "png", None), _PICTURE_WIDTH)
            self.sheet.add_image(picture, f"{column}{top}")
            top += math.ceil(picture.height / _ROW_PIXELS) + 1
        self.sheet.sheet_view.showGridLines = False
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.page_setup.orientation = "landscape" if figures else "portrait"

    def _block(self, block: Block) -> None:
        match block:
            case Table():
                self._table(block)
            case Facts():
                self._facts(block)
            case Note():
                self._paragraph(note_text(block), _WARNING if block.kind == "warning" else _PLAIN)
            case _:
                return
        self.row += 1

    def _values(self, figure: Figure, entry: Entry) -> None:
        if figure.caution and not any(map(is_warning, entry.blocks)):
            self._block(warning(figure.caution))
        if self.row + point_count(figure) > MOST_ROWS - 1_000:
            self._block(warning(f"The {point_count(figure):,} plotted values are too many for a sheet."))
            return
        for table in plotted_values(figure):
            self._block(table)

    def _facts(self, facts: Facts) -> None:
        self._line(facts.title, _BOLD)
        for label, content in facts.resolved():
            self._cell(1, label)
            # Text runs on over the empty cells beside it, but a number needs the room.
            self._cell(2, content, widens=isinstance(content, Number))
            self.row += 1

    def _table(self, table: Table) -> None:
        last_row = self.row + len(table.rows) + len(table.footnotes) + 3
        if last_row > MOST_ROWS or len(table.headings) > MOST_COLUMNS:
            raise UserError("A table is too large for an Excel sheet. Export fewer rows.", Code.TOO_LARGE)
        sides = ["right" if table.is_numeric(j) else "left" for j in range(len(table.headings))]
        self._line(table.title, _BOLD)
        self._headings(table, sides)
        for i, (row, contents) in enumerate(zip(table.rows, table.resolved(), strict=True), 1):
            self.check()
            font = _BOLD if row.style == "section" else _PLAIN
            rules = (_THIN if row.style == "total" else None, _THICK if i == len(table.rows) else None)
            for j, content in enumerate(contents):
                # Text that follows numbers would touch them.
                indent = row.indent if j == 0 else int(sides[j - 1 : j + 1] == ["right", "left"])
                self._cell(j + 1, content, font, sides[j], indent, rules)
            self.row += 1
        for footnote in table.footnotes:
            self._paragraph(footnote, _QUIET)

    def _headings(self, table: Table, sides: list[str]) -> None:
        spans = heading_spans(table)
        for text, first, count in spans:
            for j in range(first, first + count):
                rules = (_THICK, _THIN if text else None)
                side = "center" if count > 1 else sides[j]
                self._cell(j + 1, text if j == first else None, _BOLD, side, rules=rules, widens=False)
                self.widths[j + 1] = max(self.widths[j + 1], min((len(text) + 3) / count, _WIDEST))
            if text and count > 1:
                self.sheet.merge_cells(None, self.row, first + 1, self.row, first + count)
        self.row += bool(spans)
        for j, heading in enumerate(table.headings):
            indent = int(j > 0 and sides[j - 1 : j + 1] == ["right", "left"])
            self._cell(j + 1, heading.text, _BOLD, sides[j], indent, (None if spans else _THICK, _THIN))
        self.row += 1

    def _cell(
        self,
        column: int,
        content: str | Number | None,
        font: Font = _PLAIN,
        side: str = "left",
        indent: int = 0,
        rules: tuple[Side | None, Side | None] = (None, None),
        *,
        widens: bool = True,
    ) -> Cell:
        cell = self.sheet.cell(self.row, column)
        width = 1.05 * len(cell_text(content)) + 1.5 * indent + 2 if widens else 0
        # openpyxl is slow to look a style up, and a long table has only a few.
        key = (id(font), side, indent, id(rules[0]), id(rules[1]), width > _WIDEST)
        if key not in self.styles:
            cell.font, cell.border = font, Border(top=rules[0], bottom=rules[1])
            cell.alignment = Alignment(side, "top", indent=indent, wrap_text=width > _WIDEST)
            self.styles[key] = copy(cell._style)
        cell._style = copy(self.styles[key])
        put(cell, content)
        if isinstance(content, str) and fitted(content) != content:
            self.cut.append(cell.coordinate)
        self.widths[column] = max(self.widths[column], min(width, _WIDEST))
        return cell

    def _line(self, text: str, font: Font) -> None:
        if text:
            self._cell(1, text, font, widens=False)
            self.row += 1

    def _paragraph(self, text: str, font: Font) -> None:
        if text:
            self._cell(1, text, font, widens=False).alignment = Alignment(vertical="top", wrap_text=True)
            self.prose.append((self.row, text))
            self.row += 1

    def _fit_columns(self) -> int:
        """Set the widths, wrap the paragraphs to them, and return the last column in use."""
        last, room = 0, 0.0
        while room < _NARROWEST_PROSE or (last < max(self.widths) and room < 2 * _NARROWEST_PROSE):
            last += 1
            room += self.widths[last]
        for column, width in self.widths.items():
            self.sheet.column_dimensions[get_column_letter(column)].width = round(width, 1)
        for row, text in self.prose:
            self.sheet.merge_cells(None, row, 1, row, last)
            lines = sum(math.ceil(len(line) / room) or 1 for line in text.splitlines())
            self.sheet.row_dimensions[row].height = min(lines * _LINE_HEIGHT, 409)
        return max(self.widths)
