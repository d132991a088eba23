"""The numbers at risk, each under its time on the axis."""

from PySide6.QtCore import QRectF

from engine.output.figure import Panel, RiskTable, Series
from plots.geometry import Plot
from plots.legend import KEY_WIDTH
from plots.lettering import CENTRE, PlacedText, PlotFont, uncrowded

_GAP = 5.0
_WIDEST_BESIDE = 75.0  # Longer labels go above their numbers, so that they do not squeeze the plot.


class RiskRows:
    def __init__(self, table: RiskTable, font_size: float) -> None:
        self.table = table
        self.font = PlotFont(0.9 * font_size)
        widest = self.font.width(*(label for label, _ in table.rows))
        self.lines = 1 if widest <= _WIDEST_BESIDE else 2
        overhang = self.font.width(*(_text(count) for _, counts in table.rows for count in counts[:1])) / 2
        self.margin = overhang + (
            KEY_WIDTH + widest + 2 * _GAP if self.lines == 1 else 0
        )  # Left of the plot.
        self.pitch = self.font.height if self.lines == 1 else 2 * self.font.height + 2
        self.height = len(table.rows) * self.pitch + self.font.height + 3

    def words(self, plot: Plot, left: float, top: float) -> list[PlacedText]:
        words = [
            PlacedText(
                self.table.title, left, top + self.font.height / 2, PlotFont(self.font.size, bold=True)
            )
        ]
        for row, (label, counts) in enumerate(self.table.rows):
            x, y = left + KEY_WIDTH + _GAP, self._middle(row, top)
            words.append(PlacedText(self.font.shortened(label, plot.frame.right() - x), x, y, self.font))
            y += (self.lines - 1) * self.font.height
            shown = [(t, n) for t, n in zip(self.table.times, counts, strict=False) if plot.x_scale.holds(t)]
            words += uncrowded(
                [PlacedText(_text(n), float(plot.x(t)), y, self.font, CENTRE) for t, n in shown]
            )
        return words

    def keys(self, panel: Panel, left: float, top: float) -> list[tuple[Series, QRectF]]:
        """A sample of each row's curve, and where it goes."""
        curves = {s.group: s for s in reversed(panel.series) if s.kind in ("line", "step")}
        height = self.font.height
        return [
            (curves[row], QRectF(left, self._middle(row, top) - height / 2, KEY_WIDTH, height))
            for row in range(len(self.table.rows))
            if row in curves
        ]

    def _middle(self, row: int, top: float) -> float:
        return top + row * self.pitch + 1.5 * self.font.height + 2


def risk_table_height(panel: Panel, font_size: float) -> float:
    return RiskRows(panel.risk_table, font_size).height if panel.risk_table else 0


def _text(count: float) -> str:
    return f"{count:,.0f}" if float(count).is_integer() else f"{count:,.1f}"
