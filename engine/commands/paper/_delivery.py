"""The options that every table for a paper has: a title, notes, and a file to write it to."""

from dataclasses import dataclass, replace

from engine.commands.shared.exporting import export_entries
from engine.commands.shared.file_options import REPLACE
from engine.data.dataset import Dataset
from engine.data.formats import parse_format
from engine.data.matrix import Stored
from engine.errors import UserError
from engine.language.binding import Nested, blaming
from engine.language.call import Call
from engine.language.fields import DisplayFormat, File, Text
from engine.output.result import Block, Entry, Note, Result
from engine.output.table import Table
from engine.session import Session

_KINDS = {".docx": "Word document", ".xlsx": "Excel workbook"}
TITLE_AND_EXPORT = (
    Text("title", "Title"),
    Text("note", "Note below the table", repeats=True, aliases=("notes",)),
    Nested(
        "export",
        "Write to Word or Excel",
        arguments=[File("file", "File", mode="write", kinds=_KINDS, required=True)],
        options=[REPLACE],
    ),
)


@dataclass(frozen=True)
class NumberFormat(DisplayFormat):
    def parse(self, text: str, data: Dataset) -> str:
        format = super().parse(text, data)
        if parse_format(format).kind not in ("e", "f", "g"):
            raise UserError("A format for numbers is needed, such as %9.3f.")
        return format


def delivered(
    session: Session, call: Call, table: Table, *others: Block, returned: Stored, heading: str = ""
) -> Result:
    """The result, also written to any file that was asked for. `others` come before the table."""
    title = call["title"] or table.title
    blocks = (*others, replace(table, title=title, footnotes=(*table.footnotes, *call["note"])))
    if not call["export"]:
        return Result(*blocks, title=heading, returned=returned)
    path = call["export"]["file"]
    with blaming("export"):
        entry = Entry(call.line, heading or call.spec.title, blocks)
        export_entries(session, [entry], path, replace=call["export"]["replace"])
    return Result(*blocks, Note(f"Wrote the table to {path}."), title=heading, returned=returned)
