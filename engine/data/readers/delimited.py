"""CSV, TSV and other delimited text."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import filterfalse, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Ints
from engine.base.compiled import in_parallel
from engine.base.monitor import SILENT, Monitor
from engine.data import limits
from engine.data.limits import check_shape
from engine.data.readers.cells import Cells, tidy
from engine.data.readers.column_types import guess_kind
from engine.data.readers.encoding import as_utf8
from engine.data.readers.escapes import with_doubled_quotes
from engine.data.readers.identifiers import spelling_matters
from engine.data.readers.layout import HEAD_ROWS, Row
from engine.data.readers.options import Advice, Loaded, ReadOptions, Report, unreadable
from engine.data.readers.source import Source
from engine.data.readers.splitting import DELIMITERS, SMALL_FILE, Block, Splitter, find_delimiter
from engine.data.readers.table import read_table
from engine.data.readers.text_kernels import read_column
from engine.errors import Code, UserError, counted, name_rows

_DECLARATION = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(
    rb"\s*(?:<(?:!doctype|html|\?xml|table|meta|head)|%PDF-|\{\\rtf|[\[{]\s*[{\"])", re.IGNORECASE
)


def read_delimited(path: Path, options: ReadOptions, monitor: Monitor) -> Loaded:
    report = Report(options.preview)
    content, encoding = as_utf8(path.read_bytes(), options.encoding, report)
    limits.check_bytes(len(content))
    if _MARKUP.match(content):
        raise unreadable("It is a document or a web page, not a table. Save the table as .xlsx or .csv.")
    delimiter, collapse = options.delimiter, options.collapse_delimiters
    if declared := _DECLARATION.match(content):
        # The line is emptied and not removed, so that rows keep the numbers of their lines.
        delimiter, content = delimiter or declared[1].decode(), content[declared.end() :]
    if options.quotes:
        content = with_doubled_quotes(content, delimiter, report)
    if not delimiter:
        delimiter = find_delimiter(content, options.quotes)
        collapse = delimiter == " "
        if delimiter != ",":
            report.note(f"Cells are separated by {DELIMITERS[delimiter]}.")
    source = _Text(Splitter(content, delimiter, collapse, options.quotes), options, report, monitor)
    loaded = read_table(source, options, report, monitor)
    return replace(loaded, detected=replace(loaded.detected, encoding=encoding, collapse_delimiters=collapse))


@dataclass
class _ColumnBuilder:
    """One column of a large file, block by block."""

    column: int
    codes: NDArray[np.int32]
    numbers: Floats
    texts: list[str] = field(default_factory=lambda: [""])
    _places: dict[str, int] = field(default_factory=dict)

    def add(self, content: bytes, block: Block, done: int, mark: str | None) -> None:
        decimal = ord(mark) if mark else -1
        codes, numbers = self.codes[done : done + len(block)], self.numbers[done : done + len(block)]
        joined = read_column(content, block.spans, block.firsts, self.column, decimal, numbers, codes)
        if not len(joined):
            return
        texts = _tidied(joined[:-1].tobytes().decode())
        known = len(self.texts)
        if 2 * len(texts) > len(codes):  # Mostly distinct, as identifiers are: not worth looking up.
            self.texts += texts
            codes[codes > 0] += known - 1
            return
        if new := list(dict.fromkeys(filterfalse(self._places.__contains__, texts))):
            self.texts += new
            self._places |= zip(new, range(known, len(self.texts)), strict=True)
        codes[:] = np.array([0, *map(self._places.__getitem__, texts), -1], np.int32)[codes]


def _tidied(joined: str) -> list[str]:
    is_tidy = joined.isascii() and "\r" not in joined and "\x1a" not in joined
    texts = joined.split("\0")
    return list(map(str.strip, texts if is_tidy else map(tidy, texts)))


class _Text(Source):
    def __init__(self, splitter: Splitter, options: ReadOptions, report: Report, monitor: Monitor) -> None:
        self.splitter, self.options, self.report, self.monitor = splitter, options, report, monitor
        self.delimiter = splitter.delimiter
        self._heads: dict[int, list[Row]] = {}

    def rows(self, start: int, stop: int) -> list[Row]:
        return list(self.splitter.rows(start, stop))

    def head(self, start: int) -> list[Row]:
        if start not in self._heads:
            self._heads[start] = self.rows(start, start + HEAD_ROWS)
        return self._heads[start]

    def columns(
        self, start: int, stop: int | None, headings: Sequence[str], decimal: str | None
    ) -> list[Cells]:
        if self.splitter.is_small:
            rows = [row for block in self.splitter.blocks(start, stop) for row in self.splitter.texts(block)]
            widths = np.array([len(row) for row in rows], np.int64)
            check_shape(len(rows), widths.max(initial=0))
            columns = [Cells.of(cells) for cells in zip_longest(*rows, fillvalue="")]
        else:
            titles = dict(enumerate(headings))
            marks = {
                column: None if spelling_matters(titles.get(column, ""), cells) else decimal
                for column, cells in enumerate(zip_longest(*self.head(start), fillvalue=""))
                if guess_kind(cells) == "number"
            }
            columns, widths = self._read_large(start, stop, marks)
        if columns:
            self._check_widths(columns, widths, start, len(headings))
            self._check_quotes(columns, start, len(headings) or len(columns))
        return columns

    def _most_rows(self, start: int, stop: int | None) -> int:
        """The count of lines. Only a table that may be beyond the limits takes a pass to count rows."""
        lines = self.splitter.count_lines()
        width = max(map(len, self.head(start)), default=0)
        if stop is None and lines <= limits.MOST_ROWS and lines * width <= limits.MOST_CELLS:
            return lines
        rows = 0
        for block in self.splitter.blocks(start, stop):
            self.monitor.check()
            rows += len(block)
            check_shape(rows, width)
        return rows

    def _read_large(
        self, start: int, stop: int | None, marks: Mapping[int, str | None], only: int | None = None
    ) -> tuple[list[Cells], Ints]:
        """The columns, or `only` one of them, and the number of cells in each row.

        `marks` has the decimal mark of each column of numbers. With None, only whole numbers come as such.
        """
        content, most, done = self.splitter.content, self._most_rows(start, stop), 0
        growing = [] if only is None else [_ColumnBuilder(only, np.zeros(most, np.int32), np.empty(0))]
        widths = np.empty(most, np.int64)
        blocks = self.splitter.blocks(start, stop)
        block = next(blocks, None)
        while block is not None:
            widths[done : done + len(block)] = np.diff(block.firsts)
            widest = int(widths[done : done + len(block)].max())
            check_shape(most, widest)
            for column in range(len(growing), widest) if only is None else ():
                numbers = np.empty(most if column in marks else 0)
                growing.append(_ColumnBuilder(column, np.zeros(most, np.int32), numbers))
            # The next block is split while this one's columns are read.
            jobs: list[Callable[[], Block | None]] = [lambda: next(blocks, None)]
            jobs += [partial(g.add, content, block, done, marks.get(g.column)) for g in growing]
            done += len(block)
            block = in_parallel(lambda job: job(), jobs)[0]
            self.monitor.progress(done, most)

        def respell(column: int) -> Cells:
            return self._read_large(start, stop, {}, column)[0][0]

        columns = []
        for built in growing:
            read = built.numbers[:done] if len(built.numbers) else None
            columns.append(Cells(built.codes[:done], built.texts, read, partial(respell, built.column)))
        return columns, widths[:done]

    def _check_widths(self, columns: list[Cells], widths: Ints, start: int, header_width: int) -> None:
        """A delimiter too many or too few moves values into the wrong columns."""
        expected = header_width or int(np.bincount(widths[widths > min(1, widths.max() - 1)]).argmax())
        limited = self.options.columns is not None and self.options.columns[1] is not None
        extra = [cells.filled for cells in columns[expected:]]
        if extra and len(overfull := np.flatnonzero(np.logical_or.reduce(extra))):
            problem = (
                f"The table has {counted(expected, 'column')}, but there are more cells in "
                f"{name_rows(overfull + start)} of the file. A delimiter inside a cell may lack quotes, "
                "which moves the values after it into the wrong columns."
            )
            if not limited:
                raise UserError(
                    f"{problem} Correct the file. If the extra cells are only remarks after the last column, "
                    f"add colrange(1:{expected}) to leave them out.",
                    Code.BAD_DATA,
                    field="colrange",
                )
            if 2 * len(overfull) < len(widths):
                self.report.warn(f"{problem} Check those values.")
        if len(short := np.flatnonzero((widths > 1) & (widths < expected))):
            self.report.warn(
                f"There are fewer than {expected} cells in {name_rows(short + start)} of the file. "
                "The last variables were taken to be the missing ones."
            )

    def _check_quotes(self, columns: list[Cells], start: int, width: int) -> None:
        """Look for stray quotation marks, since two of them join the rows between them."""
        mark = self.splitter.delimiter[0]
        for cells in columns if width > 1 else ():
            if "\n" not in "".join(cells.texts):
                continue
            merged = cells.having(["\n" in text and text.count(mark) >= width - 1 for text in cells.texts])
            if not merged.any():
                continue
            problem = (
                f"A quoted cell in {name_rows(np.flatnonzero(merged) + start)} of the file runs over lines "
                "that look like rows. If its quotation marks are strays,"
            )
            if self.splitter.content.count(b'"') > 2 * merged.sum():  # Other cells need theirs.
                self.report.warn(f"{problem} take them out of the file.")
            else:
                advice = Advice("Ignore quotation marks", "bindquotes", "nobind")
                self.report.warn(f"{problem} add bindquotes(nobind).", advice)


def compile_kernels() -> None:
    """Compile the reader's kernels. Only a large file needs them, so no example does this in passing."""
    source = _Text(Splitter(b"1,a\n" * SMALL_FILE, ","), ReadOptions(), Report(), SILENT)
    source.columns(0, 1, ["x", "y"], ".")
