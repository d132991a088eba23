"""A whole figure laid out and drawn, in points. The pane and every kind of file share this drawing."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from engine.errors import counted
from engine.output.figure import Figure
from plots.axes import Axes, PanelLayout
from plots.legend import CORNERS, Legend, draw_key, free_corner, in_corner
from plots.lettering import CENTRE, PlacedText, PlotFont, stacked
from plots.risk_rows import risk_table_height
from plots.scale import Scale, whole_scales
from plots.series import draw_contents
from plots.theme import Theme, pen

WIDTH = 468.0  # 6.5 inches: the text of a page, or two columns of a journal.
_MARGIN, _GAP, _GUTTER = 9.0, 6.0, 14.0

Scales = Sequence[tuple[Scale, Scale]]


def natural_size(figure: Figure) -> QSizeF:
    """The size of an exported figure. It grows downwards with its panels, rows, legend and notes."""
    columns, rows = _grid(figure)
    size = figure.font_size
    plot = 275.0 if len(figure.panels) == 1 else (220.0, 200.0, 160.0)[columns - 1]
    heights = [
        (1.55 * size * len(panel.rows) + 4 * size if panel.rows else plot) + risk_table_height(panel, size)
        for panel in figure.panels
    ]
    room = WIDTH - 2 * _MARGIN
    texts = sum(len(lines) * font.height for lines, font, _ in (*_above(figure, room), *_below(figure, room)))
    legend = Legend.of(figure, room).size.height() if figure.legend != "off" else 0
    # A short legend is likely to find room inside the plot.
    legend = legend if len(figure.panels) > 1 or legend > 3 * size else 0
    return QSizeF(WIDTH, math.ceil(rows * max(heights, default=plot) + texts + legend + 2 * (_MARGIN + _GAP)))


class Page:
    def __init__(self, figure: Figure, size: QSizeF, scales: Scales | None = None, legend: str = "") -> None:
        """`scales` and `legend` are for a zoomed view, which keeps the legend where the whole view has it."""
        self.figure = figure
        self.scales = scales or [whole_scales(panel) for panel in figure.panels]
        self.words: list[PlacedText] = []
        area = self._add_texts(QRectF(QPointF(), size).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN))
        self.legend_place = legend or (figure.legend if figure.labels else "off")
        if self.legend_place == "auto":
            self.legend_place = self._free_corner(area) or "bottom"
        self.legend, self.legend_box, self.panels = self._arranged(area, self.legend_place)

    def draw(self, painter: QPainter, theme: Theme, *, on_screen: bool = False) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        for layout in self.panels:
            painter.setPen(pen(theme.grid))
            painter.drawLines(layout.grid)
            draw_contents(painter, layout.panel, layout.plot, theme, self.figure.font_size, on_screen)
            painter.setPen(pen(theme.ink))
            painter.drawLines(layout.rules)
            for series, box in layout.keys:
                draw_key(painter, (series,), box, theme)
        for words in (*self.words, *(words for layout in self.panels for words in layout.words)):
            words.draw(painter, getattr(theme, words.role))
        if self.legend_place in CORNERS:
            veil = QColor(theme.ground)
            veil.setAlphaF(0.9 * veil.alphaF())
            painter.fillRect(self.legend_box.adjusted(-3, -1, 3, 1), veil)
        if self.legend_place != "off":
            self.legend.draw(painter, self.legend_box.topLeft(), theme)

    def _add_texts(self, area: QRectF) -> QRectF:
        """Place the titles and notes, and return what is left."""
        above, below = _above(self.figure, area.width()), _below(self.figure, area.width())
        for lines, font, role in above:
            self.words += stacked(lines, area.center().x(), area.top(), font, CENTRE, role)
            area.setTop(area.top() + len(lines) * font.height)
        for lines, font, role in reversed(below):
            area.setBottom(area.bottom() - len(lines) * font.height)
            self.words += stacked(lines, area.left(), area.bottom(), font, role=role)
        return area.adjusted(0, _GAP if above else 0, 0, -_GAP if below else 0)

    def _free_corner(self, area: QRectF) -> str | None:
        if len(self.figure.panels) > 1 or self.figure.panels[0].rows:
            return None
        legend, _, (layout,) = self._arranged(area, CORNERS[0])
        return free_corner(legend.size, layout.panel, layout.plot)

    def _arranged(self, area: QRectF, place: str) -> tuple[Legend, QRectF, list[PanelLayout]]:
        share = 1.0 if place in ("top", "bottom") else 0.35 if place == "right" else 0.7
        legend = Legend.of(self.figure, share * area.width(), columns=0 if share == 1 else 1)
        box = QRectF(QPointF(), legend.size)
        box.moveCenter(area.center())
        if place == "right":
            box.moveRight(area.right())
            area = area.adjusted(0, 0, -box.width() - _GUTTER, 0)
        elif place == "top":
            box.moveTop(area.top())
            area = area.adjusted(0, box.height() + _GAP, 0, 0)
        elif place == "bottom":
            box.moveBottom(area.bottom())
            area = area.adjusted(0, 0, 0, -box.height() - _GAP)
        panels = self._panels(area)
        if place in CORNERS:
            box = in_corner(place, legend.size, panels[0].plot.frame)
        return legend, box, panels

    def _panels(self, area: QRectF) -> list[PanelLayout]:
        columns, rows = _grid(self.figure)
        width, height = (area.width() + _GUTTER) / columns, (area.height() + _GAP) / rows
        every = []
        for i, (panel, scales) in enumerate(zip(self.figure.panels, self.scales, strict=True)):
            row, column = divmod(i, columns)
            cell = QRectF(
                area.left() + column * width, area.top() + row * height, width - _GUTTER, height - _GAP
            )
            every.append(Axes(panel, scales, cell, self.figure.font_size))
        # The same margins for all, so that the plots line up and can be compared.
        needs = [(m.left(), m.top(), m.right(), m.bottom()) for m in (axes.margins() for axes in every)]
        return [axes.placed(QMarginsF(*map(max, zip(*needs, strict=True)))) for axes in every]


def _grid(figure: Figure) -> tuple[int, int]:
    count = max(len(figure.panels), 1)
    wide = any(panel.rows or panel.risk_table for panel in figure.panels)
    columns = 1 if wide or count == 1 else 2 if count <= 6 else 3
    return columns, math.ceil(count / columns)


def _above(figure: Figure, room: float) -> list[tuple[list[str], PlotFont, str]]:
    size = figure.font_size
    texts = (
        (figure.title, PlotFont(1.2 * size, bold=True), "ink"),
        (figure.subtitle, PlotFont(size), "faint"),
    )
    return [(font.wrapped(text, room), font, role) for text, font, role in texts if text]


def _below(figure: Figure, room: float) -> list[tuple[list[str], PlotFont, str]]:
    size = 0.8 * figure.font_size
    texts = (
        (figure.note, PlotFont(size), "faint"),
        (_left_out(figure), PlotFont(size), "faint"),
        (figure.caution and f"Warning: {figure.caution}", PlotFont(size, bold=True), "warning"),
    )
    return [(font.wrapped(text, room, 12), font, role) for text, font, role in texts if text]


def _left_out(figure: Figure) -> str:
    count = sum(
        int(np.sum((panel.x.log & (series.x <= 0)) | (panel.y.log & (series.y <= 0))))
        for panel in figure.panels
        for series in panel.series
        if series.kind in ("scatter", "line") and (panel.x.log or panel.y.log)
    )
    return f"The logarithmic scale leaves out {counted(count, 'point')} at or below zero." if count else ""
