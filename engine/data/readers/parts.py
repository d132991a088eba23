"""The sheets of a workbook or the datasets of a transport file, for a list to choose from."""

from pathlib import Path

from engine.data.readers import explained, file_format
from engine.data.readers.transport import member_names, members_of


def part_names(path: Path) -> list[str]:
    """The names of a file's sheets or datasets, without reading their rows. Other kinds have none."""
    kind = file_format(path)
    with explained(path):
        if kind == "workbook":
            from engine.data.readers.workbook import sheet_names

            return sheet_names(path)
        return member_names(members_of(path)) if kind == "xport" else []
