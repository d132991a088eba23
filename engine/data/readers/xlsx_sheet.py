"""A look inside a sheet of an .xlsx file, for its extent and for what the reading library leaves out."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from engine.base.monitor import Monitor
from engine.data.readers.findings import FormatKind, Place, SheetDetails, format_kind
from engine.data.readers.layout import column_letters, column_number
from engine.data.readers.packed import check_extent, pieces
from engine.data.readers.xlsx_package import BOOK, STYLES, sheet_part

_CELL_COLUMN = re.compile(rb' r="([A-Za-z]{1,7})\d+"[^>]*(?<!/)>(?!</c>)')
_CELL_ROW = re.compile(rb' r="[A-Za-z]{1,7}(\d{1,12})"[^>]*(?<!/)>(?!</c>)')
_CELL = rb'<c r="([A-Za-z]{1,3})(\d{1,7})"'
_FORMULA = rb"<f\b([^>]*?)(?:/>|>[^<]*</f>)"
_ERROR = re.compile(_CELL + rb'[^>]*? t="e"[^>]*>(?:<f[^>]*>[^<]*(?:</f>)?)?<v>([^<]{1,20})')
_CALCULATED = re.compile(_CELL + rb"([^>]*)>" + _FORMULA + rb"(<v\b[^>]*>([^<]*)|<is>)?")
_ARRAY = re.compile(rb'(?=.* t="array").* ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_UNUSUAL = re.compile(rb'<c(?! r=")[\s>/]')
_TAG = re.compile(rb"<(/?)(?:[\w.-]+:)?(\w+)([^>]*)>(?:\s+(?=<))?")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_TRUE = ("1", "true")


def inspect_sheet(archive: ZipFile, sheet: str, monitor: Monitor) -> SheetDetails:
    book = ElementTree.fromstring(archive.read(BOOK))
    found = SheetDetails(
        counts_from_1904=any(p.get("date1904") in _TRUE for p in book.iterfind("{*}workbookPr"))
    )
    formulas = _Formulas(any(p.get("fullCalcOnLoad") in _TRUE for p in book.iterfind("{*}calcPr")))
    styled = _styled_cells(archive)
    rows = columns = 0
    for piece in _in_usual_form(pieces(archive, sheet_part(archive, book, sheet), monitor)):
        letters = set(_CELL_COLUMN.findall(piece))
        columns = max([columns, *(column_number(one.decode()) for one in letters)])
        rows = max([rows, *map(int, set(_CELL_ROW.findall(piece)))])
        check_extent(rows, columns)
        found.has_hidden_rows |= re.search(rb'<row [^>]*hidden="(?:1|true)"', piece) is not None
        for column, row, text in _ERROR.findall(piece) if b't="e"' in piece else ():
            found.errors[_place(column, row)] = text.decode("utf-8", "replace")
        for look, pattern in styled.items():
            for column, row, number in pattern.findall(piece):
                found.add_number(_place(column, row), float(number), look)
        formulas.add(piece)
    found.uncalculated = formulas.uncalculated(rows, columns)
    return found


def _place(letters: bytes, row: bytes) -> Place:
    return int(row) - 1, column_number(letters.decode()) - 1


class _Formulas:
    """A program that cannot calculate stores no result, or stores 0 and asks for all to be recalculated."""

    def __init__(self, asks_to_recalculate: bool) -> None:
        self._asks_to_recalculate = asks_to_recalculate
        self._empty: list[Place] = []
        self._zeros: list[tuple[Place, Place]] = []  # The first and the last cell that a formula fills.
        self._with_results: set[bytes] = set()  # Columns.

    def add(self, piece: bytes) -> None:
        if b"<sheetCalcPr" in piece and re.search(rb'<sheetCalcPr[^>]*fullCalcOnLoad="(?:1|true)"', piece):
            self._asks_to_recalculate = True
        for column, row, cell, formula, stored, value in _CALCULATED.findall(piece) if b"<f" in piece else ():
            if value in (b"0", b"0.0"):
                first, array = _place(column, row), _ARRAY.match(formula)
                self._zeros.append((first, _place(array[3], array[4]) if array else first))
            elif value or stored == b"<is>":
                self._with_results.add(column)
            elif not (stored and b't="str"' in cell):  # A formula can give empty text.
                self._empty.append(_place(column, row))

    def uncalculated(self, rows: int, columns: int) -> list[Place]:
        """The formulas that have no result. Beside other results in its column, a zero is a result too."""
        calculated = {column_number(letters.decode()) - 1 for letters in self._with_results}
        zeros = {
            (row, column)
            for (top, left), (bottom, right) in (self._zeros if self._asks_to_recalculate else ())
            if left not in calculated
            for row in range(top, min(bottom + 1, rows))
            for column in range(left, min(right + 1, columns))
        }
        return sorted({*self._empty, *zeros})


def _styled_cells(archive: ZipFile) -> dict[FormatKind, re.Pattern[bytes]]:
    """For each kind of format, a pattern for its cells of numbers. Of whole dates, only early ones match."""
    if STYLES not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read(STYLES))
    codes = {one.get("numFmtId"): one.get("formatCode") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
    numbered: dict[FormatKind, list[bytes]] = defaultdict(list)
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        key = style.get("numFmtId", "0")
        numbered[format_kind(int(key), codes.get(key))].append(b"%d" % number)
    any_number, early = rb"-?[\d.]+(?:[eE][-+]?\d+)?", rb"-[\d.]+|\d{1,4}(?:\.\d+)?(?:[eE]-\d+)?"
    return {
        look: re.compile(
            _CELL
            + rb'(?: t="n")? s="(?:%b)"(?: t="n")?(?: [^t>][^>]*)?>' % b"|".join(numbers)
            + rb"(?:<f[^>]*>[^<]*(?:</f>)?)?<v>(%b)</v>" % (early if look in ("day", "clock") else any_number)
        )
        for look, numbers in numbered.items()
        if look != "plain"
    }


def _in_usual_form(parts: Iterable[bytes]) -> Iterator[bytes]:
    """A sheet's XML as Excel writes it. Other programs add prefixes or indents, or omit addresses."""
    row = column = 0

    def rewritten(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        closing, name, rest = tag.groups()
        attributes = dict(_ATTRIBUTE.findall(rest))
        if name == b"row" and not closing:
            row, column = int(attributes.get(b"r", row + 1)), 0
        elif name == b"c" and not closing:
            letters = attributes.get(b"r", b"").rstrip(b"0123456789").decode()
            column = column_number(letters) or column + 1
            attributes = {b"r": f"{column_letters(column)}{row}".encode()} | attributes
        written = b"".join(b' %b="%b"' % pair for pair in attributes.items())
        return b"<%b%b%b%b>" % (closing, name, written, b"/" if rest.endswith(b"/") else b"")

    is_usual = None
    for piece in parts:
        if is_usual is None and re.search(rb"[<:]c[\s>]", piece):
            is_usual = not re.search(rb"<[\w.-]+:sheetData|>\s+<[vf][ >]", piece)
        is_usual = is_usual and not _UNUSUAL.search(piece)
        yield piece if is_usual else _TAG.sub(rewritten, piece)
        if is_usual and (last := re.match(rb'<row r="(\d+)"', piece[max(0, piece.rfind(b"<row ")) :])):
            row = int(last[1])
