"""Results as a Word report: a methods paragraph, native tables, graphs and references."""

import io
import struct
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.shared import Pt, RGBColor

from engine import VERSION
from engine.output.docx_tables import CELL_SIZE, CELL_STYLE, TEXT_WIDTH, add_facts, add_table
from engine.output.figure import Figure
from engine.output.layout import note_text, printable
from engine.output.painter import Painter, default_painter
from engine.output.result import Block, Entry, Methods, Note
from engine.output.table import Facts, Table

_TALLEST_PICTURE = 580  # Points: a page less a heading and a caption.
# Each style's size, space before and after, whether it is bold, and its colour.
_STYLES = {
    "Normal": (10.5, 4, 6, False, "000000"),
    "Heading 1": (15, 16, 4, True, "000000"),
    "Heading 2": (12, 18, 2, True, "000000"),
    "Caption": (10, 10, 4, True, "000000"),
    "Command": (8.5, 0, 6, False, "555555"),
    "Table Note": (8.5, 3, 2, False, "333333"),
    "Warning": (10, 6, 6, True, "A63603"),
    "Reference": (10, 0, 4, False, "000000"),
    CELL_STYLE: (CELL_SIZE, 1.5, 1.5, False, "000000"),
}


def write_document(
    entries: Sequence[Entry],
    path: Path,
    painter: Painter | None = None,
    check: Callable[[], None] = lambda: None,
) -> None:
    """Write straight to `path`; callers wrap this in atomic_write. `check` may raise, to cancel."""
    report = _Report(painter or default_painter, check)
    methods = gathered_methods(entries)
    report.say("Methods", "Heading 1")
    report.say(methods.text)
    report.say("Results", "Heading 1")
    for entry in entries:
        report.say(entry.title, "Heading 2")
        report.say(entry.command, "Command")
        for block in entry.blocks:
            report.add(block, entry.title)
    if any("\ufffd" in text for text in report.document.element.itertext()):
        report.say("The mark \ufffd stands for a character that a Word file cannot hold.", "Warning")
    if methods.references:
        report.say("References", "Heading 1")
        for reference in methods.references:
            report.say(reference, "Reference")
    report.document.save(str(path))


def gathered_methods(entries: Sequence[Entry]) -> Methods:
    """What these analyses say of themselves, each thing once, and the software."""
    blocks = [block for entry in entries for block in entry.blocks if isinstance(block, Methods)]
    texts = [*dict.fromkeys(block.text for block in blocks), f"Analyses were run in Intervale {VERSION}."]
    references = {reference for block in blocks for reference in block.references}
    return Methods(" ".join(texts), tuple(sorted(references, key=str.casefold)))


class _Report:
    def __init__(self, painter: Painter, check: Callable[[], None]) -> None:
        self.painter, self.check = painter, check
        self.document = _blank_document()
        self.numbers: Counter[str] = Counter()
        self.ends_in_table = False

    def say(self, text: str, style: str = "Normal") -> None:
        if text:
            self.document.add_paragraph(printable(text), style)
            self.ends_in_table = False

    def add(self, block: Block, title: str) -> None:
        self.check()
        match block:
            case Table():
                self.say(self._caption("Table", block.title or title), "Caption")
                add_table(self.document, block, self.check)
                self.ends_in_table = True
                for footnote in block.footnotes:
                    self.say(footnote, "Table Note")
            case Facts():
                # Word joins two tables that have no paragraph between them.
                heading = "" if block.title == title else block.title
                self.say(heading or (" " if self.ends_in_table else ""), "Caption")
                add_facts(self.document, block)
                self.ends_in_table = True
            case Figure():
                self._add_figure(block)
            case Note():
                self.say(
                    note_text(block), {"warning": "Warning", "text": "Command"}.get(block.kind, "Normal")
                )

    def _caption(self, kind: str, title: str) -> str:
        self.numbers[kind] += 1
        return f"{kind} {self.numbers[kind]}. {title}"

    def _add_figure(self, figure: Figure) -> None:
        png = self.painter(figure, "png", None)
        across, down = struct.unpack(">II", png[16:24])
        paragraph = self.document.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        width = min(TEXT_WIDTH, _TALLEST_PICTURE * across / down)
        picture = paragraph.add_run().add_picture(io.BytesIO(png), Pt(width))
        picture._inline.docPr.set("descr", printable(figure.caption))  # For screen readers.
        self.say(self._caption("Figure", figure.caption), "Caption")
        below = self.document.paragraphs[-1].paragraph_format
        below.keep_with_next, below.space_before = False, Pt(0)


def _blank_document() -> Document:
    document = docx.Document()
    about = document.core_properties
    about.author, about.comments, about.last_modified_by = f"Intervale {VERSION}", "", ""
    about.created = about.modified = datetime.now(UTC)
    page = document.sections[0]
    page.left_margin = page.right_margin = Pt(72)
    for name, (size, before, after, bold, colour) in _STYLES.items():
        known = name in document.styles
        style = document.styles[name] if known else document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element.get_or_add_rPr()._remove_rFonts()  # The template's theme fonts would win over ours.
        style.font.name = "Courier New" if name == "Command" else "Arial"
        style.font.size, style.font.bold = Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.15 if name == "Normal" else 1.0
        spacing.keep_with_next = name.startswith("Heading") or name in ("Caption", "Command")
    return document
