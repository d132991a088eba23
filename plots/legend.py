"""The legend: its entries, its size, and a corner where it covers nothing."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QPainter

from engine.output.figure import Figure, Panel, Series
from plots.geometry import Plot, clipped, touches
from plots.lettering import PlotFont, stacked
from plots.markers import draw_markers
from plots.series import SHADE, SHADED, has_markers, reference_line
from plots.theme import Theme, symbol_of

CORNERS = ("top right", "bottom left", "bottom right", "top left")
KEY_WIDTH = 22.0
_KEY_GAP, _COLUMN_GAP, _INSET, _CLEARANCE = 5.0, 14.0, 7.0, 6.0


@dataclass(frozen=True)
class Legend:
    entries: tuple[tuple[list[str], tuple[Series, ...]], ...]  # Lines of text, and the series in the key.
    lettering: PlotFont
    columns: int

    @staticmethod
    def of(figure: Figure, room: float, columns: int = 0) -> "Legend":
        """The legend, no wider than `room`, in as many columns as fit unless the figure or `columns` says."""
        lettering = PlotFont(0.9 * figure.font_size)
        every = [series for panel in figure.panels for series in panel.series]
        wanted = figure.legend_columns or columns
        text_room = (room + _COLUMN_GAP) / (wanted or 1) - KEY_WIDTH - _KEY_GAP - _COLUMN_GAP
        entries = tuple(
            (lettering.wrapped(text, text_room, 3) or [""], _key(label, every))
            for label, text in figure.legend_entries or [(label, label) for label in figure.labels]
        )
        count = max(len(entries), 1)
        fitting = (Legend(entries, lettering, math.ceil(count / rows)) for rows in range(1, count + 1))
        if wanted:
            return Legend(entries, lettering, min(wanted, count))
        return next((one for one in fitting if one.size.width() <= room), Legend(entries, lettering, 1))

    @property
    def size(self) -> QSizeF:
        return QSizeF(sum(self._widths()) - _COLUMN_GAP, sum(self._heights()))

    def draw(self, painter: QPainter, corner: QPointF, theme: Theme) -> None:
        widths, heights = self._widths(), self._heights()
        for i, (lines, key) in enumerate(self.entries):
            row, column = divmod(i, self.columns)
            x, y = corner.x() + sum(widths[:column]), corner.y() + sum(heights[:row]) + 1
            draw_key(painter, key, QRectF(x, y, KEY_WIDTH, self.lettering.height), theme)
            for words in stacked(lines, x + KEY_WIDTH + _KEY_GAP, y, self.lettering):
                words.draw(painter, theme.ink)

    def _widths(self) -> list[float]:
        columns = (self.entries[j :: self.columns] for j in range(self.columns))
        widest = (self.lettering.width(*(line for lines, _ in c for line in lines)) for c in columns)
        return [KEY_WIDTH + _KEY_GAP + width + _COLUMN_GAP for width in widest]

    def _heights(self) -> list[float]:
        rows = (self.entries[i : i + self.columns] for i in range(0, len(self.entries), self.columns))
        return [max(len(lines) for lines, _ in row) * self.lettering.height + 2 for row in rows]


def draw_key(painter: QPainter, key: tuple[Series, ...], box: QRectF, theme: Theme) -> None:
    x, y = box.center().x(), box.center().y()
    for series in key:
        if series.kind in SHADED:
            painter.fillRect(box.adjusted(0, 1.5, 0, -1.5), theme.colour(series.group, SHADE))
        elif series.kind in ("line", "step"):
            painter.setPen(theme.line_pen(series))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
        if has_markers(series):
            draw_markers(painter, np.array([x]), np.array([y]), symbol_of(series), theme.colour(series.group))


def in_corner(corner: str, size: QSizeF, frame: QRectF) -> QRectF:
    x = frame.left() + _INSET if "left" in corner else frame.right() - _INSET - size.width()
    y = frame.top() + _INSET / 2 if "top" in corner else frame.bottom() - _INSET - size.height()
    return QRectF(QPointF(x, y), size)


def free_corner(size: QSizeF, panel: Panel, plot: Plot) -> str | None:
    if size.width() > 0.6 * plot.frame.width() or size.height() > 0.6 * plot.frame.height():
        return None
    if any(series.point_labels for series in panel.series):
        return None
    for corner in CORNERS:
        box = in_corner(corner, size, plot.frame).adjusted(-_CLEARANCE, -_CLEARANCE, _CLEARANCE, _CLEARANCE)
        crossed = any(clipped(*reference_line(line, plot), box) for line in panel.references)
        if not crossed and not any(touches(series, plot, box) for series in panel.series):
            return corner
    return None


def _key(label: str, every: list[Series]) -> tuple[Series, ...]:
    """The first series of each kind with this label, over any band that goes with it."""
    named = {series.kind: series for series in reversed(every) if series.label == label}
    groups = {series.group for series in named.values() if series.kind in ("line", "step")}
    bands = [s for s in every if s.kind in ("band", "step band") and not s.label and s.group in groups]
    return (*bands[:1], *sorted(named.values(), key=lambda series: series.kind not in SHADED))
