"""The graph pane: a figure to explore, edit, copy and export."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QToolBar, QVBoxLayout, QWidget

from engine.output.figure import Figure
from plots.editor import FigureEditor
from plots.export import copy_figure
from plots.view import FigureView

HINT = "Drag or scroll to zoom, Shift-drag to move, double-click to reset."


class GraphPane(QWidget):
    figure_edited = Signal(object, object)  # The Figure before and after.
    row_clicked = Signal(int, str)  # A row id, and the lineage of the dataset that it belongs to.
    export_requested = Signal(object)  # The Figure. The window writes it in the background.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.figure: Figure | None = None
        self.view, self.editor, self.toolbar = FigureView(), FigureEditor(), QToolBar()
        self.readout = QLabel(textFormat=Qt.TextFormat.PlainText, margin=4)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self.edit_action = self._action(
            "Edit", "Change the titles, ranges, legend and font size", self._toggle_editor
        )
        self.edit_action.setCheckable(True)
        self.reset_action = self._action("Reset zoom", "Show the whole graph (0)", self.view.reset_zoom)
        self.copy_action = self._action("Copy", "Copy the graph as a picture", self.copy)
        self.copy_action.setShortcut(QKeySequence.StandardKey.Copy)
        self.copy_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.view.addAction(self.copy_action)
        self.export_action = self._action(
            "Export…", "Save it as PNG, PDF, SVG or TIFF, or its values", self._request_export
        )

        self.view.pointed.connect(self._show_reading)
        self.view.zoom_changed.connect(self.reset_action.setEnabled)
        self.view.row_clicked.connect(self._row_clicked)
        self.editor.edited.connect(self._edited)
        self._lay_out()
        self.show_figure(None)

    def show_figure(self, figure: Figure | None) -> None:
        if figure is not None and figure is self.figure:
            return  # The window may hand an edit straight back, while the user is still typing.
        self.figure = figure
        self.view.show_figure(figure)
        if figure:
            self.editor.load(figure)
        self.toolbar.setEnabled(figure is not None)
        self.reset_action.setEnabled(False)
        self._toggle_editor()

    def copy(self) -> None:
        if self.figure:
            copy_figure(self.figure)
            self.readout.setText("Copied the graph.")

    def _action(self, text: str, tip: str, slot: Callable[[], None]) -> QAction:
        action = self.toolbar.addAction(text)
        self.toolbar.widgetForAction(action).setFocusPolicy(Qt.FocusPolicy.TabFocus)
        action.setToolTip(tip)
        action.triggered.connect(slot)
        return action

    def _lay_out(self) -> None:
        self.editor.setFixedWidth(self.fontMetrics().averageCharWidth() * 42)
        self.setFocusProxy(self.view)
        middle = QHBoxLayout()
        middle.addWidget(self.view, 1)
        middle.addWidget(self.editor)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.toolbar)
        column.addLayout(middle, 1)
        column.addWidget(self.readout)

    def _toggle_editor(self) -> None:
        self.editor.setVisible(self.edit_action.isChecked() and self.figure is not None)

    def _show_reading(self, text: str) -> None:
        self.readout.setText(text or (HINT if self.figure else ""))

    def _row_clicked(self, row_id: int) -> None:
        if self.figure:
            self.row_clicked.emit(row_id, self.figure.lineage)

    def _edited(self, figure: Figure) -> None:
        before, self.figure = self.figure, figure
        self.view.show_figure(figure, keep_zoom=before is not None and _ranges(before) == _ranges(figure))
        self.figure_edited.emit(before, figure)

    def _request_export(self) -> None:
        self.export_requested.emit(self.figure)


def _ranges(figure: Figure) -> list[object]:
    return [(panel.x.limits, panel.y.limits) for panel in figure.panels]
