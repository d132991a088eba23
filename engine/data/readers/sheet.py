"""One sheet of a workbook, as rows and columns of cells."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from engine.base.monitor import Monitor
from engine.data import limits
from engine.data.readers.cells import Cell, Cells, Formats, tidy
from engine.data.readers.findings import Place, SheetDetails
from engine.data.readers.layout import HEAD_ROWS, Head, Row, column_letters
from engine.data.readers.merged_headings import join_headings, upper_heading_row
from engine.data.readers.source import Source


class Sheet(Source):
    def __init__(
        self, name: str, sheet: Any, findings: SheetDetails, header: int | None, monitor: Monitor
    ) -> None:
        self.name, self.findings, self.monitor = name, findings, monitor
        last_row, last_column = sheet.end or (0, 0)
        limits.check_shape(last_row + 1, last_column + 1, limits.MOST_SHEET_CELLS)
        self.cells: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        if findings.counts_from_1904:
            self.epoch = date(1904, 1, 1)
        for (row, column), text in (findings.errors | dict.fromkeys(findings.uncalculated, "")).items():
            if row < len(self.cells) and column < len(self.cells[row]):
                self.cells[row][column] = text
        merges = sheet.merged_cell_ranges or ()
        upper = upper_heading_row(self.cells, merges)
        self.joined_row = upper if upper is not None and header in (None, upper + 2) else None
        if self.joined_row is not None:
            join_headings(self.cells, merges, self.joined_row)
        self._copies: dict[Place, range] = {}  # The rows that take a merged cell's value, and its format.
        for (top, left), (bottom, _) in merges:
            if top < bottom and top < len(self.cells) and left <= last_column and self.cells[top][left] != "":
                self._copies[top, left] = range(top, min(bottom + 1, len(self.cells)))
                for cells in self.cells[top + 1 : bottom + 1]:
                    cells[left] = self.cells[top][left]
        self.merged = list(self._copies)

    def rows(self, start: int, stop: int) -> list[Row]:
        rows = (map(_cell, row) for row in self.cells[start:stop])
        return [[tidy(cell).strip() if isinstance(cell, str) else cell for cell in row] for row in rows]

    def head(self, start: int) -> list[Row]:
        empty = next((count for count, row in enumerate(self.cells[start:]) if row.count("") < len(row)), 0)
        return self.rows(start, start + empty + HEAD_ROWS)

    def columns(
        self, start: int, stop: int | None, headings: Sequence[str], decimal: str | None
    ) -> list[Cells]:
        rows, columns, found = self.cells[start:stop], [], self.findings
        span = range(start, start + len(rows))
        percentages, months, yearless, early = (
            self._by_column(places, span)
            for places in (found.percentages, found.months, found.yearless, found.early)
        )
        for column in range(len(rows[0]) if rows else 0):
            self.monitor.progress(column, len(rows[0]))
            values = [row[column] for row in rows]
            cells = Cells.of([_cell(value) for value in values])
            if column in percentages or column in early or {date, datetime} & set(map(type, values)):
                formats = Formats.plain(len(values))
                formats.is_percent[list(percentages.get(column, ()))] = True
                formats.lacks_day[list(months.get(column, ()))] = True
                formats.lacks_year[list(yearless.get(column, ()))] = True
                counts = {value: self._day_count(value) for value in set(values)}
                formats.day_counts[:] = [counts[value] for value in values]
                for row, place in early.get(column, {}).items():
                    if isinstance(values[row], date | time):
                        formats.day_counts[row] = found.early[place]
                cells = replace(cells, formats=formats)
            columns.append(cells)
        return columns

    def _by_column(self, places: Iterable[Place], span: range) -> dict[int, dict[int, Place]]:
        """For each column, the rows of the span that have one of these cells, and which."""
        columns: dict[int, dict[int, Place]] = defaultdict(dict)
        for place in places:
            for row in self._copies.get(place, place[:1]):
                if row in span:
                    columns[place[1]][row - span.start] = place
        return columns

    def _day_count(self, value: Any) -> float:
        if isinstance(value, datetime):  # The library keeps milliseconds, which is seven decimals of a day.
            return round((value - datetime.combine(self.epoch, time())) / timedelta(1), 7)
        return (value - self.epoch).days if isinstance(value, date) else np.nan

    def fallback_name(self, number: int) -> str:
        return column_letters(number)

    def table_score(self) -> int:
        """How like a table the sheet is: 0 if it is empty, 2 if it looks like a table of data, else 1."""
        head = Head(self.head(0))
        return bool(head.rows) + bool(
            head.typed and head.usual > 1 and len(head.rows) > 2 and head.header() is not None
        )


def _cell(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, int):
        return float(value) if abs(value) <= 2**53 else str(value)
    return value.isoformat(" ") if isinstance(value, datetime) else str(value)
