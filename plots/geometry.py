"""From a series' values to the points that are drawn: steps, gaps, clipping and thinning."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPolygonF

from engine.base.arrays import Floats, Mask
from engine.output.figure import Series
from plots.scale import Scale

PADDING = 6.0  # Between the axes and the ends of the scales, so that nothing at an end is cut in half.
FAR = 1e5  # Off the page, yet small enough for every drawing back end.
_THIN_ABOVE = 2_000

Line = tuple[Floats, Floats]


@dataclass(frozen=True)
class Plot:
    """The rectangle inside a panel's axes, with the scales that it shows."""

    frame: QRectF
    x_scale: Scale
    y_scale: Scale

    def x(self, values: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            along = self.x_scale.fraction(values) * (self.frame.width() - 2 * PADDING)
        return self.frame.left() + PADDING + along

    def y(self, values: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            along = self.y_scale.fraction(values) * (self.frame.height() - 2 * PADDING)
        return self.frame.bottom() - PADDING - along

    def values_at(self, point: QPointF) -> tuple[float, float]:
        inner = self.frame.adjusted(PADDING, PADDING, -PADDING, -PADDING)
        across, up = (point.x() - inner.left()) / inner.width(), (inner.bottom() - point.y()) / inner.height()
        return self.x_scale.value(across), self.y_scale.value(up)


def inside(x: Floats, y: Floats, box: QRectF) -> Mask:
    return (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())


def near(values: Floats) -> Floats:
    return np.clip(values, -FAR, FAR)


def stepped(x: Floats, y: Floats) -> Line:
    """The corners of the step function that holds y[i] from x[i] to x[i + 1]."""
    return np.repeat(near(x), 2)[1:], np.repeat(y, 2)[:-1]


def curve(series: Series, plot: Plot, values: Floats | None = None) -> Line:
    """The line through the series' y values, or through other `values` at the same x."""
    x, y = plot.x(series.x), plot.y(series.y if values is None else values)
    return stepped(x, y) if series.kind in ("step", "step band") else (x, y)


def clipped(x: Floats, y: Floats, box: QRectF) -> list[Line]:
    """The unbroken pieces of a line that lie in the box (Liang and Barsky). A non-finite point is a gap."""
    enter, leave = np.zeros(len(x[1:])), np.ones(len(x[1:]))
    with np.errstate(all="ignore"):
        dx, dy = np.diff(x), np.diff(y)
        seen = np.isfinite(dx) & np.isfinite(dy)
        for start, step, low, high in (
            (x[:-1], dx, box.left(), box.right()),
            (y[:-1], dy, box.top(), box.bottom()),
        ):
            still = step == 0
            a, b = (low - start) / step, (high - start) / step
            seen &= ~still | ((start >= low) & (start <= high))
            enter = np.where(still, enter, np.maximum(enter, np.minimum(a, b)))
            leave = np.where(still, leave, np.minimum(leave, np.maximum(a, b)))
    kept = np.flatnonzero(seen & (enter <= leave))
    if not len(kept):
        return []
    enter, leave = enter[kept], leave[kept]
    firsts, lasts = ((x[kept] + t * dx[kept], y[kept] + t * dy[kept]) for t in (enter, leave))
    breaks = np.flatnonzero((np.diff(kept) > 1) | (leave[:-1] < 1)) + 1
    return [
        (np.append(firsts[0][a], lasts[0][a:b]), np.append(firsts[1][a], lasts[1][a:b]))
        for a, b in pairwise([0, *breaks.tolist(), len(kept)])
    ]


def thinned(x: Floats, y: Floats, grain: float) -> Line:
    """The line with only the first, last, highest and lowest points of each column one grain wide."""
    if len(x) <= _THIN_ABOVE:
        return x, y
    starts = np.append(0, np.flatnonzero(np.diff(np.floor(x / grain))) + 1)
    if 4 * len(starts) >= len(x):
        return x, y
    ends = np.append(starts[1:], len(x)) - 1
    low, high, rising = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts), y[ends] >= y[starts]
    ys = [y[starts], np.where(rising, low, high), np.where(rising, high, low), y[ends]]
    return np.column_stack([x[starts], x[starts], x[ends], x[ends]]).ravel(), np.column_stack(ys).ravel()


def runs(mask: Mask) -> list[slice]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)]


def polygon(x: Floats, y: Floats) -> QPolygonF:
    return QPolygonF(list(map(QPointF, x.tolist(), y.tolist())))


def ends(series: Series) -> tuple[Floats, Floats]:
    """The low and high values, which are the centre where the series has none."""
    centre = series.x if series.kind == "horizontal bars" else series.y
    return centre if series.low is None else series.low, centre if series.high is None else series.high


def extents(series: Series, plot: Plot) -> tuple[Floats, Floats, Floats, Floats]:
    """Left, right, top and bottom of rectangles that together hold what the series draws."""
    low, high = ends(series)
    x, y = plot.x(series.x), plot.y(series.y)
    if series.kind == "horizontal bars":
        xs, ys = [plot.x(low), plot.x(high)], [y]
    elif series.kind in ("band", "step band"):
        (x, lower), (_, upper) = curve(series, plot, low), curve(series, plot, high)
        xs, ys = [x[:-1], x[1:]], [lower[:-1], lower[1:], upper[:-1], upper[1:]]
    else:
        xs, ys = [x, x if series.x_end is None else plot.x(series.x_end)], [plot.y(low), plot.y(high)]
    return np.fmin.reduce(xs), np.fmax.reduce(xs), np.fmin.reduce(ys), np.fmax.reduce(ys)


def touches(series: Series, plot: Plot, box: QRectF) -> bool:
    if series.kind in ("line", "step"):
        return bool(clipped(*curve(series, plot), box))
    left, right, top, bottom = extents(series, plot)
    return bool(
        np.any((right >= box.left()) & (left <= box.right()) & (bottom >= box.top()) & (top <= box.bottom()))
    )
