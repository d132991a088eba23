"""The options that say how a text file or a sheet is read."""

import re
from dataclasses import dataclass, replace
from typing import Any

from engine.data.dataset import Dataset
from engine.data.readers import ReadOptions, file_format
from engine.data.readers.encoding import check_encoding
from engine.data.written_dates import ORDERS
from engine.errors import UserError
from engine.language.binding import Arguments
from engine.language.call import Call
from engine.language.fields import Choice, Field, Flag, Number, Numbers, Text
from engine.language.scanning import partition, unquote

Range = tuple[int, int | None]
ALL = "_all"


def delimiter_characters(text: str) -> str:
    named = {"tab": "\t", "comma": ",", "whitespace": " \t"}
    characters = named.get(text) or unquote(text).replace("\\t", "\t")
    if not re.fullmatch(r"[\t !#-/:-@\[-`{-~]+", characters):
        raise UserError(r'Give a punctuation mark in quotes, such as ";", or "\t" for a tab.')
    return characters


class Delimiters(Field):
    """The value is the characters, and whether a run of them counts once."""

    placeholder = '"chars"[, collapse]'

    def parse(self, text: str, data: Dataset) -> tuple[str, bool]:
        characters, option = (text, None) if text == "," else partition(text, ",")
        if option not in (None, "collapse"):
            raise UserError(f"{option} is not available here; collapse is.")
        return delimiter_characters(characters), bool(option) or characters == "whitespace"


@dataclass(frozen=True)
class Mark(Text):
    allowed: str = ".,"

    def parse(self, text: str, data: Dataset) -> str:
        mark = unquote(text)
        if len(mark) != 1 or mark not in self.allowed:
            raise UserError("Give one of " + " ".join(f'"{sign}"' for sign in self.allowed) + ".")
        return mark


class Encoding(Text):
    def parse(self, text: str, data: Dataset) -> str:
        return check_encoding(unquote(text))


class HeaderRow(Number):
    placeholder = "#|nonames"

    def parse(self, text: str, data: Dataset) -> Any:
        return 0 if text in ("nonames", "noname") else super().parse(text, data)


class Span(Field):
    placeholder = "[first][:last]"

    def parse(self, text: str, data: Dataset) -> Range:
        found = re.fullmatch(r"(?:([1-9]\d{0,9})|f)?\s*(?::\s*(?:([1-9]\d{0,9})|l)?)?", text)
        if not found:
            raise UserError(f"{text} is not a range. Examples are 3:100, 3 and :100.")
        return checked_range(int(found[1] or 1), int(found[2]) if found[2] else None)


def checked_range(first: int, last: int | None) -> Range:
    if last is not None and last < first:
        raise UserError("The range ends before it starts.")
    return first, last


class Columns(Numbers):
    placeholder = "numlist|_all"

    def parse(self, text: str, data: Dataset) -> Any:
        return ALL if text == ALL else super().parse(text, data)


def _columns(name: str, label: str, help: str, short: str = "") -> Columns:
    return Columns(name, label, help=help, short=short, whole=True, minimum=1)


SHEET = Text("sheet", "Sheet", help="By default the first that holds a table.", short="sh")
ENCODING = Encoding("encoding", "Encoding", help='Such as "utf-8" or "windows-1252".', short="enc")
CASE = Choice(
    "case",
    "Variable names",
    {"lower": "Lower case", "preserve": "As in the file", "upper": "Upper case"},
)
TEXT_OPTIONS = (
    Delimiters("delimiters", "Cells are separated by", help='Such as ";" or "\\t".', short="delim"),
    ENCODING,
    Choice(
        "bindquotes",
        "Quotation marks",
        {"loose": "Enclose a cell", "strict": "The same as loose", "nobind": "Are ordinary characters"},
        short="bindq",
    ),
)
LAYOUT_OPTIONS = (
    HeaderRow(
        "varnames", "Row of the names", help="nonames if there is none.", short="varn", whole=True, minimum=1
    ),
    Span("rowrange", "Rows of the file to read", short="rowr"),
    Span("colrange", "Columns of the file to read", short="colr"),
)
VALUE_OPTIONS = (
    Mark("decimalseparator", "Decimal mark", help='"." or ",".', short="decimals"),
    Mark("groupseparator", "Thousands separator", allowed=".,' ", short="groups"),
    Choice("dateorder", "Order in dates such as 03/04/2021", {k: v.capitalize() for k, v in ORDERS.items()}),
    Number(
        "topyear",
        "Latest year that two digits can mean",
        help="By default next year.",
        whole=True,
        minimum=1000,
        maximum=9999,
    ),
    _columns("stringcols", "Columns to keep as text", "By their numbers in the file.", "stringc"),
    _columns(
        "numericcols",
        "Columns to read as numbers",
        "Also reads 45%, and numbers in date cells. Other entries become missing.",
        "numericc",
    ),
    _columns(
        "datecols",
        "Columns to read as dates",
        "Also reads Excel's day numbers and 20210314. Partial and unknown dates become missing.",
    ),
    Numbers(
        "unswapcols",
        "Columns in which to swap day and month back",
        help="For dates that a spreadsheet set to another country converted, with a day up to 12.",
        whole=True,
        minimum=1,
    ),
    CASE,
)
PRECISION = Flag("asdouble", "Accepted for Stata's sake: numbers are always doubles", hidden=True)


def read_options(call: Arguments) -> ReadOptions:
    """From whichever of these options the command has."""
    delimiter, collapse = call.get("delimiters") or (None, False)
    decimal, group = call.get("decimalseparator"), call.get("groupseparator")
    if group and group == decimal:
        raise UserError("The decimal mark and the thousands separator must differ.", field="groupseparator")
    texts, numbers, dates = (call.get(name) or () for name in ("stringcols", "numericcols", "datecols"))
    if dates == ALL or texts == numbers == ALL:
        raise UserError("_all can be given to one of stringcols() and numericcols().")
    return ReadOptions(
        encoding=call.get("encoding"),
        delimiter=delimiter,
        collapse_delimiters=collapse,
        quotes=call.get("bindquotes") != "nobind",
        sheet=call.get("sheet"),
        header=call.get("varnames"),
        rows=call.get("rowrange"),
        columns=call.get("colrange"),
        decimal=decimal or {".": ",", ",": "."}.get(group),
        group=group,
        date_order=call.get("dateorder"),
        top_year=call.get("topyear"),
        case=call.get("case"),
        all_text=texts == ALL or bool(call.get("allstring")),
        all_numeric=numbers == ALL,
        text_columns=() if texts == ALL else texts,
        numeric_columns=() if numbers == ALL else numbers,
        date_columns=dates,
        swapped_columns=call.get("unswapcols") or (),
    )


READING_OPTIONS = (replace(SHEET, aliases=("member",)), *TEXT_OPTIONS, *LAYOUT_OPTIONS, *VALUE_OPTIONS)
_FOR_TABLES = {field.name for field in (*LAYOUT_OPTIONS, *VALUE_OPTIONS)}
_APPLICABLE = {
    "text": _FOR_TABLES | {field.name for field in TEXT_OPTIONS},
    "workbook": _FOR_TABLES | {"sheet"},
    "stata": {"encoding", "case"},
    "xport": {"encoding", "case", "sheet"},
}


def check_options_suit_file(call: Call) -> None:
    path = call["file"]
    applicable = _APPLICABLE.get(file_format(path), {"encoding", "case"})
    for field in READING_OPTIONS:
        if call.given(field.name) and field.name not in applicable:
            raise UserError(f"{field.name}() does not apply to a file such as {path.name}.", field=field.name)
