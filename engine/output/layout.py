"""What the renderers have in common."""

import math
import re
from itertools import groupby

from engine.data.formats import parse_format
from engine.data.spreadsheets import NOT_IN_XML, date_serial
from engine.output.result import Note
from engine.output.table import P_VALUE, Number, Table

_NOT_IN_XML = re.compile(NOT_IN_XML)


def printable(text: str) -> str:
    """With a replacement mark for each character that XML, and so an Office file, cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def spreadsheet_value(number: Number) -> float | None:
    """The number as a cell holds it. None if only its text will do, as for a date before March 1900."""
    if not math.isfinite(number.value):
        return None
    kind = date_kind(number)
    return date_serial(float(number.value), kind) if kind else float(number.value)


def date_kind(number: Number) -> str:
    """Its kind of format if that is "date" or "datetime", else nothing."""
    kind = "" if number.format == P_VALUE else parse_format(number.format).kind
    return kind if kind in ("date", "datetime") else ""


def note_text(note: Note) -> str:
    return f"Warning: {note.text}" if note.kind == "warning" else note.text


def heading_spans(table: Table) -> list[tuple[str, int, int]]:
    """The headings above the headings, as text, first column and number of columns. Empty if none."""
    runs = groupby(range(len(table.headings)), key=lambda j: table.headings[j].span)
    spans = [(text, columns[0], len(columns)) for text, columns in ((t, list(run)) for t, run in runs)]
    return spans if any(text for text, _, _ in spans) else []
