"""Drawing what lies inside the axes: each kind of series, and reference lines."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from engine.base.arrays import Floats
from engine.output.figure import Panel, ReferenceLine, Series
from plots.geometry import Line, Plot, clipped, curve, ends, extents, inside, near, polygon, runs, thinned
from plots.lettering import PlotFont
from plots.markers import draw_markers, point_labels
from plots.theme import Theme, pen, symbol_of

SHADE, PALE = 0.18, 0.35
SHADED = ("band", "step band", "boxes")
_GRAIN = 0.25  # In points: finer than print shows.
_LONGEST_WIDE_LINE = 30_000  # A scribble longer than this takes Qt seconds to outline.
_CAP, _ARROW = 2.5, 3.0


def draw_contents(
    painter: QPainter, panel: Panel, plot: Plot, theme: Theme, font_size: float, on_screen: bool
) -> None:
    painter.save()
    painter.setClipRect(plot.frame)
    among = sum(
        int(inside(plot.x(s.x), plot.y(s.y), plot.frame).sum()) for s in panel.series if has_markers(s)
    )
    for series in panel.series:
        if series.kind in SHADED:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour(series.group, SHADE))
            (_draw_boxes if series.kind == "boxes" else _draw_band)(painter, series, plot)
    for reference in panel.references:
        dashes = () if reference.kind == "diagonal" else (4, 3)
        _draw_line(painter, reference_line(reference, plot), plot, pen(theme.faint, 0.7, dashes))
    for series in panel.series:
        if series.kind in ("line", "step"):
            _draw_curve(painter, series, plot, theme)
        if series.kind.endswith("bars"):
            _draw_bars(painter, series, plot, pen(theme.colour(series.group), 1.1), capped=not panel.rows)
        if has_markers(series) or series.point_labels:
            _draw_points(painter, series, plot, theme, font_size, among, on_screen)
    painter.restore()


def has_markers(series: Series) -> bool:
    return bool(series.symbol) or series.kind not in ("line", "step", *SHADED)


def reference_line(reference: ReferenceLine, plot: Plot) -> Line:
    frame = plot.frame
    if reference.kind == "horizontal":
        return np.array([frame.left(), frame.right()]), plot.y([reference.at] * 2)
    if reference.kind == "vertical":
        return plot.x([reference.at] * 2), np.array([frame.bottom(), frame.top()])
    # It bends if only one axis is logarithmic.
    along = np.linspace(0, 1, 2 if plot.x_scale.log == plot.y_scale.log else 200)
    values = [plot.x_scale.value(fraction) for fraction in along.tolist()]
    return plot.x(values), plot.y(values)


def _draw_curve(painter: QPainter, series: Series, plot: Plot, theme: Theme) -> None:
    if series.pale_after is not None and series.has_pale_end:
        series, end = _split_at(series, series.pale_after)
        _draw_line(painter, curve(end, plot), plot, theme.line_pen(end, PALE))
    if len(series.x):
        _draw_line(painter, curve(series, plot), plot, theme.line_pen(series))


def _split_at(series: Series, at: float) -> tuple[Series, Series]:
    """A step function up to a time, with any fall at that time, and the rest of it."""
    x, y, count = series.x, series.y, int(np.searchsorted(series.x, at, side="right"))
    if count:
        x, y, count = np.insert(x, count, at), np.insert(y, count, y[count - 1]), count + 1
    joint = max(count - 1, 0)
    return replace(series, x=x[:count], y=y[:count]), replace(series, x=x[joint:], y=y[joint:])


def _draw_line(painter: QPainter, line: Line, plot: Plot, stroke: QPen) -> None:
    pieces = [thinned(x, y, _GRAIN) for x, y in clipped(*line, plot.frame)]
    if sum(np.hypot(np.diff(x), np.diff(y)).sum() for x, y in pieces) > _LONGEST_WIDE_LINE:
        stroke = pen(stroke.color(), min(0.4, 0.99 / painter.deviceTransform().m11()))
    painter.setPen(stroke)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for x, y in pieces:
        painter.drawPolyline(polygon(x, y))


def _draw_band(painter: QPainter, series: Series, plot: Plot) -> None:
    (x, lower), (_, upper) = (curve(series, plot, end) for end in ends(series))
    x, lower, upper = near(x), near(lower), near(upper)
    for run in runs(~np.isnan(x + lower + upper)):
        (x_out, out), (x_back, back) = (thinned(x[run], y[run], _GRAIN) for y in (lower, upper))
        painter.drawPolygon(polygon(np.append(x_out, x_back[::-1]), np.append(out, back[::-1])))


def _draw_boxes(painter: QPainter, series: Series, plot: Plot) -> None:
    left, right, top, bottom = map(near, extents(series, plot))
    seen = (right - left) * (bottom - top) > _GRAIN**2
    for box in np.column_stack([left, top, right - left, bottom - top])[seen].tolist():
        painter.drawRect(QRectF(*box).intersected(plot.frame))


def _draw_bars(painter: QPainter, series: Series, plot: Plot, stroke: QPen, *, capped: bool) -> None:
    """A bar that runs off the scale ends in an arrow, so that it is not read as ending there."""
    frame, level = plot.frame, series.kind == "horizontal bars"
    across = plot.y(series.y) if level else plot.x(series.x)
    first, last = (frame.left() + 1, frame.right() - 1) if level else (frame.top() + 1, frame.bottom() - 1)
    low, high = np.sort([(plot.x if level else plot.y)(end) for end in ends(series)], axis=0)
    seen = np.isfinite(across) & ~np.isnan(low) & ~np.isnan(high)
    strokes = []
    for at, start, stop in np.column_stack([near(across), low, high])[seen].tolist():
        strokes.append((min(max(start, first), last), at, max(min(stop, last), first), at))
        for end in (start, stop):
            if not first <= end <= last:
                tip, back = (first, _ARROW) if end < first else (last, -_ARROW)
                strokes += [(tip, at, tip + back, at + side) for side in (-_CAP, _CAP)]
            elif capped:
                strokes.append((end, at - _CAP, end, at + _CAP))
    painter.setPen(stroke)
    painter.drawLines([QLineF(a, b, c, d) if level else QLineF(b, a, d, c) for a, b, c, d in strokes])


def _draw_points(
    painter: QPainter, series: Series, plot: Plot, theme: Theme, font_size: float, among: int, on_screen: bool
) -> None:
    x: Floats = plot.x(series.x)
    y: Floats = plot.y(series.y)
    seen = np.flatnonzero(inside(x, y, plot.frame))
    if has_markers(series):
        draw_markers(
            painter,
            x[seen],
            y[seen],
            symbol_of(series),
            theme.colour(series.group),
            among=among,
            on_screen=on_screen,
        )
    if series.point_labels:
        texts = [series.point_labels[i] for i in seen.tolist()]
        for words in point_labels(x[seen], y[seen], texts, plot.frame, PlotFont(0.8 * font_size)):
            words.draw(painter, theme.ink)
