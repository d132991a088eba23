"""Stata's .dta format 118, which Stata reads from version 14 on."""

import re
import struct
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from engine.base.monitor import Monitor
from engine.data import dta_format as dta
from engine.data.column import Column
from engine.data.dataset import Dataset, ValueLabels
from engine.data.formats import MONTHS
from engine.data.limits import MOST_COLUMNS
from engine.data.missing import NAMES, missing_codes
from engine.data.readers.stata_cursor import BINARY_TEXT
from engine.errors import Code, UserError, listed

LONGEST_LABEL = 80
_NAME_SIZE = 129
_ENDED_TEXT = 130  # The usual kind of long text, which a NUL ends.
_BLOCK_BYTES = 1 << 24
_WHOLE_TYPES = {dta.BYTE: -127, dta.INT: -32_767, dta.LONG: -2_147_483_647}  # With the least of each.


def write_stata(data: Dataset, path: Path, monitor: Monitor) -> list[str]:
    """Write a .dta file. Returns a warning for whatever the format cannot hold."""
    if len(data.columns) > MOST_COLUMNS:
        raise UserError(f"A Stata file holds at most {MOST_COLUMNS:,} variables.", Code.TOO_LARGE)
    long_texts: list[bytes] = []
    stored = []
    for number, column in enumerate(data.columns, 1):
        monitor.check()
        stored.append(_text(column, number, long_texts) if column.is_text else _numbers(column))
    labels = b"".join(_value_labels(name, known) for name, known in data.value_labels.items())
    with path.open("wb") as file:
        file.write(b"<stata_dta>" + _tagged("header", _header(data)))
        offsets = [0]
        sections = {"map": bytes(14 * 8)} | _descriptors(data, [kind for kind, _ in stored])
        for name, content in sections.items():
            offsets.append(file.tell())
            file.write(_tagged(name, content))
        offsets.append(file.tell())
        _write_rows(file, [values for _, values in stored], len(data), monitor)
        for piece in (
            _tagged("strls", _in_row_order(long_texts)),
            _tagged("value_labels", labels),
            b"</stata_dta>",
        ):
            offsets.append(file.tell())
            file.write(piece)
        offsets.append(file.tell())
        file.seek(offsets[1])
        file.write(_tagged("map", struct.pack("<14Q", *offsets)))
    cut = [column.name for column in data.columns if len(column.label) > LONGEST_LABEL]
    if len(data.label) > LONGEST_LABEL:
        cut.append("the dataset")
    warnings = []
    if cut:
        warnings.append(f"The format cuts labels at {LONGEST_LABEL} characters: those of {listed(cut)}.")
    if owners := _labels_with_nul(data):
        warnings.append(
            f"A label cannot hold the character NUL, which became a space in those of {listed(owners)}."
        )
    return warnings


def _labels_with_nul(data: Dataset) -> list[str]:
    labels = [(column.name, column.label) for column in data.columns] + [("the dataset", data.label)]
    labels += [(f"the set {name}", "".join(known.values())) for name, known in data.value_labels.items()]
    return [owner for owner, text in labels if "\0" in text]


def _encoded(text: str) -> bytes:
    """Text as bytes for a place in which NUL would end it."""
    return text.replace("\0", " ").encode()


def _tagged(name: str, content: bytes) -> bytes:
    return f"<{name}>".encode() + content + f"</{name}>".encode()


def _padded(texts: list[str], size: int) -> bytes:
    return b"".join(_encoded(text)[: size - 1].ljust(size, b"\0") for text in texts)


def _header(data: Dataset) -> bytes:
    label, now = _encoded(data.label[:LONGEST_LABEL]), datetime.now()
    stamp = f"{now.day:02} {MONTHS[now.month - 1].title()} {now.year} {now:%H:%M}".encode()
    parts = {
        "release": b"118",
        "byteorder": b"LSF",
        "K": struct.pack("<H", len(data.columns)),
        "N": struct.pack("<Q", len(data)),
        "label": struct.pack("<H", len(label)) + label,
        "timestamp": bytes([len(stamp)]) + stamp,
    }
    return b"".join(_tagged(name, content) for name, content in parts.items())


