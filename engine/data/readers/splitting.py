"""A text file cut into rows and cells, and the search for its delimiter."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

import numpy as np

from engine.base.arrays import Ints
from engine.data import limits
from engine.data.readers.cells import tidy
from engine.data.readers.layout import is_value, is_word
from engine.data.readers.text_kernels import DELIMITER, LINE_END, NEWLINE, ORDINARY, RETURN, Spans, split_rows

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas", " ": "spaces"}
# Below this size, plain Python is done before compiled code would have loaded.
SMALL_FILE = 400_000
_BLOCK_CELLS = 1 << 19
_COMMENTS = re.compile(rb"(?:#[^\r\n]*+[\r\n]++)++(?=.+[\r\n]+.)")  # Above at least two other lines.


@dataclass(frozen=True)
class Block:
    spans: Spans
    firsts: Ints
    end: int  # In the content.

    def __len__(self) -> int:
        return len(self.firsts) - 1


@dataclass(frozen=True)
class Splitter:
    content: bytes
    delimiter: str
    collapse: bool = False
    quotes: bool = True

    @cached_property
    def _roles(self) -> bytes:
        roles = dict.fromkeys(self.delimiter.encode(), DELIMITER) | dict.fromkeys(b"\r\n", LINE_END)
        return bytes(roles.get(byte, ORDINARY) for byte in range(256))

    @property
    def is_small(self) -> bool:
        return len(self.content) < SMALL_FILE

    def count_lines(self) -> int:
        """The number of lines, which is no less than that of the rows."""
        signs, count = np.frombuffer(self.content, np.uint8), 1
        for start in range(0, len(signs), _BLOCK_CELLS):
            piece = signs[start : start + _BLOCK_CELLS + 1]
            newlines = piece == NEWLINE
            count += int(np.count_nonzero(newlines[:-1]))
            if self.content.find(RETURN, start, start + _BLOCK_CELLS) >= 0:
                count += int(np.count_nonzero((piece[:-1] == RETURN) > newlines[1:]))
        return count

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[Block]:
        """The rows from `start` to `stop`. A block stays valid while the next is taken, but no longer."""
        split = getattr(split_rows, "py_func", split_rows) if self.is_small else split_rows
        room = _BLOCK_CELLS + limits.MOST_COLUMNS + 1
        buffers = cycle(
            (np.empty((room, 2), np.int32), np.empty(_BLOCK_CELLS + 1, np.int64)) for _ in range(2)
        )
        position = row = 0
        while position < len(self.content) and (stop is None or row < stop):
            spans, firsts = next(buffers)
            until = start if row < start else stop
            wanted = firsts if until is None else firsts[: until - row + 1]
            rows, position = split(
                self.content, position, self._roles, self.quotes, self.collapse, spans, wanted, _BLOCK_CELLS
            )
            limits.check_shape(0, int(np.diff(firsts[: rows + 1]).max()))
            if row >= start:
                yield Block(spans, firsts[: rows + 1], position)
            row += rows

    def texts(self, block: Block) -> list[list[str]]:
        content, firsts = self.content, block.firsts.tolist()
        cells = [
            (content[~start:stop].replace(b'""', b'"') if start < 0 else content[start:stop]).decode(
                "utf-8", "replace"
            )
            for start, stop in block.spans[: firsts[-1]].tolist()
        ]
        return [cells[firsts[row] : firsts[row + 1]] for row in range(len(block))]

    def rows(self, start: int, stop: int) -> list[list[str]]:
        """These rows as texts, but at most one block of them, which bounds the work on a very wide file."""
        block = next(self.blocks(start, stop), None)
        return [[tidy(cell).strip() for cell in row] for row in self.texts(block)] if block else []


def find_delimiter(content: bytes, quotes: bool) -> str:
    comments = _COMMENTS.match(content)
    start = comments.end() if comments else 0
    sample = content[start : start + SMALL_FILE - 1]
    tables = {
        delimiter: [
            row[:500] for row in Splitter(sample, delimiter, False, quotes).rows(0, 80) if row != [""]
        ]
        for delimiter in "\t;|,"
        if delimiter.encode() in sample
    }
    reach = {delimiter: sum(len(row) > 1 for row in rows) for delimiter, rows in tables.items()}
    lines = [line.strip() for line in sample.decode("utf-8", "replace").splitlines()[:80] if line.strip()]
    rivals = [
        delimiter
        for delimiter, count in reach.items()
        if count >= 0.7 * max(reach.values())
        and (2 * count >= len(tables[delimiter]) or _ends_in_table(tables[delimiter]))
    ]
    is_one_column = (
        len(lines) > 1 and "," not in lines[0] and is_word(lines[0]) and all(map(is_value, lines[1:]))
    )
    if rivals and not is_one_column:
        return max(rivals, key=lambda delimiter: _evidence(tables[delimiter]))
    if not is_one_column and re.search(rb"\S +\S", sample):
        rows = [row for row in Splitter(sample, " ", True, quotes).rows(0, 80) if row != [""]]
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        if width > 1 and count >= 0.8 * len(rows) and _evidence(rows)[1] >= len(rows) - 1 > 0:
            return " "
    return ";" if is_one_column and "," in reach else ","


def _ends_in_table(rows: list[list[str]]) -> bool:
    return len(rows) > 2 and len(rows[-1]) == len(rows[-2]) > 1


def _evidence(rows: list[list[str]]) -> tuple[bool, int]:
    """Whether the rows have a header of their usual width, and how many cells are numbers or dates."""
    usual = Counter(len(row) for row in rows if len(row) > 1).most_common(1)[0][0]
    has_header = any(len(row) >= usual and not any(map(is_value, row)) for row in rows[: len(rows) // 2 + 1])
    uniform = sum(len(row) == usual for row in rows) > len(rows) / 2
    return has_header and uniform, sum(is_value(cell) for row in rows for cell in row)
