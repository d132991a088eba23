"""Measuring and drawing text in points. It is always plain text, so a label is never read as markup."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from engine.output.layout import printable

# One large unhinted font, scaled down, measures the same on a screen, in a bitmap and in a PDF.
_DESIGN_SIZE = 100
_FAMILIES = ["Arial", "Helvetica", "Liberation Sans", "Nimbus Sans", "DejaVu Sans"]
_LONGEST_TEXT = 2_000
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


@dataclass(frozen=True)
class PlotFont:
    size: float
    bold: bool = False

    @property
    def height(self) -> float:
        return 1.3 * self.size

    def width(self, *texts: str) -> float:
        """The width of the widest text."""
        return max((_advance(text, self.bold) for text in texts), default=0) * self.size / _DESIGN_SIZE

    def shortened(self, text: str, room: float) -> str:
        if self.width(text) <= room:
            return text
        kept = text[: max(1, int(len(text) * room / self.width(text)))]
        while kept and self.width(f"{kept}…") > room:
            kept = kept[:-1]
        return f"{kept}…"

    def wrapped(self, text: str, room: float, most_lines: int = 4) -> list[str]:
        lines: list[str] = []
        for paragraph in text[:_LONGEST_TEXT].splitlines():
            lines.append("")
            for word in paragraph.split():
                if lines[-1] and self.width(f"{lines[-1]} {word}") > room:
                    lines.append("")
                lines[-1] = f"{lines[-1]} {word}".lstrip()
        if len(lines) > most_lines:
            lines[most_lines - 1 :] = [" ".join(lines[most_lines - 1 :])]
        return [self.shortened(line, room) for line in lines]


@dataclass(frozen=True)
class PlacedText:
    """One line of text in its place. `y` is its middle, and `align` says which part of it is at `x`."""

    text: str
    x: float
    y: float
    lettering: PlotFont
    align: float = LEFT
    role: str = "ink"  # The theme's name for its colour.
    upright: bool = False  # Reads upwards, as the title of a y axis does.

    def draw(self, painter: QPainter, colour: str) -> None:
        if not self.text:
            return
        painter.save()
        painter.translate(self.x, self.y)
        painter.rotate(-90 if self.upright else 0)
        painter.scale(self.lettering.size / _DESIGN_SIZE, self.lettering.size / _DESIGN_SIZE)
        painter.setFont(_font(self.lettering.bold))
        painter.setPen(QColor(colour))
        start = QPointF(-self.align * _advance(self.text, self.lettering.bold), 0.35 * _DESIGN_SIZE)
        painter.drawText(start, _one_line(self.text))
        painter.restore()


def stacked(
    lines: list[str], x: float, top: float, lettering: PlotFont, align: float = LEFT, role: str = "ink"
) -> list[PlacedText]:
    height = lettering.height
    return [
        PlacedText(line, x, top + (i + 0.5) * height, lettering, align, role) for i, line in enumerate(lines)
    ]


def uncrowded(texts: list[PlacedText]) -> list[PlacedText]:
    """Every one of a row of centred texts if they fit, else every second, third, ..."""
    for every in range(1, len(texts)):
        pairs = pairwise(texts[::every])
        if all(
            abs(b.x - a.x) >= (a.lettering.width(a.text) + b.lettering.width(b.text)) / 2 + 2
            for a, b in pairs
        ):
            return texts[::every]
    return texts[:1]


def _one_line(text: str) -> str:
    return re.sub(r"\s", " ", printable(text))


def _font(bold: bool) -> QFont:
    font = QFont()
    font.setFamilies(_FAMILIES)
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPixelSize(_DESIGN_SIZE)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font


@lru_cache(maxsize=4096)
def _advance(text: str, bold: bool) -> float:
    return QFontMetricsF(_font(bold)).horizontalAdvance(_one_line(text))
