"""What an empty window offers: a file, a recent file, or a worked example."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from app.widgets.basic import font, label
from dialogs.widgets.basic import ElidedLabel, column, discard, row, tip
from resources import ICON_PNG
from resources.examples import EXAMPLES

RECENT_SHOWN = 3


class Tile(QPushButton):
    """A button with a heading and a line under it."""

    def __init__(self, heading: QLabel, detail: QLabel, clicked: Callable[[], object]) -> None:
        super().__init__()
        heading.setFont(font(bold=True))
        self.setProperty("role", "tile")
        self.setAccessibleName(heading.text())
        self.setAccessibleDescription(detail.text())
        self.setAutoDefault(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._layout = column(heading, detail, None, parent=self, margins=(12, 9, 12, 9), spacing=2)
        self.clicked.connect(lambda: clicked())

    def sizeHint(self) -> QSize:
        return self._layout.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._layout.minimumSize()


class StartPage(QScrollArea):
    open_requested = Signal()
    file_chosen = Signal(Path)
    example_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Start page")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.open_button = QPushButton("Open a file…", autoDefault=True)
        self.open_button.setProperty("role", "primary")
        self.open_button.clicked.connect(self.open_requested)
        hint = label("Excel, CSV, Stata, SPSS or SAS. You can also drop a file on this window.", "muted")
        opening = row(self.open_button, hint, spacing=12, grow=hint)
        self.recent_tiles: list[Tile] = []
        self._recent_heading = _heading("Recent files")
        self._recent = row(spacing=8)
        self.example_tiles = {name: self._example_tile(name) for name in EXAMPLES}
        examples = QGridLayout()
        examples.setSpacing(8)
        for place, tile in enumerate(self.example_tiles.values()):
            examples.addWidget(tile, *divmod(place, 2))
        content = QWidget(maximumWidth=820)
        sections = column(_banner(), opening, self._recent_heading, self._recent, parent=content, spacing=8)
        sections.addWidget(_heading("Worked examples"))
        sections.addLayout(examples)
        sections.addStretch(1)
        page = QFrame()
        page.setProperty("role", "page")
        row(None, content, None, parent=page, margins=(24, 22, 24, 14), spacing=0).setStretch(1, 100)
        self.setWidget(page)
        self.setFocusProxy(self.open_button)

    def show_recent(self, paths: Sequence[Path]) -> None:
        for tile in self.recent_tiles:
            discard(tile)
        self.recent_tiles = [self._file_tile(path) for path in paths[:RECENT_SHOWN]]
        for tile in self.recent_tiles:
            self._recent.addWidget(tile, 1)
        self._recent_heading.setVisible(bool(paths))

    def _example_tile(self, name: str) -> Tile:
        example = EXAMPLES[name]
        tile = Tile(
            label(example.title), label(example.summary, "muted"), lambda: self.example_chosen.emit(name)
        )
        tile.setToolTip(tip(example.credit))
        return tile

    def _file_tile(self, path: Path) -> Tile:
        tile = Tile(
            ElidedLabel(path.name),
            ElidedLabel(str(path.parent), "muted"),
            lambda: self.file_chosen.emit(path),
        )
        tile.setToolTip(tip(str(path)))
        return tile


def _banner() -> QLayout:
    logo = QLabel()
    logo.setPixmap(QIcon(str(ICON_PNG)).pixmap(52, 52))
    name = label("Intervale", face=font(2.0, bold=True))
    purpose = label("Survival analysis for events known only to lie between two visits", "muted", font(1.1))
    words = column(name, purpose, spacing=0)
    return row(logo, words, margins=(0, 0, 0, 10), spacing=14, grow=words)


def _heading(text: str) -> QLabel:
    heading = label(text, "section", font(bold=True))
    heading.setContentsMargins(0, 10, 0, 0)
    heading.setIndent(0)
    return heading
