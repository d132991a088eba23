"""Margins as a graph: one dimension along the x axis, others as lines, others as panels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError, listed
from engine.output.figure import Axis, Figure, Panel, ReferenceLine, RowLabel, Series
from engine.postestimation.margins.grid import Dimension, Margin, Value
from engine.postestimation.margins.report import Margins, held_fixed_notes, varying

MOST_PANELS = 16
MOST_LINES = 24
MOST_CHARACTERS = 60  # Of the labels along an axis. With more, each gets a row.
MOST_BARS = 12  # With more points on a continuous axis, the intervals are a band.
DODGE = 0.12  # Of the distance between two points, so that the bars of several lines do not hide each other.
_PREFERRED_X = ("time", "at", "level", "over", "effect", "response")


@dataclass(frozen=True)
class Layout:
    x: str = ""
    lines: tuple[str, ...] = ()
    panels: tuple[str, ...] = ()
    intervals: bool = True
    points: str = ""  # "connected", "line" or "scatter"; chosen to suit the axis if empty.
    band: bool | None = None
    horizontal: bool = False
    one_scale: bool = True


def margins_figure(found: Margins, layout: Layout, level: float) -> Figure:
    names = {dimension.name for term in found.terms for dimension in varying(term)}
    if unknown := [name for name in (layout.x, *layout.lines, *layout.panels) if name and name not in names]:
        choices = f"They differ by {listed(sorted(names))}." if names else "There is only one."
        raise UserError(f"The margins do not differ by {unknown[0]}. {choices}", Code.NOT_FOUND)
    chosen = [name for name in (layout.x, *layout.lines, *layout.panels) if name]
    if len(set(chosen)) < len(chosen):
        raise UserError("A dimension can go on the x axis, in the lines or in the panels, but only in one.")
    numbers = found.numbers(level)
    groups: dict[str, int] = {}
    if all(np.isnan(numbers[margin][0]) for term in found.terms for margin in term):
        raise UserError("No margin could be estimated, so there is nothing to plot.", Code.NOT_ESTIMABLE)
    panels = [panel for term in found.terms for panel in _panels(found, term, numbers, layout, groups)]
    if len(panels) > MOST_PANELS or len(groups) > MOST_LINES:
        raise UserError(f"{len(panels)} panels of {len(groups)} lines are too many to read.", Code.TOO_LARGE)
    notes = held_fixed_notes(found.terms[0])
    if found.adjustment.method != "noadjust" and layout.intervals:
        notes.append("Intervals are adjusted for multiple comparisons.")
    if any(margin.effect.problem for term in found.terms for margin in term):
        notes.append("Margins that cannot be estimated are left out.")
    title = f"{found.title} with {level:g}% confidence intervals" if layout.intervals else found.title
    # The effects of different covariates are in different units.
    if layout.one_scale and len({margin.equation.rpartition(".")[2] for margin in found.margins}) == 1:
        panels = _on_one_scale(panels)
    return Figure(title, tuple(panels), note=" ".join(notes))


def _panels(
    found: Margins,
    margins: Sequence[Margin],
    numbers: Mapping[Margin, Floats],
    layout: Layout,
    groups: dict[str, int],
) -> Iterator[Panel]:
    """One term's panels. `groups` gathers the lines' labels, so that a line looks the same in all."""
    x, lines, panels = _roles(margins, layout)
    values = list(dict.fromkeys(margin.place[x] for margin in margins))
    continuous = len(values) > 1 and all(value.number is not None for value in values)
    crowded = not continuous and len(values) * max(len(value.text) for value in values) > MOST_CHARACTERS
    in_rows = layout.horizontal or (crowded and not layout.points and layout.band is None)
    continuous = continuous and not in_rows
    position = {value: (value.number or 0.0) if continuous else i + 1.0 for i, value in enumerate(values)}
    band = continuous and len(values) > MOST_BARS if layout.band is None else layout.band
    unrelated = in_rows or x.kind in ("effect", "response")
    points = layout.points or ("line" if band else "scatter" if unrelated else "connected")
    intervals = ("band" if band else "bars") if layout.intervals else ""
    gap = float(np.diff(sorted({*position.values()})).min()) if len(values) > 1 else 1.0
    for title, in_panel in _split(margins, panels).items():
        by_line, series = _split(in_panel, lines), []
        spacing = gap * min(DODGE * (1 + in_rows), 0.6 / len(by_line)) if intervals == "bars" else 0.0
        for place, (label, members) in enumerate(by_line.items()):
            ordered = sorted(members, key=lambda margin: position[margin.place[x]])
            shift = spacing * (place - (len(by_line) - 1) / 2)
            at = np.array([position[margin.place[x]] for margin in ordered]) + shift
            table = np.array([numbers[margin] for margin in ordered])
            series += _series(at, table, label, groups.setdefault(label, len(groups)), points, intervals)
        ticks = tuple((at, value.text) for value, at in position.items())
        axis = Axis(x.caption, (0.5, len(values) + 0.5), ticks=ticks)
        if continuous:  # Points that are moved apart must not be read against a finer scale.
            axis = Axis(x.caption, ticks=ticks) if spacing and len(by_line) > 1 else Axis(x.caption)
        zero = (ReferenceLine("horizontal"),) if found.is_effect else ()
        panel = Panel(tuple(series), axis, Axis(_y_title(in_panel, found.is_effect)), title, zero)
        yield _turned(panel) if in_rows else panel


def _turned(panel: Panel) -> Panel:
    series = (
        replace(s, kind="horizontal bars" if s.kind == "vertical bars" else s.kind, x=s.y, y=s.x)
        for s in panel.series
    )
    rows = (RowLabel(0, panel.x.label, is_heading=True), *(RowLabel(at, text) for at, text in panel.x.ticks))
    lines = tuple(replace(line, kind="vertical") for line in panel.references)
    return Panel(tuple(series), panel.y, title=panel.title, references=lines, rows=rows)


def _on_one_scale(panels: Sequence[Panel]) -> list[Panel]:
    """Panels of the same statistic share their y axis, so that they can be compared by eye."""
    shared = []
    for panel in panels:
        alike = [other for other in panels if other.y.label == panel.y.label and not other.rows]
        ends = [v for other in alike for s in other.series for v in (s.y, s.low, s.high) if v is not None]
        values = np.concatenate([[line.at for line in panel.references], *ends])
        values = values[np.isfinite(values)]
        if len(alike) > 1 and len(values) and (room := 0.05 * np.ptp(values)):
            limits = float(values.min() - room), float(values.max() + room)
            panel = replace(panel, y=replace(panel.y, limits=limits))
        shared.append(panel)
    return shared


def _roles(margins: Sequence[Margin], layout: Layout) -> tuple[Dimension, list[Dimension], list[Dimension]]:
    changing = varying(margins)
    free = [d for d in changing if d.name not in (*layout.lines, *layout.panels)]
    fallback = [
        d for d in margins[0].place if d.kind in ("effect", "level", "response") and d not in changing
    ]
    candidates = [d for d in changing if d.name == layout.x] or free or fallback or changing
    x = min(candidates, key=lambda dimension: _PREFERRED_X.index(dimension.kind))
    others = [dimension for dimension in changing if dimension != x]
    # Different statistics, and the effects of different covariates, are seldom on one scale.
    apart = [d for d in others if d.name in layout.panels or (d.kind in ("response", "effect") and d in free)]
    return x, [dimension for dimension in others if dimension not in apart], apart


def _split(margins: Sequence[Margin], dimensions: Sequence[Dimension]) -> dict[str, list[Margin]]:
    found: dict[str, list[Margin]] = {}
    for margin in margins:
        found.setdefault(", ".join(_label(d, margin.place[d]) for d in dimensions), []).append(margin)
    return found


def _label(dimension: Dimension, value: Value) -> str:
    is_word = value.number is None and len(value.text) > 3 and not value.text[0].isdigit()
    speaks_for_itself = dimension.kind in ("response", "effect") or (dimension.kind != "at" and is_word)
    return value.text if speaks_for_itself else f"{dimension.caption} = {value.text}"


def _series(x: Floats, table: Floats, label: str, group: int, points: str, intervals: str) -> list[Series]:
    y, low, high = table[:, 0], table[:, 4], table[:, 5]
    series = [Series("band", x, y, group=group, low=low, high=high)] if intervals == "band" else []
    if points != "scatter":
        series.append(Series("line", x, y, label, group))
    if intervals == "bars":
        symbol = "i" if points == "line" else ""
        series.append(Series("vertical bars", x, y, label, group, low=low, high=high, symbol=symbol))
    elif points != "line":
        series.append(Series("scatter", x, y, label, group))
    return series


def _y_title(margins: Sequence[Margin], is_effect: bool) -> str:
    same = {d.kind: value.text for d, value in margins[0].place.items() if d not in varying(margins)}
    statistic = same.get("response", "prediction" if is_effect else "Margin")
    return f"Effect on {statistic[0].lower()}{statistic[1:]}" if is_effect else statistic
