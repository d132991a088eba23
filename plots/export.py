"""Figures as files, pictures and clipboard contents. Nothing here needs a display or the GUI thread."""

import sys
import threading
from dataclasses import replace

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QGuiApplication,
    QImage,
    QImageWriter,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPalette,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from engine import VERSION
from engine.errors import Code, UserError
from engine.output.figure import Figure
from engine.output.layout import printable
from plots.page import Page, natural_size
from plots.theme import DARK, LIGHT, Theme

POINTS_PER_INCH = 72
LEAST_DPI = 300
_USUAL_DPI = {"png": 300, "tif": 600}  # Journals that ask for TIFF ask for 600 dpi in line art.
_MOST_PIXELS = 200_000_000
_INCHES_PER_METRE = 1 / 0.0254
_starting = threading.Lock()


def paint(figure: Figure, kind: str, width: int | None = None) -> bytes:
    """The figure as a png, tif, svg or pdf file on a white ground. This is the session's Painter."""
    _start_qt()
    size = natural_size(figure)
    file = QBuffer()
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    if kind in _USUAL_DPI:
        _write_bitmap(file, _bitmap(figure, size, width or _usual_width(size, kind)), kind)
    else:
        {"svg": _write_svg, "pdf": _write_pdf}[kind](file, figure, size, width)
    return bytes(file.data().data())


def figure_image(figure: Figure, width: int = 640, *, dark: bool = False, ratio: float = 1.0) -> QImage:
    """The figure for the screen, on a transparent ground.

    `width` is in logical pixels, each `ratio` real ones.
    """
    _start_qt()
    size = natural_size(figure)
    zoom = width * ratio / size.width()
    image = QImage((size * zoom).toSize(), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        painter.scale(zoom, zoom)
        theme = replace(DARK if dark else LIGHT, ground="transparent")
        Page(figure, size).draw(painter, theme, on_screen=True)
    image.setDevicePixelRatio(ratio)
    return image


def screen_theme(palette: QPalette) -> Theme:
    ground = palette.color(QPalette.ColorRole.Base)
    return replace(DARK if ground.lightness() < 128 else LIGHT, ground=ground.name())


def copy_figure(figure: Figure) -> None:
    """Put the exported picture on the clipboard. Call it from the GUI thread."""
    size = natural_size(figure)
    QGuiApplication.clipboard().setImage(_bitmap(figure, size, _usual_width(size, "png")))


def _start_qt() -> None:
    """Start the application that fonts need.

    On Windows only the native platform has any, and it needs no display.
    """
    with _starting:
        if QGuiApplication.instance() is None:
            QApplication(["intervale", *([] if sys.platform == "win32" else ["-platform", "offscreen"])])


def _usual_width(size: QSizeF, kind: str) -> int:
    return round(size.width() / POINTS_PER_INCH * _USUAL_DPI[kind])


def _draw(device: QPaintDevice, figure: Figure, size: QSizeF, zoom: float) -> None:
    with QPainter(device) as painter:
        painter.scale(zoom, zoom)
        painter.fillRect(QRectF(QPointF(), size), Qt.GlobalColor.white)
        Page(figure, size).draw(painter, LIGHT)


def _bitmap(figure: Figure, size: QSizeF, width: int) -> QImage:
    zoom = width / size.width()
    height = round(size.height() * zoom)
    image = QImage(width, height, QImage.Format.Format_RGB32) if width * height <= _MOST_PIXELS else QImage()
    if image.isNull():
        raise UserError(
            f"A picture of {width:,} by {height:,} pixels is too large. Use a smaller width(), or a PDF.",
            Code.TOO_LARGE,
            field="width",
        )
    image.fill(Qt.GlobalColor.white)
    _draw(image, figure, size, zoom)
    # A narrow picture is declared smaller, not coarser.
    per_metre = int(max(zoom * POINTS_PER_INCH, LEAST_DPI) * _INCHES_PER_METRE) + 1
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    return image


def _write_bitmap(file: QBuffer, image: QImage, kind: str) -> None:
    writer = QImageWriter(file, kind.encode())
    if kind == "tif":
        writer.setCompression(1)  # LZW, which loses nothing.
    if not writer.write(image):
        raise UserError(
            f"The {kind} picture could not be made: {writer.errorString()}.", Code.FILE_NOT_WRITABLE
        )


def _write_svg(file: QBuffer, figure: Figure, size: QSizeF, width: int | None) -> None:
    svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The first with clipping.
    svg.setOutputDevice(file)
    svg.setResolution(96 if width else POINTS_PER_INCH)
    zoom = (width or size.width()) / size.width()
    svg.setSize((size * zoom).toSize())
    svg.setViewBox(QRectF(QPointF(), size * zoom))
    svg.setTitle(printable(figure.caption))
    svg.setDescription(f"Drawn by Intervale {VERSION}")
    _draw(svg, figure, size, zoom)


def _write_pdf(file: QBuffer, figure: Figure, size: QSizeF, width: int | None) -> None:
    pdf = QPdfWriter(file)
    pdf.setPageSize(QPageSize(size, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    pdf.setPageMargins(QMarginsF())
    pdf.setTitle(printable(figure.caption))
    pdf.setCreator(f"Intervale {VERSION}")
    _draw(pdf, figure, size, pdf.resolution() / POINTS_PER_INCH)
