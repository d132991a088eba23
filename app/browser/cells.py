"""Between a cell's value and the text that is typed, pasted or searched for."""

import math
import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from engine.base.arrays import Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.formats import EPOCH, MONTHS, exact_text, parse_format
from engine.data.missing import LARGEST_NUMBER, NAMES, missing_codes, missing_name
from engine.errors import Code, UserError
from engine.language.decimal_commas import plain_number
from engine.language.scanning import quote

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NAMED_MONTH = re.compile(rf"(\d\d?)[ -]?({'|'.join(MONTHS)})[a-z]*[ -]?(\d{{4}})(.*)", re.IGNORECASE)
_MISSING_WORDS = ("", "na", "n/a")


class CopiedText(str):
    """A cell that was copied from a text variable, and so is text whatever it looks like."""


def typed_text(data: Dataset, column: Column, value: float | str, *, labels: bool) -> str:
    """The value in full, in a form that `literal` and a spreadsheet read back."""
    if isinstance(value, str):
        return value
    key = missing_name(value) if math.isnan(value) else value
    if labels and key in (known := data.value_labels.get(column.value_label, {})):
        return known[key]  # type: ignore[index]  # 1.0 finds the key 1.
    if isinstance(key, str):
        return key
    if column.is_date:
        try:
            moment = EPOCH + value * _unit(column)
            return moment.date().isoformat() if _unit(column).days else moment.isoformat(" ")
        except OverflowError:
            pass
    return exact_text(value)


def literal(data: Dataset, column: Column, text: str, *, labels: bool = True) -> str:
    """The expression for what was typed into a cell of this column. `labels` says if they are on show."""
    if column.is_text:
        return quote(text)
    text = text.strip()
    known = data.value_labels.get(column.value_label, {})
    codes = [code for code, name in known.items() if name.strip().casefold() == text.casefold()]
    number = number_literal(text)
    if len(codes) == 1 and text and (labels or not number):
        return str(codes[0])
    if column.is_date and number not in NAMES:
        return _date_literal(column, text)
    if number:
        return number
    hint = " Write 1234 or 1.234, without a comma." if "," in text else ""
    kind = "numbers or one of its value labels" if known else "numbers"
    raise UserError(f'{column.name} holds {kind}, and "{text[:40]}" is not one.{hint}', Code.TYPE_MISMATCH)


def number_literal(text: str) -> str:
    """The text as a command writes a number. Empty if it is not plainly a number or a missing value."""
    text = text.strip()
    if text.lower() in _MISSING_WORDS:
        return "."
    if text in NAMES:
        return text
    text = plain_number(text)
    return exact_text(float(text)) if _NUMBER.fullmatch(text) and abs(float(text)) < LARGEST_NUMBER else ""


def moment_in(text: str) -> datetime | None:
    """The date in a text that cannot be misread: 2021-04-03 or 3 Apr 2021, with a time or without."""
    if named := _NAMED_MONTH.fullmatch(text):
        text = f"{named[3]}-{MONTHS.index(named[2].lower()) + 1:02}-{int(named[1]):02}{named[4]}"
    try:
        moment = datetime.fromisoformat(text) if re.match(r"\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        return None
    return moment if moment and not moment.tzinfo else None


def matches(data: Dataset, column: Column, text: str) -> Mask:
    """The rows that a search finds.

    Text and labels match in part and in either case; numbers and dates match in full.
    """
    wanted, values = text.casefold(), column.values
    if column.is_text:
        return np.fromiter((wanted in value.casefold() for value in values.tolist()), bool, len(values))
    known = data.value_labels.get(column.value_label, {})
    keys = [str(code) for code, name in known.items() if wanted in name.casefold()]
    with suppress(UserError):
        keys.append(literal(data, column, text, labels=False) if wanted not in _MISSING_WORDS else "")
    found = np.isin(values, [float(key) for key in keys if key and key not in NAMES])
    if absent := [NAMES.index(key) for key in keys if key in NAMES]:
        found |= np.isin(missing_codes(values), absent)
    return found


def _date_literal(column: Column, text: str) -> str:
    moment = moment_in(text)
    if moment is None:
        message = f'{column.name} holds dates, and "{text[:40]}" is not plainly one.'
        raise UserError(f"{message} Write it as 2021-04-03 or 3 Apr 2021.", Code.TYPE_MISMATCH)
    unit = _unit(column)
    return str((moment - EPOCH) // unit)


def _unit(column: Column) -> timedelta:
    return timedelta(days=1) if parse_format(column.format).kind == "date" else timedelta(milliseconds=1)
