"""Putting text, numbers and pictures into Excel cells without openpyxl changing them."""

import struct

from openpyxl.cell import Cell
from openpyxl.drawing.image import Image

from engine.data.formats import parse_format
from engine.data.spreadsheets import put_text
from engine.output.layout import spreadsheet_value
from engine.output.table import P_VALUE, Number, cell_text


class Picture(Image):
    """A PNG picture. openpyxl's own class would need Pillow only to read its size."""

    format = "png"

    def __init__(self, png: bytes, width: int) -> None:
        across, down = struct.unpack(">II", png[16:24])
        self.ref, self.width, self.height = png, width, round(width * down / across)

    def _data(self) -> bytes:
        return bytes(self.ref)


def put(cell: Cell, content: str | Number | None) -> None:
    if isinstance(content, Number):
        _put_number(cell, content)
    elif content:
        put_text(cell, content)


def _put_number(cell: Cell, number: Number) -> None:
    if (value := spreadsheet_value(number)) is None:
        text = cell_text(number)
        put(cell, None if text == "." else text)
        return
    # openpyxl writes a float with 16 digits, one too few for a double, but passes text through as it is.
    cell.value = repr(value).removesuffix(".0")
    cell.data_type = "n"
    cell.number_format = _excel_format(number)


def _excel_format(number: Number) -> str:
    """The number format that shows what the Results pane shows."""
    if number.format == P_VALUE:
        return '[<0.001]"<0.001";0.000'
    style = parse_format(number.format)
    if style.kind in ("date", "datetime"):
        return "yyyy-mm-dd" if style.kind == "date" else "yyyy-mm-dd hh:mm:ss"
    digits, _, exponent = cell_text(number).partition("e")
    decimals = "0" * min(len(digits.partition(".")[2]), 30)
    whole = "#,##0" if style.commas and not exponent else "0"
    return whole + (f".{decimals}" if decimals else "") + ("E+00" if exponent else "")
