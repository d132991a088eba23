"""Native Word tables, ruled as a journal rules them."""

import re
from collections.abc import Callable
from typing import Any

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt
from docx.table import Table as WordTable
from docx.table import _Cell, _Row

from engine.output.layout import heading_spans, printable
from engine.output.table import Facts, Table, cell_text

TEXT_WIDTH = 468  # Points.
CELL_STYLE = "Table Text"
CELL_SIZE = 9.5
_SMALLEST_SIZE = 6.5
_LETTER, _PADDING, _INDENT = 0.58, 12, 10  # A letter's width as a share of the font size; points.
_WORDS = 0.88  # Words take less room than as many digits.
_FIGURES = re.compile(r"[−\d.,e+]+ \([−\d.,e+]+(–| to )[−\d.,e+∞]+\)\S*")  # An estimate with its interval.
_THIN, _THICK = 4, 10  # Eighths of a point.
_KEPT_TOGETHER = 30  # A table of up to so many rows is not split between pages.
_LEFT, _CENTRE, _RIGHT = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER, WD_ALIGN_PARAGRAPH.RIGHT


def add_facts(document: Document, facts: Facts) -> None:
    lines = [[label, cell_text(cell)] for label, cell in facts.resolved()]
    if not lines:
        return
    widths = [
        min(_room(max(map(len, column)), CELL_SIZE), TEXT_WIDTH / 2) for column in zip(*lines, strict=True)
    ]
    grid = _Grid(document, widths, CELL_SIZE)
    for line in lines:
        grid.add(line, [_LEFT, _LEFT], keep=len(lines) <= _KEPT_TOGETHER and line is not lines[-1])


def add_table(document: Document, table: Table, check: Callable[[], None]) -> None:
    body = [[cell_text(cell) for cell in cells] for cells in table.resolved()]
    sides = [_RIGHT if table.is_numeric(j) else _LEFT for j in range(len(table.headings))]
    grid = _Grid(document, *_widths_and_size(table, body))
    if spans := heading_spans(table):
        texts = {first: text for text, first, _ in spans}
        alone = {first for _, first, count in spans if count == 1}
        places = [side if j in alone else _CENTRE for j, side in enumerate(sides)]
        row = grid.add([texts.get(j, "") for j in range(len(sides))], places, bold=True, head=True)
        cells = row.cells
        for text, first, count in spans:
            cell = cells[first].merge(cells[first + count - 1]) if text and count > 1 else cells[first]
            for one in [cell] if text else cells[first : first + count]:
                _rule(one, top=_THICK, bottom=_THIN if text else 0)
    for cell in grid.add([heading.text for heading in table.headings], sides, bold=True, head=True).cells:
        _rule(cell, top=0 if spans else _THICK, bottom=_THIN)
    for i, (line, source) in enumerate(zip(body, table.rows, strict=True), 1):
        check()
        last = i == len(body)
        keep = bool(table.footnotes) if last else len(body) <= _KEPT_TOGETHER or source.style == "section"
        cells = grid.add(line, sides, bold=source.style == "section", indent=source.indent, keep=keep).cells
        for cell in [cells[0].merge(cells[-1])] if source.style == "section" and not any(line[1:]) else cells:
            _rule(cell, top=_THIN if source.style == "total" else 0, bottom=_THICK if last else 0)


class _Grid:
    def __init__(self, document: Document, widths: list[float], size: float) -> None:
        self.table: WordTable = document.add_table(0, len(widths))
        self.table.autofit = False
        self.style_id, self.size = document.styles[CELL_STYLE].style_id, size
        for column, width in zip(self.table.columns, widths, strict=True):
            column.width = Pt(width)

    def add(
        self,
        texts: list[str],
        sides: list[WD_ALIGN_PARAGRAPH],
        *,
        bold: bool = False,
        indent: int = 0,
        keep: bool = True,
        head: bool = False,
    ) -> _Row:
        row: _Row = self.table.add_row()
        for name in ("cantSplit", "tblHeader") if head else ("cantSplit",):
            row._tr.get_or_add_trPr().append(_element(name))
        for j, (cell, text, side) in enumerate(zip(row.cells, texts, sides, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = self.style_id  # By name it would be looked up for every cell.
            paragraph.alignment = side
            paragraph.paragraph_format.keep_with_next = keep or None
            if indent and j == 0:
                paragraph.paragraph_format.left_indent = Pt(_INDENT * indent)
            if text:
                run = paragraph.add_run(printable(text))
                run.bold = bold or None
                run.font.size = None if self.size == CELL_SIZE else Pt(self.size)
        return row


def _room(letters: float, size: float) -> float:
    return letters * _LETTER * size + _PADDING


def _widths_and_size(table: Table, body: list[list[str]]) -> tuple[list[float], float]:
    """Words may wrap and numbers may not; the font shrinks only when wrapping is not enough."""
    wanted, least = [], []
    for j, heading in enumerate(table.headings):
        texts = [line[j] for line in body]
        if j == 0:  # An indent takes the room of two letters.
            texts = ["xx" * row.indent + text for row, text in zip(table.rows, texts, strict=True)]
        unbroken = texts if table.is_numeric(j) else [word[:24] for text in texts for word in text.split()]
        share = len(heading.span) / sum(other.span == heading.span for other in table.headings)
        words = max(map(len, [heading.text, *([] if table.is_numeric(j) else texts)]))
        figures = [_WORDS * len(text) for text in texts if _FIGURES.fullmatch(text)]
        least.append(max([*map(len, [*heading.text.split(), *unbroken]), *figures], default=0))
        wanted.append(max(least[-1], _WORDS * words, _WORDS * share))
    size = CELL_SIZE
    while size > _SMALLEST_SIZE and sum(_room(n, size) for n in least) > TEXT_WIDTH:
        size -= 0.5
    narrow, wide = ([_room(n, size) for n in letters] for letters in (least, wanted))
    spare, need = TEXT_WIDTH - sum(narrow), sum(wide) - sum(narrow)
    share = min(max(spare, 0) / need, 1) if need else 0
    widths = [a + share * (b - a) for a, b in zip(narrow, wide, strict=True)]
    stretch = min(TEXT_WIDTH / sum(widths), 1.5)
    return [width * stretch for width in widths], size


def _rule(cell: _Cell, **sides: int) -> None:
    if any(sides.values()):
        borders = _element("tcBorders")
        borders.extend(
            _element(side, val="single", sz=size, color="000000") for side, size in sides.items() if size
        )
        cell._tc.get_or_add_tcPr().append(borders)


def _element(name: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
