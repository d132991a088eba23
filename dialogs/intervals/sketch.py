"""A small live picture of the subjects' intervals."""

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.nonparametric.kaplan_meier.plot import round_times
from engine.times.visits import report
from engine.times.visits.intervals import Intervals

# Okabe and Ito's colours, which stand out on light and dark grounds alike, and greys.
COLOURS = {
    "N_lc": "#2f8fcc",
    "N_int": "#d55e00",
    "N_unc": "#009e73",
    "N_rc": "#9aa0a6",
    "N_out": "transparent",
}
_LINE_SPACING = 3


class Sketch(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.intervals: Intervals | None = None
        self.setAccessibleName("The subjects' intervals, from the earliest event to the longest follow-up")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 7 * self.fontMetrics().height())

    def show_intervals(self, intervals: Intervals) -> None:
        self.intervals = intervals
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        intervals = self.intervals
        frame = QRectF(self.rect()).adjusted(8, 4, -8, -2 * self.fontMetrics().height() - 6)
        if not intervals or not len(
            drawn := report.drawn_subjects(intervals, int(frame.height()) // _LINE_SPACING)
        ):
            return
        edge = report.OPEN_END * report.last_time(intervals)
        with QPainter(self) as painter:
            self._draw_axis(painter, frame, edge, intervals, len(drawn))
            step = frame.height() / len(drawn)
            for name, members in intervals.kinds.items():
                painter.setPen(QPen(QColor(COLOURS[name]), 1 if name == "N_rc" else 2))
                for place in members[drawn].nonzero()[0].tolist():
                    ends = (intervals.left[drawn[place]], min(intervals.right[drawn[place]], edge))
                    start, stop = (frame.left() + frame.width() * end / edge for end in ends)
                    y = round(frame.top() + step * (place + 0.5))
                    painter.drawLine(QLineF(start, y, max(stop, start + 2), y))

    def _draw_axis(
        self, painter: QPainter, frame: QRectF, edge: float, intervals: Intervals, drawn: int
    ) -> None:
        height, below = self.fontMetrics().height(), frame.bottom() + 2
        painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
        painter.drawLine(QLineF(frame.left(), below, frame.right(), below))
        for tick in round_times(0, edge, most_steps=6):
            x = frame.left() + frame.width() * tick / edge
            painter.drawLine(QLineF(x, below, x, below + 3))
            painter.drawText(QRectF(x - 40, below + 3, 80, height), Qt.AlignmentFlag.AlignCenter, f"{tick:g}")
        used = len(intervals.left) - report.counts_of(intervals)["N_out"]
        lines = "a line for each subject" if drawn == used else f"a line for {drawn} of {used:,} subjects"
        caption = QRectF(frame.left(), below + 3 + height, frame.width(), height)
        painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, f"{report.time_caption(intervals)}; {lines}")
