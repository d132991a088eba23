"""From the cells of a text file or a sheet to a dataset."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from engine.base.monitor import Monitor
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.readers import column_types as types
from engine.data.readers.cells import Cell, Cells, spelled
from engine.data.readers.column_types import Part
from engine.data.readers.date_columns import DateReader
from engine.data.readers.extent import data_rows, locate
from engine.data.readers.layout import Row, variable_names
from engine.data.readers.number_columns import NumberReader
from engine.data.readers.numbers import Notation, decimal_mark
from engine.data.readers.options import Loaded, Question, ReadOptions, Report, unreadable
from engine.data.readers.source import Source
from engine.data.readers.spellings import warn_of_spellings
from engine.data.readers.units import split_unit, warn_of_units
from engine.errors import UserError, counted

MOST_WARNINGS = 20


def read_table(source: Source, options: ReadOptions, report: Report, monitor: Monitor) -> Loaded:
    header, start = locate(source, options, report)
    header_rows = source.rows(header - 1, header) if header else []
    headings = [" ".join(spelled(cell).split()) for row in header_rows for cell in row]
    starts_with_hash = source.delimiter == " " and headings[:1] == ["#"]
    if starts_with_hash and len(headings) > max(map(len, source.head(start)), default=0):
        del headings[0]  # It starts a comment, and names no column.
    first, last = options.columns or (1, None)
    hint = options.decimal or _mark_in(source.head(start), options, source.delimiter)
    columns = source.columns(start, options.rows[1] if options.rows else None, headings, hint)
    blank = Cells(np.zeros(len(columns[0]) if columns else 0, np.int32), [""])
    _check_places(options, max(len(columns), len(headings)))
    chosen = [
        (place, heading or "", blank if cells is None else cells)
        for place, (heading, cells) in enumerate(zip_longest(headings, columns), 1)
        if first <= place <= (last or place) and (heading or (cells is not None and cells.filled.any()))
    ]
    if not chosen:
        raise unreadable("There are no data in the rows and columns that were read.")
    places, titles, columns = (list(items) for items in zip(*chosen, strict=True))
    names = variable_names(titles, [source.fallback_name(place) for place in places], options.case or "lower")
    columns = data_rows(columns, start, options, report)
    parts = list(map(Part, places, names, titles, columns, (_forced_kind(p, options) for p in places)))
    variables, detected = _typed(parts, source, options, hint, report, monitor)
    if (extra := len(report.warnings) - MOST_WARNINGS) > 0:
        report.warnings[MOST_WARNINGS:] = [f"{extra:,} more warnings are not shown."]
    rows = options.rows or ((start + 1, None) if start and not header else None)
    return Loaded(
        Dataset.of(variables),
        report.notes,
        tuple(report.warnings),
        replace(detected, header=header, rows=rows, delimiter=source.delimiter),
        places=tuple(places),
        questions=tuple(report.questions),
        advice=report.advice,
    )


def _check_places(options: ReadOptions, width: int) -> None:
    given = {
        "stringcols": options.text_columns,
        "numericcols": options.numeric_columns,
        "datecols": options.date_columns,
    }
    seen: set[int] = set()
    for option, places in given.items():
        if places and max(places) > width:
            message = f"{option}() names column {max(places)}, but the table has {counted(width, 'column')}."
            raise UserError(message, field=option)
        if twice := seen.intersection(places):
            raise UserError(f"Column {min(twice)} is given two types.", field=option)
        seen.update(places)


def _forced_kind(place: int, options: ReadOptions) -> str:
    named = {"text": options.text_columns, "number": options.numeric_columns, "date": options.date_columns}
    everywhere = "text" if options.all_text else "number" if options.all_numeric else ""
    return next((kind for kind, places in named.items() if place in places), everywhere)


def _mark_in(rows: Sequence[Row], options: ReadOptions, delimiter: str | None) -> str | None:
    """The decimal mark, if these first rows settle it."""
    first, last = options.columns or (1, None)
    columns: dict[str, Sequence[Cell]] = {
        str(place): cells
        for place, cells in enumerate(zip_longest(*rows, fillvalue=""), 1)
        if first <= place <= (last or place)
        and (_forced_kind(place, options) or types.guess_kind(cells)) == "number"
    }
    mark = decimal_mark(columns, delimiter)
    return mark if isinstance(mark, str) else None


def _typed(
    parts: list[Part],
    source: Source,
    options: ReadOptions,
    mark: str | None,
    report: Report,
    monitor: Monitor,
) -> tuple[list[Column], ReadOptions]:
    monitor.check()
    kinds = dict(zip((part.name for part in parts), types.column_kinds(parts), strict=True))
    numeric = {
        part.name: (split_unit(text)[0] for text in part.cells.texts) if part.forced else part.cells.texts
        for part in parts
        if kinds[part.name] == "number"
    }
    found = mark or decimal_mark(numeric, source.delimiter)
    if isinstance(found, Question):
        report.ask(found)
    elif found == "," and not options.decimal:
        report.note("Numbers were read with a decimal comma.")
    mark = found if isinstance(found, str) else None
    numbers = NumberReader(Notation(mark or ".", options.group), source.epoch, report, monitor)
    dated = [part for part in parts if kinds[part.name] == "date"]
    if stray := set(options.swapped_columns) - {part.place for part in dated}:
        raise UserError(f"unswapcols() names column {min(stray)}, which holds no dates.", field="unswapcols")
    dates = DateReader(dated, options, report, monitor, source.epoch)
    variables = []
    for part in parts:
        monitor.check()
        name, cells, kind = part.name, part.cells, kinds[part.name]
        undecided = isinstance(found, Question) and any("," in text or "." in text for text in cells.texts)
        if kind == "number" and not undecided:
            column = numbers.read(part)
        elif kind == "date":
            column = dates.read(part)
        else:
            column = types.text_column(name, cells, report, verbatim=bool(part.forced))
            if kind == "text" and not part.forced and not warn_of_units(name, part.place, cells, report):
                warn_of_spellings(name, part.heading, cells, report)
        variables.append(replace(column, label=part.heading if part.heading != name else ""))
    order = next(iter(dates.used_orders)) if len(dates.used_orders) == 1 else None
    return variables, replace(options, decimal=mark, date_order=order, top_year=dates.used_top_year)
