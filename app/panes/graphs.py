"""The Graphs tab: every figure among the results, one at a time. pyqtgraph loads when it is first shown."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from app.running.workbench import Workbench
from app.widgets.basic import icon_button, label
from dialogs.widgets.basic import column, row
from engine.output.figure import Figure

if TYPE_CHECKING:
    from plots.pane import GraphPane

NO_GRAPHS = (
    "Graphs appear here.\nFit a model and choose a curve under Postestimation, or use the Graphics menu."
)
NOT_IN_HISTORY = "This graph has no line of its own in History, so a do-file will draw it without your edits."


class GraphsPane(QWidget):
    row_clicked = Signal(int, str)
    export_requested = Signal(object)
    told = Signal(str)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.figures: list[Figure] = []
        self.pane: GraphPane | None = None
        self.picker = QComboBox(
            sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.picker.setAccessibleName("Graph")
        self.previous = icon_button("back", "Previous graph", lambda: self._step(-1))
        self.next = icon_button("forward", "Next graph", lambda: self._step(1))
        self._bar = QWidget()
        row(self.previous, self.next, self.picker, parent=self._bar, margins=(6, 6, 10, 2), spacing=2)
        self._hint = label(NO_GRAPHS, "muted")
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._layout = column(self._bar, self._hint, parent=self, spacing=0)
        self.setFocusProxy(self.picker)
        self.picker.activated.connect(self._pick)
        bench.results_changed.connect(self.refresh)
        self.refresh()

    @property
    def current(self) -> Figure | None:
        return self.figures[self.picker.currentIndex()] if self.figures else None

    def refresh(self) -> None:
        found = [
            (block, entry)
            for entry in self._bench.results
            for block in entry.blocks
            if isinstance(block, Figure)
        ]
        figures = [figure for figure, _ in found]
        if figures and list(map(id, figures)) == list(map(id, self.figures)):
            return
        place = self.picker.currentIndex() if len(figures) == len(self.figures) else len(figures) - 1
        self.figures = figures
        self.picker.clear()
        self.picker.addItems(
            [
                f"{n}.  {figure.caption}  —  {entry.command[:300]}"
                for n, (figure, entry) in enumerate(found, 1)
            ]
        )
        self.picker.setCurrentIndex(place)
        self._show_current()

    def show_figure(self, figure: Figure) -> None:
        if figure in self.figures:
            self._pick(self.figures.index(figure))

    def showEvent(self, event: QShowEvent) -> None:
        self._show_current()

    def _step(self, step: int) -> None:
        self._pick(self.picker.currentIndex() + step)

    def _pick(self, place: int) -> None:
        self.picker.setCurrentIndex(place)
        self._show_current()
        self._bench.choose_figure(self.figures[place])

    def _show_current(self) -> None:
        figure = self.current
        self._bar.setVisible(bool(figure))
        self._hint.setVisible(not figure)
        self.previous.setEnabled(self.picker.currentIndex() > 0)
        self.next.setEnabled(self.picker.currentIndex() < len(self.figures) - 1)
        if figure and self.isVisible():
            self.pane = self.pane or self._make_pane()
            if self.pane.figure is not figure:
                self.pane.show_figure(figure)
        if self.pane:
            self.pane.setVisible(bool(figure))

    def _make_pane(self) -> "GraphPane":
        from plots.pane import GraphPane

        pane = GraphPane(self)
        pane.figure_edited.connect(self._keep_edit)
        pane.row_clicked.connect(self.row_clicked)
        pane.export_requested.connect(self.export_requested)
        self._layout.addWidget(pane, 1)
        return pane

    def _keep_edit(self, before: Figure, after: Figure) -> None:
        if not self._bench.edit_figure(before, after):
            self.told.emit(NOT_IN_HISTORY)
