"""SPSS and SAS files."""

import re
import warnings
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyreadstat

from engine.base.arrays import Floats, Mask
from engine.base.monitor import Monitor
from engine.data.column import Column
from engine.data.dataset import Dataset, ValueLabels
from engine.data.formats import EPOCH
from engine.data.limits import check_shape
from engine.data.missing import NAMES, finite_or_missing, missing_value
from engine.data.readers.cells import spelled
from engine.data.readers.layout import variable_names
from engine.data.readers.numbers import missing_for
from engine.data.readers.options import Loaded, ReadOptions, Report, unreadable
from engine.data.readers.transport import one_member

_READERS = {"spss": "read_sav", "sas": "read_sas7bdat", "xport": "read_xport"}
_SPSS_EPOCH_SECONDS = (EPOCH - datetime(1582, 10, 14)).total_seconds()
_SPSS_DATE = re.compile(r"[AEJS]?DATE\d*|(?:QYR|MOYR|WKYR)\d*")
_SPSS_MOMENT = re.compile(r"(?:DATETIME|YMDHMS)[\d.]*")
_SAS_DATE = re.compile(
    r"(?:DATE|(?:DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|[BE]8601DA|IS8601DA|WEEKDAT[EX]|WORDDAT[EX]|MONYY|YYMON|JULIAN"
    r"|(?:MMYY|YYMM|YYQ)[CDNPS]?|YEAR|NLDATE|EURDFDD|EURDFDE)[\d.]*"
)
_SAS_MOMENT = re.compile(r"(?:DATETIME|DATEAMPM|DTDATE|MDYAMPM|[BE]8601D[TNZ]|IS8601DT|NLDATM)[\d.]*")


def read_spss_sas(path: Path, kind: str, options: ReadOptions, monitor: Monitor) -> Loaded:
    report = Report()
    with one_member(path, options.sheet, report) if kind == "xport" else nullcontext(path) as source:
        about = _read(source, kind, options, metadataonly=True)[1]
        check_shape(about.number_rows or 0, about.number_columns)
        extra = {} if kind == "xport" else {"user_missing": True}
        frame, about = _read(source, kind, options, disable_datetime_conversion=True, **extra)
    check_shape(*frame.shape)
    originals = about.column_names
    case = options.case or ("lower" if kind == "xport" else "preserve")
    stems = [re.sub(r"\W", "_", name) for name in originals]
    names = variable_names(stems, [f"v{place + 1}" for place in range(len(stems))], case)
    columns, value_labels = [], dict[str, ValueLabels]()
    for place, (name, original) in enumerate(zip(names, originals, strict=True)):
        monitor.progress(place, len(names))
        column, labels = _variable(name, frame.iloc[:, place], original, about, kind, report)
        label = about.column_labels[place] or (original if original.lower() != name.lower() else "")
        columns.append(replace(column, label=label, value_label=name if labels else ""))
        value_labels |= {name: labels} if labels else {}
    data = replace(Dataset.of(columns, value_labels), label=(about.file_label or "").strip())
    return Loaded(data, report.notes, tuple(report.warnings), advice=report.advice)


def _read(path: Path, kind: str, options: ReadOptions, **settings: bool) -> tuple[Any, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, about = getattr(pyreadstat, _READERS[kind])(
                str(path), encoding=options.encoding, **settings
            )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
            advice = 'Give the right one, such as encoding("windows-1252").'
            raise unreadable(f"Its text is not in the encoding that was expected. {advice}") from None
        raise ValueError(str(error)) from None
    return frame, about


def _variable(
    name: str, series: Any, original: str, about: Any, kind: str, report: Report
) -> tuple[Column, ValueLabels]:
    known, ranges = about.variable_value_labels.get(original, {}), about.missing_ranges.get(original, [])
    if about.readstat_variable_types[original] == "string":
        absent = {limits["lo"] for limits in ranges}
        if absent:
            report.note("Texts that the file declares missing were emptied in {}.", name)
        if known:
            report.note("Only numbers can have value labels, so those of {} were left out.", name)
        texts = [text if isinstance(text, str) and text not in absent else "" for text in series.tolist()]
        return Column(name, np.array(texts, object)), {}
    values = _numbers(series)
    labels: dict[int | str, str] = {}
    for code, text in known.items():
        if isinstance(code, str):
            labels[f".{code.lower()}" if f".{code.lower()}" in NAMES else code] = text
        elif float(code).is_integer():
            labels[int(code)] = text
    if len(labels) < len(known):
        report.note("Only whole numbers can have value labels, so some were left out in {}.", name)
    if ranges:
        declared = np.logical_or.reduce(
            [(values >= limits["lo"]) & (values <= limits["hi"]) for limits in ranges]
        )
        single = [limits["lo"] for limits in ranges if limits["lo"] == limits["hi"]]
        _recode_missing(name, values, declared, single, labels, report)
    return _dated(name, values, (about.original_variable_types.get(original) or "").upper(), kind), labels


def _numbers(series: Any) -> Floats:
    if series.dtype.kind in "fiu":
        return finite_or_missing(series.to_numpy(float))
    # Special missing values come as their letters.
    return np.array(
        [missing_for(f".{v.lower()}") if isinstance(v, str) else v for v in series.tolist()], float
    )


def _recode_missing(
    name: str,
    values: Floats,
    declared: Mask,
    single: list[float],
    labels: dict[int | str, str],
    report: Report,
) -> None:
    """Turn each declared missing code into one of .a to .z, which keeps its label."""
    codes = sorted({*single, *values[declared].tolist()})
    for code, letter in zip(codes, NAMES[1:], strict=False):
        declared &= values != code
        values[values == code] = missing_value(letter)
        text = spelled(float(code))
        labels[letter] = (labels.pop(int(code), "") if float(code).is_integer() else "") or text
        report.note("Codes that the file declares missing: {}.", f"{text} in {name} is {letter}")
    if declared.any():
        values[declared] = np.nan
        report.note("Declared missing codes beyond the first 26 became plain missing values in {}.", name)


def _dated(name: str, values: Floats, format: str, kind: str) -> Column:
    is_date, is_moment = (_SPSS_DATE, _SPSS_MOMENT) if kind == "spss" else (_SAS_DATE, _SAS_MOMENT)
    seconds = values - _SPSS_EPOCH_SECONDS if kind == "spss" else values
    if is_moment.fullmatch(format):
        return Column(name, np.where(np.isnan(values), values, np.round(seconds * 1000)), format="%tc")
    if is_date.fullmatch(format):
        days = seconds / 86_400 if kind == "spss" else values
        return Column(name, np.where(np.isnan(values), values, days), format="%td")
    return Column(name, values)
