"""The icon for Windows and for macOS. Both formats are lists of PNG pictures, each drawn at its own size."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from resources import ICON_SVG

ICO_SIZES = (16, 20, 24, 32, 40, 48, 64, 256)
ICNS_SIZES = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def write_icons(folder: Path) -> None:
    (folder / "icon.ico").write_bytes(_ico())
    (folder / "icon.icns").write_bytes(_icns())
    _side_panel().save(str(folder / "side.bmp"))


def _side_panel() -> QImage:
    """The picture for the Windows installer's first and last pages, at twice their usual density."""
    image = QImage(328, 628, QImage.Format.Format_RGB888)
    image.fill(QColor("#e8f1f8"))
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON_SVG)).render(painter, QRectF(52, 32, 224, 224))
    return image


def _ico() -> bytes:
    pictures = [_png(size) for size in ICO_SIZES]
    index, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, picture in zip(ICO_SIZES, pictures, strict=True):
        index += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    return index + b"".join(pictures)


def _icns() -> bytes:
    return _chunk(b"icns", b"".join(_chunk(kind, _png(size)) for kind, size in ICNS_SIZES.items()))


def _chunk(kind: bytes, content: bytes) -> bytes:
    return kind + struct.pack(">I", 8 + len(content)) + content


def _png(size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON_SVG)).render(painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
