"""What the assistant's choices would give: warnings, counts, a picture, and the problem subjects."""

from itertools import islice

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QLabel,
    QStackedLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from dialogs.intervals.sketch import COLOURS, Sketch
from dialogs.widgets.basic import Notice, Scroller, column, plain_label
from engine.data.dataset import Dataset
from engine.errors import counted, listed
from engine.times.visits import report
from engine.times.visits.build import Build
from engine.times.visits.intervals import KINDS, Intervals
from engine.times.visits.results import MEANINGS


class Preview(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.message = plain_label(muted=True, wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(36)
        self.counts: dict[str, QLabel] = {}
        self._count_rows: dict[str, list[QWidget]] = {}
        self.readings, self.verdict = Notice("muted"), _bold(plain_label())
        self.sketch, self.problems = Sketch(), _problem_list()
        self.doubts, content = Notice("warning"), QWidget()
        parts = (self.doubts, self._count_grid(), self.sketch, self.readings, self.verdict, self.problems)
        column(*parts, parent=content, margins=(12, 10, 12, 10), grow=self.sketch)
        self._content = Scroller(content)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self._content)

    def say(self, message: str) -> None:
        self.message.setText(message)
        self._pages.setCurrentWidget(self.message)

    def show_build(self, data: Dataset, built: Build, id: str | None) -> None:
        intervals = built.intervals
        self.doubts.say("\n\n".join(doubt.text for doubt in built.warnings))
        for name, count in report.counts_of(intervals).items():
            self.counts[name].setText(f"{count:,}")
            for widget in self._count_rows[name]:
                widget.setVisible(bool(count) or name != "N_unc")
        self.sketch.show_intervals(intervals)
        self.readings.say(_readings(built))
        self._list_problems(data, intervals, id)
        self.message.setText("")
        self._pages.setCurrentWidget(self._content)

    def _list_problems(self, data: Dataset, intervals: Intervals, id: str | None) -> None:
        lines = list(islice(report.problem_lines(data, intervals, id), report.MOST_LISTED))
        self.problems.clear()
        for line in lines:
            item = QTreeWidgetItem(self.problems, list(map(str, line)))
            item.setSizeHint(1, QSize(0, self.fontMetrics().height() + 5))
        self.problems.setColumnHidden(0, not id)
        for place in range(self.problems.columnCount()):
            texts = [self.problems.headerItem().text(place), *(str(line[place]) for line in lines)]
            self.problems.setColumnWidth(place, max(map(self.fontMetrics().horizontalAdvance, texts)) + 20)
        self.problems.setVisible(bool(lines))
        verdict = f"{counted(intervals.problem_count, 'subject has', 'subjects have')} a problem"
        cut = f" (the first {len(lines)} are listed)" if len(lines) == report.MOST_LISTED else ""
        self.verdict.setText(
            verdict + cut if lines else f"No problems in {counted(len(intervals.left), 'subject')}"
        )
        self.verdict.setVisible(bool(lines) or not self.doubts.text())

    def _count_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(3, 1)
        for place, (name, title) in enumerate(KINDS.items()):
            swatch = QFrame()
            swatch.setFixedSize(18, 4)
            swatch.setStyleSheet(f"background: {COLOURS[name]}; border: none")
            count = self.counts[name] = _bold(plain_label())
            count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            meaning = plain_label(report.EXPLANATIONS[name], muted=True)
            self._count_rows[name] = [swatch, count, plain_label(title), meaning]
            for side, widget in enumerate(self._count_rows[name]):
                grid.addWidget(widget, place, side)
        return grid


def _readings(built: Build) -> str:
    visits = built.intervals.visits
    sentences = [
        f"{title}: {listed(values)}."
        for meaning, title in MEANINGS.items()
        if (values := [f"{one.shown} ({one.visits:,})" for one in visits.readings if one.meaning == meaning])
    ]
    return " ".join([*sentences, *visits.remarks, *built.remarks])


def _problem_list() -> QTreeWidget:
    view = QTreeWidget()
    view.setAccessibleName("Problem subjects")
    view.setHeaderLabels(["Subject", "Row", "Problem", "Action"])
    view.setRootIsDecorated(False)
    view.setUniformRowHeights(True)
    view.setFixedHeight(8 * view.fontMetrics().height() + 8)
    return view


def _bold(label: QLabel) -> QLabel:
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label
