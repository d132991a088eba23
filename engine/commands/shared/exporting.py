"""Writing results to an Excel workbook or a Word report."""

from collections.abc import Sequence
from pathlib import Path

from engine.base.files import atomic_write
from engine.errors import UserError
from engine.output.result import Entry
from engine.session import Session


def export_entries(
    session: Session, entries: Sequence[Entry], path: Path, *, replace: bool, field: str = "file"
) -> None:
    """Write a workbook or a report, as the ending of the name says."""
    if path.suffix.lower() == ".xlsx":
        from engine.output.xlsx import write_workbook as write
    elif path.suffix.lower() == ".docx":
        from engine.output.docx import write_document as write
    else:
        raise UserError(f"{path.name} must end in .xlsx for Excel or .docx for Word.", field=field)
    with atomic_write(path, replace=replace) as scratch:
        write(entries, scratch, session.painter, session.monitor.check)
    session.files.note_contents(path, entries)
