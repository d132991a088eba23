"""Stata's .dta files, formats 102 to 119. No library gives their characteristics, where st settings live."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.monitor import Monitor
from engine.data import dta_format as dta
from engine.data.column import Column, Values
from engine.data.dataset import Dataset, ValueLabels
from engine.data.editing import renamed
from engine.data.formats import GENERAL, parse_format
from engine.data.limits import check_shape
from engine.data.missing import NAMES
from engine.data.readers import stata_releases as releases
from engine.data.readers.layout import variable_names
from engine.data.readers.options import Loaded, ReadOptions
from engine.data.readers.stata_cursor import Cursor
from engine.data.readers.stata_releases import OLD_RELEASES
from engine.errors import Code, UserError, listed


def read_stata(path: Path, options: ReadOptions, monitor: Monitor) -> Loaded:
    cursor = Cursor(path.read_bytes(), options.encoding)
    is_tagged = cursor.skips(b"<stata_dta><header><release>")
    rows, label, types = _header(cursor) if is_tagged else _old_header(cursor)
    count = len(types)
    names = cursor.section("varnames", cursor.name_size, count)
    cursor.tag(b"<sortlist>")
    order = cursor.numbers("u4" if cursor.release == 119 else "u2", count + 1)
    cursor.tag(b"</sortlist>")
    formats = cursor.section("formats", releases.format_size(cursor.release), count)
    label_names = cursor.section("value_label_names", cursor.name_size, count)
    labels = cursor.section("variable_labels", releases.label_size(cursor.release), count)
    characteristics = _characteristics(cursor)
    values = _values(cursor, rows, types, monitor)
    if len(set(names)) < count or not all(names):
        raise ValueError("its variable names are blank or repeated")
    columns = map(Column, names, values, labels, map(usable_format, formats), label_names)
    data = replace(
        Dataset.of(columns, _value_labels(cursor) if cursor.release >= 108 else _early_value_labels(cursor)),
        label=label,
        sorted_by=tuple(names[place - 1] for place in order[: [*order, 0].index(0)]),
        characteristics=characteristics,
    )
    if options.case in ("lower", "upper"):
        cased = variable_names(names, names, options.case)
        data = renamed(data, {old: new for old, new in zip(names, cased, strict=True) if old != new})
    return Loaded(data, warnings=_warnings(cursor, names, formats))


def usable_format(format: str) -> str:
    try:
        parse_format(format)
    except UserError:
        return GENERAL
    return format


def _warnings(cursor: Cursor, names: list[str], formats: list[str]) -> tuple[str, ...]:
    warnings = []
    periods = [f"{n} ({f})" for n, f in zip(names, formats, strict=True) if re.match("%-?t[wmqhb]", f)]
    if periods:
        warnings.append(f"Shown as counts of periods since January 1960, not as dates: {listed(periods)}.")
    if cursor.assumed_western:
        warnings.append(
            "The file does not say how its letters are coded, and they were read as Western European. "
            "If they look wrong, give encoding()."
        )
    return tuple(warnings)


def _header(cursor: Cursor) -> tuple[int, str, list[int]]:
    """The number of rows, the dataset's label and the variables' types."""
    cursor.release = int(cursor.take(3))
    if cursor.release not in (117, 118, 119):
        raise UserError(
            f"The file has Stata's format {cursor.release}, and formats up to 119 can be opened. "
            "Write it again in Stata with saveold.",
            Code.FILE_UNREADABLE,
        )
    cursor.tag(b"</release><byteorder>")
    cursor.order = "big" if cursor.take(3) == b"MSF" else "little"
    cursor.tag(b"</byteorder><K>")
    count = cursor.number(4 if cursor.release == 119 else 2)
    cursor.tag(b"</K><N>")
    rows = cursor.number(4 if cursor.release == 117 else 8)
    check_shape(rows, count)
    cursor.tag(b"</N><label>")
    label = cursor.text(cursor.number(1 if cursor.release == 117 else 2))
    cursor.tag(b"</label><timestamp>")
    cursor.take(cursor.number(1))
    cursor.tag(b"</timestamp></header><map>")
    cursor.take(14 * 8)
    cursor.tag(b"</map><variable_types>")
    types = cursor.numbers("u2", count)
    cursor.tag(b"</variable_types>")
    return rows, label, types


def _old_header(cursor: Cursor) -> tuple[int, str, list[int]]:
    cursor.release, order = cursor.take(4)[:2]
    cursor.order = "big" if order == 1 else "little"
    count, rows = cursor.number(2), cursor.number(2 if cursor.release == 102 else 4)
    label = cursor.text(releases.label_size(cursor.release))
    check_shape(rows, count)
    cursor.take(18 if cursor.release >= 105 else 0)  # When it was saved.
    return rows, label, [releases.old_type(cursor.release, code) for code in cursor.take(count)]


def _characteristics(cursor: Cursor) -> dict[str, str]:
    """The dataset's go by their own names, and a variable's by variable[name]."""
    if cursor.release < 105:
        return {}
    found, old, length_size = {}, cursor.release in OLD_RELEASES, 4 if cursor.release > 108 else 2
    cursor.tag(b"<characteristics>")
    while kind := cursor.number(1) if old else cursor.skips(b"<ch>"):
        size = cursor.number(length_size)
        if kind != 1:  # The format leaves room for other fields, to be passed over.
            cursor.take(size)
            continue
        owner, name = cursor.text(cursor.name_size), cursor.text(cursor.name_size)
        found[name if owner == dta.DATASET else f"{owner}[{name}]"] = cursor.text(size - 2 * cursor.name_size)
        cursor.tag(b"</ch>")
    cursor.take(length_size if old else 0)
    cursor.tag(b"</characteristics>")
    return found


def _values(cursor: Cursor, rows: int, types: list[int], monitor: Monitor) -> list[Values]:
    stored = {**dta.NUMERIC_TYPES, dta.STRL: "u8"}
    layout = np.dtype([("", cursor.typed(stored.get(kind, f"S{kind}"))) for kind in types])
    cursor.tag(b"<data>")
    size = layout.itemsize * rows
    if size > len(cursor.content) - cursor.position:
        raise ValueError("it ends too soon")
    records = np.frombuffer(cursor.content, layout, rows, cursor.position) if size else np.empty(0, layout)
    cursor.position += size
    cursor.tag(b"</data>")
    long_texts = _long_texts(cursor)
    columns = []
    for place, kind in enumerate(types):
        monitor.progress(place, len(types))
        raw = records[f"f{place}"]
        if kind in dta.NUMERIC_TYPES:
            columns.append(_numbers(raw, kind, cursor.release))
            continue
        items = raw.tolist()
        texts: Any = long_texts if kind == dta.STRL else {item: cursor.decoded(item) for item in set(items)}
        columns.append(np.array([texts[item] for item in items], object))
    return columns


def _numbers(raw: NDArray[Any], kind: int, release: int) -> Values:
    first, step = releases.missing_codes(release, kind)
    with np.errstate(invalid="ignore"):
        numbers = raw.astype(np.float64)
        numbers[~np.isfinite(numbers)] = first
    if early := releases.early_missing(release, kind):
        numbers[numbers == early] = first
    absent = numbers >= first
    codes = ((numbers[absent] - first) // step).astype(np.int64)
    numbers[absent] = dta.MISSING_VALUES[np.where(codes < len(NAMES), codes, 0)]
    return numbers


def _long_texts(cursor: Cursor) -> dict[int, str]:
    """The strL texts, keyed as the data refer to them: a variable and a row packed into eight bytes."""
    texts = {0: ""}
    cursor.tag(b"<strls>")
    while cursor.release >= 117 and cursor.skips(b"GSO"):
        variable, row = cursor.number(4), cursor.number(4 if cursor.release == 117 else 8)
        bits = {117: 32, 118: 16, 119: 24}[cursor.release]
        key = variable | row << bits if cursor.order == "little" else variable << (64 - bits) | row
        texts[key] = cursor.long_text()
    cursor.tag(b"</strls>")
    return texts


def _value_labels(cursor: Cursor) -> dict[str, ValueLabels]:
    found: dict[str, ValueLabels] = {}
    first_missing = int(releases.missing_codes(cursor.release, dta.LONG)[0])
    old = cursor.release in OLD_RELEASES
    cursor.tag(b"<value_labels>")
    while cursor.position < len(cursor.content) if old else cursor.skips(b"<lbl>"):
        cursor.take(4)
        name = cursor.text(cursor.name_size)
        cursor.take(3)
        count, size = cursor.number(4), cursor.number(4)
        starts, codes = cursor.numbers("i4", count), cursor.numbers("i4", count)
        texts = cursor.take(size) + b"\0"
        keys = (NAMES[code - first_missing] if code >= first_missing else code for code in codes)
        labels = (cursor.decoded(texts[start : texts.index(b"\0", start)]) for start in starts)
        found[name] = dict(zip(keys, labels, strict=True))
        cursor.tag(b"</lbl>")
    cursor.tag(b"</value_labels>")
    return found


def _early_value_labels(cursor: Cursor) -> dict[str, ValueLabels]:
    """The value labels of a file up to Stata 5, in which each has eight characters."""
    found: dict[str, ValueLabels] = {}
    while cursor.position < len(cursor.content):
        count, name = cursor.number(2), cursor.text(cursor.name_size)
        cursor.take(1)
        found[name] = {code: cursor.text(8) for code in cursor.numbers("i2", count)}
    return found
