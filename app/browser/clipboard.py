"""The data browser's cells on the clipboard: for a spreadsheet, and exactly for the browser itself."""

import csv
import io
import json
import math
import re
from collections.abc import Sequence

from PySide6.QtCore import QMimeData

from app.browser.cells import CopiedText, number_literal, typed_text
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.output.html import cells_as_html
from engine.output.table import Number

# Plain text is not exact: the system changes its line ends, and stops at a NUL.
_OWN_CELLS = "application/x-intervale-cells"
_MAY_BE_MISREAD = re.compile(r"""\d|^[=+\-@#'"\s]|^(?:true|false)$""", re.IGNORECASE)


def copied(
    data: Dataset, columns: Sequence[Column], rows: Sequence[int], *, labels: bool, names: bool
) -> QMimeData:
    by_column = [
        [typed_text(data, column, value, labels=labels) for value in column.values[rows].tolist()]
        for column in columns
    ]
    headings = [[column.name for column in columns]] if names else []
    plain = (
        [_for_spreadsheet(text, c) for text in texts] for c, texts in zip(columns, by_column, strict=True)
    )
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows([*headings, *zip(*plain, strict=True)])
    content = QMimeData()
    content.setText(text.getvalue().replace("\r\n", "\n"))
    words = [_words(data, c, texts, labels) for c, texts in zip(columns, by_column, strict=True)]
    if any(words):
        own = {"text": [c.is_text for c in columns], "rows": [*headings, *zip(*by_column, strict=True)]}
        content.setData(_OWN_CELLS, json.dumps(own).encode())
    # Only HTML can tell a spreadsheet that 1-2 is no date, and 007 no number.
    if any(_MAY_BE_MISREAD.search(word) for known in words for word in known):
        cells = map(_typed_cells, columns, [rows] * len(columns), by_column, words)
        content.setHtml(cells_as_html([*headings, *zip(*cells, strict=True)]))
    return content


def pasted(content: QMimeData | None) -> list[list[str]]:
    if content is None:
        return []
    if content.hasFormat(_OWN_CELLS):
        own = json.loads(bytes(content.data(_OWN_CELLS).data()))
        return [
            [
                CopiedText(text) if is_text else "" if text == "." else text
                for text, is_text in zip(row, own["text"], strict=True)
            ]
            for row in own["rows"]
        ]
    return [[_from_spreadsheet(text) for text in row] for row in _spreadsheet_cells(content.text())]


def _words(data: Dataset, column: Column, texts: list[str], labels: bool) -> set[str]:
    """Those of a column's cells that are text or labels."""
    if column.is_text:
        return set(texts)
    known = data.value_labels.get(column.value_label, {}) if labels else {}
    return set(known.values()).intersection(texts)


def _typed_cells(
    column: Column, rows: Sequence[int], texts: list[str], words: set[str]
) -> list[str | Number]:
    format = column.format if column.is_date else "%17.0g"

    def cell(text: str, value: float) -> str | Number:
        if text in words:
            return text
        return _for_spreadsheet(text, column) if math.isnan(value) else Number(value, format)

    return list(map(cell, texts, column.values[rows].tolist()))


def _spreadsheet_cells(text: str) -> list[list[str]]:
    """The cells that a spreadsheet put on the clipboard."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        rows = [line.rstrip("\r\n").split("\t") for line in io.StringIO(text, newline="")]
    width = max(map(len, rows), default=0) or 1
    return [row + [""] * (width - len(row)) for row in rows]


def _for_spreadsheet(text: str, column: Column) -> str:
    """A cell for a spreadsheet, where a missing number is empty and text must not pass for a formula."""
    if text == "." and not column.is_text:
        return ""
    return f"'{text}" if _looks_like_formula(text) else text


def _from_spreadsheet(text: str) -> str:
    return text[1:] if text.startswith("'") and _looks_like_formula(text[1:]) else text


def _looks_like_formula(text: str) -> bool:
    return text.startswith(("=", "+", "-", "@")) and len(text) > 1 and not number_literal(text)
