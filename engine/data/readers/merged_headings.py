"""Headings on two rows of a sheet: "Visit 1" merged across "Date" and "Result"."""

from collections.abc import Sequence
from typing import Any

from engine.data.readers.layout import is_word

Merge = tuple[tuple[int, int], tuple[int, int]]  # The first and the last cell, each as row and column.
_SEARCHED_ROWS = 60


def upper_heading_row(cells: Sequence[Sequence[Any]], merges: Sequence[Merge]) -> int | None:
    """The upper of two rows of headings, if any.

    A merged title is not one: names must repeat below it, or a heading beside it span both rows.
    """
    for row in sorted({top for (top, _), _ in merges if top < min(_SEARCHED_ROWS, len(cells) - 2)}):
        below = [
            name for left, right in _spans(cells, merges, row) for name in cells[row + 1][left : right + 1]
        ]
        only_words = all(cell == "" or is_word(cell) for cell in cells[row + 1])
        has_tall = any((top, bottom) == (row, row + 1) for (top, _), (bottom, _) in merges)
        if below and all(below) and only_words and (has_tall or len(set(below)) < len(below)):
            return row
    return None


def join_headings(cells: list[list[Any]], merges: Sequence[Merge], row: int) -> None:
    """Write the whole heading in the lower row, and empty the upper one."""
    upper, lower = cells[row], cells[row + 1]
    for left, right in _spans(cells, merges, row):
        upper[left : right + 1] = [upper[left]] * len(upper[left : right + 1])
    cells[row + 1] = [
        " ".join(str(part).removesuffix(".0") for part in parts if part != "")
        for parts in zip(upper, lower, strict=True)
    ]
    cells[row] = [""] * len(upper)


def _spans(cells: Sequence[Sequence[Any]], merges: Sequence[Merge], row: int) -> list[tuple[int, int]]:
    return [
        (left, right)
        for (top, left), (bottom, right) in merges
        if top == bottom == row and left < min(right, len(cells[row])) and cells[row][left] != ""
    ]