def _descriptors(data: Dataset, types: list[int]) -> dict[str, bytes]:
    order = [data.names.index(name) + 1 for name in data.sorted_by]
    return {
        "variable_types": np.array(types, "<u2").tobytes(),
        "varnames": _padded(list(data.names), _NAME_SIZE),
        "sortlist": np.array(order, "<u2").tobytes().ljust(2 * (len(types) + 1), b"\0"),
        "formats": _padded(list(map(_format, data.columns, types)), 57),
        "value_label_names": _padded(["" if c.is_text else c.value_label for c in data.columns], _NAME_SIZE),
        "variable_labels": _padded([column.label[:LONGEST_LABEL] for column in data.columns], 321),
        "characteristics": b"".join(_characteristic(data, *item) for item in data.characteristics.items()),
    }


def _format(column: Column, kind: int) -> str:
    if column.is_text and not column.format.endswith("s"):
        return f"%{9 if kind == dta.STRL else max(kind, 9)}s"
    return column.format


def _characteristic(data: Dataset, key: str, text: str) -> bytes:
    owned = re.fullmatch(r"(\w+)\[(\w+)\]", key)
    if owned and owned[1] not in data:
        return b""
    content = (
        _padded([owned[1], owned[2]] if owned else [dta.DATASET, key], _NAME_SIZE) + text.encode() + b"\0"
    )
    return _tagged("ch", struct.pack("<I", len(content)) + content)


def _numbers(column: Column) -> tuple[int, NDArray[Any]]:
    """A variable's type code and values, in the smallest type that holds every value exactly."""
    values, absent = column.values, column.missing()
    known, kind = values[~absent], dta.DOUBLE
    if (known == np.floor(known)).all():
        least, most = known.min(initial=0), known.max(initial=0)
        fits = (k for k, lowest in _WHOLE_TYPES.items() if lowest <= least and most < dta.MISSING[k][0])
        kind = next(fits, kind)
    first, step = dta.MISSING[kind]
    if absent.any():
        values = values.copy()
        values[absent] = first + step * missing_codes(values[absent])
    return kind, values.astype("<" + dta.NUMERIC_TYPES[kind], copy=False)


def _text(column: Column, number: int, long_texts: list[bytes]) -> tuple[int, NDArray[Any]]:
    encoded = [text.encode() for text in column.values.tolist()]
    sizes = np.fromiter(map(len, encoded), np.int64, len(encoded))
    width = int(sizes.max(initial=1))
    # A fixed width pads every row to the longest, which a few long comments would make wasteful.
    is_even = width <= dta.LONGEST_FIXED_TEXT and width * len(sizes) <= 4 * sizes.sum() + _BLOCK_BYTES
    if is_even and b"\0" not in b"".join(encoded):
        return width, np.array(encoded, f"S{width}")
    keys = {b"": 0}
    for row, text in enumerate(encoded, 1):
        if text not in keys:
            keys[text] = number | row << 16
            kind, stored = (BINARY_TEXT, text) if b"\0" in text else (_ENDED_TEXT, text + b"\0")
            long_texts.append(b"GSO" + struct.pack("<IQBI", number, row, kind, len(stored)) + stored)
    return dta.STRL, np.array([keys[text] for text in encoded], "<u8")


def _in_row_order(long_texts: list[bytes]) -> bytes:
    return b"".join(sorted(long_texts, key=lambda record: struct.unpack_from("<IQ", record, 3)[::-1]))


def _write_rows(file: BinaryIO, columns: list[NDArray[Any]], rows: int, monitor: Monitor) -> None:
    layout = np.dtype([("", values.dtype) for values in columns])
    step = max(1, _BLOCK_BYTES // max(1, layout.itemsize))
    file.write(b"<data>")
    for start in range(0, rows, step):
        monitor.progress(start, rows)
        records = np.empty(min(step, rows - start), layout)
        for place, values in enumerate(columns):
            records[f"f{place}"] = values[start : start + step]
        file.write(records.tobytes())
    file.write(b"</data>")


def _value_labels(name: str, labels: ValueLabels) -> bytes:
    first_missing = int(dta.MISSING[dta.LONG][0])
    if any(not isinstance(key, str) and not _WHOLE_TYPES[dta.LONG] <= key < first_missing for key in labels):
        raise UserError(f"The value labels {name} have a code that is too large for a Stata file.")
    coded = {
        first_missing + NAMES.index(k) if isinstance(k, str) else int(k): text for k, text in labels.items()
    }
    codes = sorted(coded)
    texts = [_encoded(coded[code]) + b"\0" for code in codes]
    *starts, size = np.cumsum([0, *map(len, texts)]).tolist()
    table = np.array([len(codes), size, *starts, *codes], "<i4").tobytes() + b"".join(texts)
    return _tagged("lbl", struct.pack("<I", len(table)) + _padded([name], _NAME_SIZE) + bytes(3) + table)
