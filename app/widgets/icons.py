"""Line icons on a 20-unit grid, in middle tones that read on both themes."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from engine.data.column import Column

_SLATE, _BLUE, _GREEN, _AMBER, _VIOLET = "#75839a", "#3f88d8", "#2f9a68", "#c9861a", "#9272d6"
_DRAWINGS = {
    "open": (_SLATE, "M2.5 15.5v-11h5l2 2h6.5v2.5M2.5 15.5l2.5-6.5h13l-2.5 6.5z"),
    "save": (_SLATE, "M3.5 3.5h10l3 3v10h-13zM6.5 3.5v4h6v-4M6.5 16.5v-5h7v5"),
    "export": (_GREEN, "M9 16.5H3.5v-13h13V9M3.5 8h13M8 3.5v13M12 14h6M15.5 11.5L18 14l-2.5 2.5"),
    "undo": (_SLATE, "M7 4L3.5 7.5L7 11M3.5 7.5H12a4.2 4.2 0 0 1 0 8.4H8"),
    "redo": (_SLATE, "M13 4l3.5 3.5L13 11M16.5 7.5H8a4.2 4.2 0 0 0 0 8.4h4"),
    "script": (_SLATE, "M4.5 2.5h7l4 4v11h-11zM11.5 2.5v4h4M7.5 10.5h5M7.5 13.5h5"),
    "run": (_GREEN, "M6 4l10 6l-10 6z"),
    "model": (_BLUE, "M3 3v14h14M5.5 5H9v3.5h3.5V13H17"),
    "search": (_SLATE, "M3.5 8.5a5 5 0 1 0 10 0a5 5 0 1 0-10 0M12.3 12.3L17 17"),
    "filter": (_SLATE, "M3 4h14l-5.5 6.5V16l-3-1.5v-4z"),
    "copy": (_SLATE, "M7.5 7.5h9v9h-9zM4.5 12.5h-1v-9h9v1"),
    "more": (_SLATE, "M3.5 10a.7 .7 0 1 0 0-.1M9.3 10a.7 .7 0 1 0 0-.1M15.1 10a.7 .7 0 1 0 0-.1"),
    "close": (_SLATE, "M6 6l8 8M14 6l-8 8"),
    "back": (_SLATE, "M12 4l-6 6l6 6"),
    "forward": (_SLATE, "M8 4l6 6l-6 6"),
    "down": (_SLATE, "M4 8l6 6l6-6"),
    "number": (_BLUE, "M8.5 4L7 16M13.5 4L12 16M4.5 8H16M4 12h11.5"),
    "labelled": (_AMBER, "M3.5 3.5H10l7 7L10.5 17l-7-7zM7 7h.1"),
    "text": (_GREEN, "M5 16L10 4l5 12M6.7 12h6.6"),
    "date": (_VIOLET, "M3.5 5h13v11.5h-13zM3.5 9h13M7 3v3.5M13 3v3.5"),
}
KINDS = {"number": "Number", "labelled": "Number with value labels", "text": "Text", "date": "Date"}


@cache
def icon(name: str) -> QIcon:
    colour, path = _DRAWINGS[name]
    renderer = QSvgRenderer(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20"><path d="{path}" fill="none" '
        f'stroke="{colour}" stroke-width="1.5" stroke-linecap="round" stroke-linejoin="round"/>'
        "</svg>".encode()
    )
    drawn = QIcon()
    for size in (16, 20, 32, 40, 64):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        drawn.addPixmap(pixmap)
        drawn.addPixmap(pixmap, QIcon.Mode.Selected)
    return drawn


def kind_of(column: Column) -> str:
    """The variable's kind: a key of KINDS, and the name of its icon."""
    if column.is_text:
        return "text"
    return "date" if column.is_date else "labelled" if column.value_label else "number"
