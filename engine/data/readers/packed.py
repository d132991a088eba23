"""A look inside .xlsx and .ods files before they are read.

The reading library lays out a whole sheet in memory, however sparse, and ends the process if that fails.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from engine.base.monitor import Monitor
from engine.data import limits
from engine.data.readers.findings import SheetDetails
from engine.errors import UserError


def is_encrypted(archive: ZipFile) -> bool:
    manifest = "META-INF/manifest.xml"  # An .ods file's list of its parts.
    if any(part.flag_bits & 1 for part in archive.infolist()):
        return True
    return manifest in archive.namelist() and b"encryption-data" in archive.read(manifest)


def check_extent(rows: int, columns: int) -> None:
    try:
        limits.check_shape(rows, columns, limits.MOST_SHEET_CELLS)
    except UserError as error:
        reach = f"The sheet reaches to row {rows:,} and column {columns:,}; a stray cell can cause that."
        raise UserError(f"{error} {reach}", error.code) from None


def pieces(archive: ZipFile, name: str, monitor: Monitor) -> Iterator[bytes]:
    """A member of the archive in pieces, cut after a row where possible so that no cell is split."""
    size, rest = archive.getinfo(name).file_size, b""
    with archive.open(name) as part:
        while more := part.read(1 << 20):
            monitor.progress(part.tell(), size)
            piece = rest + more
            cut = piece.rfind(b"row>", len(rest))
            cut = cut + 4 if cut >= 0 else len(piece)
            yield piece[:cut]
            rest = piece[cut:]
    yield rest


def inspect_open_document(archive: ZipFile, monitor: Monitor) -> dict[str, SheetDetails]:
    """The details of each sheet of an .ods file.

    All its sheets are laid out at once, and one row or cell can be repeated any number of times.
    """
    row = column = rows = columns = earlier_cells = top = 0
    sheets, found = defaultdict[str, SheetDetails](SheetDetails), SheetDetails()

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, columns, earlier_cells, top, found
        if tag == "table:table":
            earlier_cells += rows * columns
            row = rows = columns = 0
            found = sheets[attributes.get("table:name", "")]
        elif tag == "table:table-row":
            top, row, column = row, row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            left, column = column, column + int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                rows, columns = row, max(columns, column)
                if earlier_cells + rows * columns > limits.MOST_SHEET_CELLS or columns > limits.MOST_COLUMNS:
                    check_extent(rows + -(-earlier_cells // columns), columns)
                kind = attributes.get("office:value-type")
                if kind == "percentage" or (not kind and "table:formula" in attributes):
                    places = found.percentages if kind else found.uncalculated
                    places += product(range(top, row), range(left, column))

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    for piece in pieces(archive, "content.xml", monitor):
        parser.Parse(piece)
    return sheets
