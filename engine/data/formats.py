"""Stata's display formats, such as %9.4f, %10.0gc, %-12s and %td."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

from engine.data.date_patterns import spelled_date
from engine.data.missing import missing_name
from engine.errors import UserError

GENERAL = "%10.0g"
EPOCH = datetime(1960, 1, 1)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PLAIN = re.compile(r"%([-~]?)(0?)(\d{1,3})(?:\.(\d{1,2}))?([efgs])(c?)")
_CALENDAR = re.compile(r"%(-?)(?:t([dcC])|d)(\S*)")
_PERIOD = re.compile(r"%(-?)t([wmqhy])\S*")


@dataclass(frozen=True)
class Format:
    kind: str  # e, f, g, s, "date" or "datetime"
    width: int = 0
    decimals: int = 0
    commas: bool = False
    left: bool = False
    zeros: bool = False
    pattern: str = ""  # Of a date, as in %tdCCYY-NN-DD.
    period: str = ""  # The m of %tm, and so on. Such a variable is shown as the count that it holds.


@lru_cache(maxsize=512)
def parse_format(text: str) -> Format:
    if plain := _PLAIN.fullmatch(text):
        side, zeros, width, decimals, kind, commas = plain.groups()
        return Format(
            kind, int(width), int(decimals or 0), commas=bool(commas), left=side == "-", zeros=bool(zeros)
        )
    if calendar := _CALENDAR.fullmatch(text):
        kind = "datetime" if calendar[2] in ("c", "C") else "date"
        return Format(kind, left=bool(calendar[1]), pattern=calendar[3])
    if period := _PERIOD.fullmatch(text):
        return Format("g", width=10, left=bool(period[1]), period=period[2])
    raise UserError(f"{text} is not a display format. Examples are %9.2f, %10.0g, %12s and %td.")


def format_number(value: float, format: str = GENERAL, *, patterns: bool = False) -> str:
    """The number as the format shows it, without padding.

    A date's pattern counts only if `patterns`: tables keep to a spelling that has one reading.
    """
    if math.isnan(value):
        return missing_name(value)
    style = parse_format(format)
    comma = "," if style.commas else ""
    if style.kind in ("date", "datetime"):
        return _calendar_text(value, style.kind, style.pattern if patterns else "")
    if style.kind == "e" or (style.kind == "f" and abs(value) >= 1e16):
        return f"{value:.{style.decimals or 3}e}"
    if style.kind == "f":
        return f"{value:z{comma}.{style.decimals}f}"
    return _general_text(value, style, comma)


def exact_text(value: float | str) -> str:
    """The shortest text that reads back as the same value."""
    if isinstance(value, str):
        return value
    return missing_name(value) if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")


def pad(text: str, format: str) -> str:
    style = parse_format(format)
    if style.zeros and style.kind == "f" and not text.startswith("."):
        return text.zfill(style.width)
    return text.ljust(style.width) if style.left else text.rjust(style.width)


def _general_text(value: float, style: Format, comma: str) -> str:
    if abs(value) < 1e15 and value == int(value):
        return f"{int(value):{comma}}"
    # The sign and the point take two places of the width.
    digits = style.decimals or min(max(style.width - 2, 3), 17)
    if 1 <= abs(value) < 1e15 and not style.decimals:
        digits = max(digits, len(str(int(abs(value)))))
    return f"{value:{comma}.{digits}g}"


def _calendar_text(value: float, kind: str, pattern: str) -> str:
    try:
        moment = EPOCH + (
            timedelta(days=math.floor(value)) if kind == "date" else timedelta(milliseconds=value)
        )
    except OverflowError:
        return format_number(value)
    if pattern:
        return spelled_date(moment, pattern)
    day = f"{moment.day:02}{MONTHS[moment.month - 1]}{moment.year:04}"
    return day if kind == "date" else f"{day} {moment:%H:%M:%S}"
