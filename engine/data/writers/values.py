"""A variable's values as a text file or a sheet holds them."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from engine.base.arrays import Ints
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.formats import EPOCH, format_number, parse_format
from engine.data.missing import missing_name

Value = str | float | date | None


@dataclass(frozen=True)
class WriteOptions:
    header: str = "variables"  # Or "varlabels", or "" for none.
    labels: bool = True  # Value labels in place of their codes.
    formats: bool = False  # Numbers rounded to their display formats.
    delimiter: str | None = None
    quote_all: bool = False
    sheet: str = "Sheet1"
    missing: str | None = None
    positions: Ints | None = None  # Of the rows among all the data, for warnings.


def headings(data: Dataset, options: WriteOptions) -> list[str]:
    return [column.caption if options.header == "varlabels" else column.name for column in data.columns]


def plain_values(data: Dataset, column: Column, rows: slice, options: WriteOptions) -> list[Value]:
    """The rows' values as Python objects. None is missing, and .a to .z are their names."""
    values = column.values[rows].tolist()
    if column.is_text:
        return [text or options.missing for text in values]
    labels = data.value_labels.get(column.value_label, {}) if options.labels else {}
    kind = parse_format(column.format).kind

    def plain(value: float) -> Value:
        if math.isnan(value):
            name = missing_name(value)
            return labels.get(name) or options.missing or (None if name == "." else name)
        if value in labels:
            return labels[int(value)]
        if kind in ("date", "datetime"):
            return _moment(value, kind)
        return value

    if not labels and kind not in ("date", "datetime"):
        return [value if value == value else plain(value) for value in values]
    return list(map(plain, values))


def as_text(value: Value, format: str = "") -> str:
    """A value as text. Numbers keep every digit unless a format is given, and dates follow ISO 8601."""
    if isinstance(value, float):
        if format:
            return format_number(value, format)
        return repr(value).removesuffix(".0") if abs(value) < 1e15 else repr(value)
    if isinstance(value, datetime):
        return value.isoformat(" ", "milliseconds" if value.microsecond else "seconds")
    return "" if value is None else str(value)


def _moment(value: float, kind: str) -> Value:
    try:
        if kind == "date" and value.is_integer():
            return EPOCH.date() + timedelta(days=value)
        return EPOCH + timedelta(milliseconds=round(value * 86_400_000 if kind == "date" else value))
    except OverflowError:
        return value
