"""Results as a plain-text log."""

import textwrap
from collections.abc import Iterable

from engine.output.figure import Figure
from engine.output.layout import heading_spans, note_text
from engine.output.result import Block, Methods, Note, Page
from engine.output.table import Facts, Number, Table, cell_text

GAP = "  "
NOTE_WIDTH = 100


def as_text(blocks: Iterable[Block]) -> str:
    return "".join(_block_text(block) + "\n" for block in blocks if not isinstance(block, Methods))


def _block_text(block: Table | Facts | Figure | Note | Page) -> str:
    match block:
        case Table():
            return _table_text(block)
        case Facts():
            return _facts_text(block)
        case Figure():
            return f"(graph: {block.caption})"
        case Page():
            return block.markdown
        case Note(kind="text"):
            return block.text
        case _:
            return _wrapped(note_text(block))


def _wrapped(text: str) -> str:
    return "\n".join(
        textwrap.fill(line, NOTE_WIDTH, subsequent_indent=GAP, break_long_words=False, break_on_hyphens=False)
        for line in text.splitlines()
    )


def _related(cell: str | Number | None) -> str:
    text = cell_text(cell)
    return f"< {text[1:]}" if isinstance(cell, Number) and text.startswith("<") else f"= {text}"


def _facts_text(facts: Facts) -> str:
    items = facts.resolved(precise=True)
    width = max((len(label) for label, _ in items), default=0)
    lines = [f"{GAP}{label:<{width}} {_related(cell)}" for label, cell in items]
    return "\n".join(["", *filter(None, [facts.title]), *lines])


def _table_text(table: Table) -> str:
    body = [[cell_text(cell) for cell in cells] for cells in table.resolved(precise=True)]
    for texts, row in zip(body, table.rows, strict=True):
        texts[0] = GAP * row.indent + texts[0]
    head = [heading.text for heading in table.headings]
    widths = [max(map(len, column)) for column in zip(head, *body, strict=True)]
    spans = _span_line(table, widths)
    numeric = [table.is_numeric(j) for j in range(len(head))]

    def line(texts: list[str]) -> str:
        cells = zip(texts, widths, numeric, strict=True)
        return GAP.join(text.rjust(w) if right else text.ljust(w) for text, w, right in cells).rstrip()

    rule = "-" * (sum(widths) + len(GAP) * (len(widths) - 1))
    lines = ["", *filter(None, [table.title, rule, spans, line(head)]), rule]
    for texts, row in zip(body, table.rows, strict=True):
        lines += [rule, line(texts)] if row.style == "total" else [line(texts)]
    return "\n".join([*lines, rule, *map(_wrapped, table.footnotes)])


def _span_line(table: Table, widths: list[int]) -> str:
    """The headings above the headings. Widens `widths` where one would not fit."""
    parts = []
    for span, first, count in heading_spans(table):
        room = sum(widths[first : first + count]) + len(GAP) * (count - 1)
        widths[first] += max(0, len(span) - room)
        parts.append(span.rjust(room))
    return GAP.join(parts).rstrip()
