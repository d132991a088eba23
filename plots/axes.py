"""One panel's surroundings: axes, ticks, titles, the rows of a forest plot and the numbers at risk."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from PySide6.QtCore import QLineF, QMarginsF, QRectF

from engine.output.figure import Panel, Series
from plots.geometry import PADDING, Plot
from plots.lettering import CENTRE, RIGHT, PlacedText, PlotFont, stacked, uncrowded
from plots.risk_rows import RiskRows, risk_table_height
from plots.scale import Scale, Ticks, ticks_of, x_axis_of

_TICK, _GAP = 3.5, 5.0
_SMALLEST_PLOT = 30.0


@dataclass
class PanelLayout:
    panel: Panel
    plot: Plot
    words: list[PlacedText] = field(default_factory=list)
    rules: list[QLineF] = field(default_factory=list)
    grid: list[QLineF] = field(default_factory=list)
    keys: list[tuple[Series, QRectF]] = field(default_factory=list)


class Axes:
    """Says what margins a panel needs in a cell of the page, and then fills them."""

    def __init__(self, panel: Panel, scales: tuple[Scale, Scale], cell: QRectF, font_size: float) -> None:
        self.panel, self.scales, self.cell = panel, scales, cell
        self.plain, self.small = PlotFont(font_size), PlotFont(0.9 * font_size)
        self.bold = PlotFont(0.9 * font_size, bold=True)
        self.x_axis = x_axis_of(panel)
        self.title = PlotFont(font_size, bold=True).wrapped(panel.title, 0.8 * cell.width(), 2)
        self.x_title = self.plain.wrapped(panel.x.label, 0.8 * cell.width(), 2)
        tall = cell.height() - self._top() - self._bottom()
        self.y_title = [] if panel.rows else self.plain.wrapped(panel.y.label, max(tall, 60) + 10, 2)
        ticks = [] if panel.rows else ticks_of(panel.y, scales[1], _most_ticks(tall, 3.0 * font_size))
        self.y_ticks = [(at, self.small.shortened(text, 0.35 * cell.width())) for at, text in ticks]

    def margins(self) -> QMarginsF:
        x_ticks = self._x_ticks(0.8 * self.cell.width())
        overhang = min(self.small.width(*(text for _, text in x_ticks[-1:])), 80) / 2 - PADDING
        if self.panel.rows:
            labels = (
                self._indent(r.indent) + self._row_font(r.is_heading).width(r.text) for r in self.panel.rows
            )
            left = min(max(labels), 0.42 * self.cell.width()) + 2 * _GAP
            figures = max(self._row_font(row.is_heading).width(row.figures) for row in self.panel.rows)
            return QMarginsF(left, self._top(), max(figures + 2 * _GAP, overhang), self._bottom())
        left = self._y_tick_room() + len(self.y_title) * self.plain.height + _GAP
        if table := self.panel.risk_table:
            left = max(left, RiskRows(table, self.plain.size).margin)
        return QMarginsF(left, self._top(), max(overhang, 2), self._bottom())

    def placed(self, margins: QMarginsF) -> PanelLayout:
        frame = self.cell.marginsRemoved(margins)
        frame.setWidth(max(frame.width(), _SMALLEST_PLOT))
        frame.setHeight(max(frame.height(), _SMALLEST_PLOT))
        layout = PanelLayout(self.panel, Plot(frame, *self.scales))
        layout.words += stacked(
            self.title, frame.center().x(), self.cell.top(), replace(self.plain, bold=True), CENTRE
        )
        below = self._add_x_axis(layout)
        (self._add_rows if self.panel.rows else self._add_y_axis)(layout)
        if self.panel.risk_table:
            rows = RiskRows(self.panel.risk_table, self.plain.size)
            layout.words += rows.words(layout.plot, self.cell.left(), below)
            layout.keys += rows.keys(self.panel, self.cell.left(), below)
        return layout

    def _top(self) -> float:
        return len(self.title) * self.plain.height + (2 if self.title else 0)

    def _bottom(self) -> float:
        axis = (
            _TICK + 1 + self.small.height + (2 + len(self.x_title) * self.plain.height if self.x_title else 0)
        )
        return axis + risk_table_height(self.panel, self.plain.size)

    def _x_ticks(self, width: float) -> Ticks:
        """The x axis's ticks, as many as can be read."""
        for most in range(_most_ticks(width, 4.2 * self.plain.size), 1, -1):
            ticks = ticks_of(self.x_axis, self.scales[0], most)
            places = [
                (width * float(self.scales[0].fraction(at)), self.small.width(text)) for at, text in ticks
            ]
            if all(abs(b - a) >= (wa + wb) / 2 + 2 * _GAP for (a, wa), (b, wb) in pairwise(places)):
                break
        return ticks

    def _add_x_axis(self, layout: PanelLayout) -> float:
        frame = layout.plot.frame
        y = frame.bottom()
        layout.rules.append(QLineF(frame.bottomLeft(), frame.bottomRight()))
        texts = []
        for at, text in self._x_ticks(frame.width() - 2 * PADDING):
            x = float(layout.plot.x(at))
            layout.rules.append(QLineF(x, y, x, y + _TICK))
            texts.append(PlacedText(text, x, y + _TICK + 1 + self.small.height / 2, self.small, CENTRE))
        layout.words += uncrowded(texts)
        y += _TICK + 3 + self.small.height
        layout.words += stacked(self.x_title, frame.center().x(), y, self.plain, CENTRE)
        return y + len(self.x_title) * self.plain.height

    def _y_tick_room(self) -> float:
        return self.small.width(*(text for _, text in self.y_ticks)) + _TICK + 2.5

    def _add_y_axis(self, layout: PanelLayout) -> None:
        frame = layout.plot.frame
        x, last = frame.left(), float("inf")
        layout.rules.append(QLineF(frame.topLeft(), frame.bottomLeft()))
        for at, text in self.y_ticks:
            y = float(layout.plot.y(at))
            layout.rules.append(QLineF(x - _TICK, y, x, y))
            if abs(y - last) >= self.small.size:
                layout.grid.append(QLineF(x, y, frame.right(), y))
                layout.words.append(PlacedText(text, x - _TICK - 2.5, y, self.small, RIGHT))
                last = y
        x -= self._y_tick_room() + _GAP
        for i, line in enumerate(reversed(self.y_title)):
            middle = x - (i + 0.5) * self.plain.height
            layout.words.append(
                PlacedText(line, middle, frame.center().y(), self.plain, CENTRE, upright=True)
            )

    def _indent(self, depth: int) -> float:
        return depth * self.plain.size

    def _row_font(self, is_heading: bool) -> PlotFont:
        return self.bold if is_heading else self.small

    def _add_rows(self, layout: PanelLayout) -> None:
        frame = layout.plot.frame
        for row in self.panel.rows:
            if layout.plot.y_scale.holds(row.y):
                y, font = float(layout.plot.y(row.y)), self._row_font(row.is_heading)
                x = self.cell.left() + self._indent(row.indent)
                layout.words.append(PlacedText(font.shortened(row.text, frame.left() - _GAP - x), x, y, font))
                layout.words.append(PlacedText(row.figures, self.cell.right(), y, font, RIGHT))
                if row.figures and not row.is_heading:
                    layout.grid.append(QLineF(frame.left(), y, frame.right(), y))


def _most_ticks(length: float, spacing: float) -> int:
    return min(max(int(length / spacing), 5), 8)
