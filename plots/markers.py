"""Point symbols and their labels."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPolygonF

from engine.base.arrays import Floats
from plots.geometry import polygon
from plots.lettering import PlacedText, PlotFont
from plots.theme import pen

RADIUS = 2.6
_MANY, CROWD = (
    200,
    3_000,
)  # More points than these are drawn smaller and fainter, so that their density shows.
_LAYERS = 61  # In a PDF the points of one call do not darken one another.
_MOST_LABELS = 300
_OUTLINES = {
    "T": ((0, -1.3), (1.2, 0.85), (-1.2, 0.85)),
    "S": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "D": ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)),
}
_STROKES = {
    "|": ((0, -1.15, 0, 1.15),),
    "+": ((0, -1.1, 0, 1.1), (-1.1, 0, 1.1, 0)),
    "X": ((-0.9, -0.9, 0.9, 0.9), (-0.9, 0.9, 0.9, -0.9)),
}


def draw_markers(
    painter: QPainter,
    x: Floats,
    y: Floats,
    symbol: str,
    colour: QColor,
    *,
    among: int = 1,
    on_screen: bool = False,
) -> None:
    """Draw the points.

    `among` is how many points the plot shows in all, so that its series have markers of one size.
    """
    if symbol == "i" or not len(x):
        return
    crowded = among > CROWD
    radius = RADIUS * (0.3 if symbol == "p" else 0.7 if symbol[0].islower() else 1)
    if symbol != "|" and among > _MANY:
        radius = min(radius, 1.1 if crowded else 1.8)
    colour = QColor(colour)
    colour.setAlphaF(colour.alphaF() * (0.4 if crowded else 0.7 if among > _MANY else 1))
    if crowded and on_screen:
        _stamp(painter, x, y, symbol, radius, colour)
        return
    if crowded:
        # A point within half a point of another adds to the size of the file and not to the picture.
        _, first = np.unique(np.round(x * 2) * 1e6 + np.round(y * 2), return_index=True)
        x, y = x[first], y[first]
    if crowded and symbol in ("O", "o", "p"):
        dot = pen(colour, 2 * radius)
        dot.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(dot)
        for layer in range(_LAYERS):
            painter.drawPoints(polygon(x[layer::_LAYERS], y[layer::_LAYERS]))
        return
    shape = _prepare_symbol(painter, symbol, radius, colour)
    for point in zip(x.tolist(), y.tolist(), strict=True):
        painter.drawPath(shape.translated(*point))


def point_labels(
    x: Floats, y: Floats, texts: Sequence[str], frame: QRectF, lettering: PlotFont
) -> list[PlacedText]:
    """The points' labels. Outlying points come first, and a label that would lie on another is left out."""
    if not len(x):
        return []
    remoteness = np.hypot(x - np.median(x), y - np.median(y))
    taken: list[QRectF] = []
    placed = []
    for i in np.argsort(-remoteness)[:_MOST_LABELS].tolist():
        text = lettering.shortened(texts[i], frame.width() / 3)
        width, height, gap = lettering.width(text), lettering.size * 0.9, RADIUS + 1.5
        offsets = [
            (gap, -height / 2),
            (-gap - width, -height / 2),
            (-width / 2, -gap - height),
            (-width / 2, gap),
        ]
        boxes = [QRectF(x[i] + dx, y[i] + dy, width, height) for dx, dy in offsets if text]
        free = [b for b in boxes if frame.contains(b) and not any(map(b.intersects, taken))]
        if free:
            box = min(free, key=lambda b: _points_under(b, x, y))
            taken.append(box.adjusted(-1, 0, 1, 0))
            placed.append(PlacedText(text, box.left(), box.center().y(), lettering))
    return placed


def _points_under(box: QRectF, x: Floats, y: Floats) -> int:
    if len(x) > CROWD:
        return 0
    across, down = (box.width() + RADIUS) / 2, (box.height() + RADIUS) / 2
    return int(np.sum((abs(x - box.center().x()) < across) & (abs(y - box.center().y()) < down)))


def _prepare_symbol(painter: QPainter, symbol: str, radius: float, colour: QColor) -> QPainterPath:
    """Set the pen and brush for the symbol, and return its outline around the origin."""
    code, shape = symbol[0].upper(), QPainterPath()
    if code in _STROKES:
        for x0, y0, x1, y1 in _STROKES[code]:
            shape.moveTo(x0 * radius, y0 * radius)
            shape.lineTo(x1 * radius, y1 * radius)
    elif code in _OUTLINES:
        shape.addPolygon(QPolygonF([QPointF(x * radius, y * radius) for x, y in _OUTLINES[code]]))
        shape.closeSubpath()
    else:
        shape.addEllipse(QPointF(0, 0), radius, radius)
    hollow = code in _STROKES or symbol.endswith("h")
    painter.setPen(pen(colour, 0.8) if hollow else Qt.PenStyle.NoPen)
    painter.setBrush(QBrush() if hollow else QBrush(colour))
    return shape


def _stamp(painter: QPainter, x: Floats, y: Floats, symbol: str, radius: float, colour: QColor) -> None:
    """Lay the symbol's pixels on all points at once, which is many times faster than drawing each."""
    zoom = painter.deviceTransform().m11()
    reach = math.ceil((1.3 * radius + 0.5) * zoom)
    side = 2 * reach + 1
    sprite = QImage(side, side, QImage.Format.Format_RGBA8888)
    sprite.fill(0)
    with QPainter(sprite) as stamper:
        stamper.setRenderHint(QPainter.RenderHint.Antialiasing)
        stamper.translate(side / 2, side / 2)
        stamper.scale(zoom, zoom)
        stamper.drawPath(_prepare_symbol(stamper, symbol, radius, colour))
    opacity = np.frombuffer(sprite.constBits(), np.uint8)[3::4].reshape(side, side) / 255.5

    column, row = (x * zoom).astype(np.int64), (y * zoom).astype(np.int64)
    left, top = int(column.min()), int(row.min())
    width, height = int(column.max()) - left + side, int(row.max()) - top + side
    cells, counts = np.unique((row - top) * width + column - left, return_counts=True)
    clear = np.zeros(width * height, np.float32)  # The logarithm of how much of the ground shows through.
    for down, across in zip(*np.nonzero(opacity > 0.02), strict=True):
        clear[cells + down * width + across] += counts * math.log1p(-opacity[down, across])
    alpha = (255.4 * (1 - np.exp(clear))).astype(np.uint8)
    cloud = QImage(alpha.data, width, height, width, QImage.Format.Format_Indexed8)
    cloud.setColorTable([(a << 24) | (colour.rgb() & 0xFFFFFF) for a in range(256)])
    painter.drawImage(QRectF((left - reach) / zoom, (top - reach) / zoom, width / zoom, height / zoom), cloud)
