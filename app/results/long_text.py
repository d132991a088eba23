"""Text too long for Qt's editors, which lay out all of it. Only the lines in view are painted."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFrame

from app.widgets.basic import font

LONGEST_LINE = 200  # A longer one runs on below.


class LongText(QAbstractScrollArea):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text
        self.lines = text.split("\n")
        self._widest = max(map(len, self.lines))
        if self._widest > LONGEST_LINE:
            self.lines = [
                line[start : start + LONGEST_LINE]
                for line in self.lines
                for start in range(0, len(line) or 1, LONGEST_LINE)
            ]
        self.setFont(font(0.95, fixed=True))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.horizontalScrollBar().setSingleStep(20)

    def resizeEvent(self, event: QResizeEvent) -> None:
        metrics, room = self.fontMetrics(), self.viewport().size()
        rows = room.height() // metrics.lineSpacing()
        width = metrics.horizontalAdvance("0" * min(self._widest, LONGEST_LINE))
        for bar, page, whole in (
            (self.verticalScrollBar(), rows, len(self.lines)),
            (self.horizontalScrollBar(), room.width(), width),
        ):
            bar.setPageStep(page)
            bar.setRange(0, max(whole - page, 0))

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, down = self.fontMetrics(), self.verticalScrollBar()
        left = -self.horizontalScrollBar().value()
        with QPainter(self.viewport()) as painter:
            for row, line in enumerate(self.lines[down.value() : down.value() + down.pageStep() + 1]):
                painter.drawText(left, metrics.ascent() + row * metrics.lineSpacing(), line)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        QApplication.clipboard().setText(self._text)
