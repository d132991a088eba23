"""The Data pane: the grid, with a filter and a search that change only what is shown."""

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from app.browser.cells import matches
from app.browser.editing import Editing
from app.browser.grid import Grid
from app.browser.model import DataModel
from app.running.workbench import Workbench
from app.widgets.basic import label, text_box
from dialogs.widgets.basic import Notice, column, row
from engine.base.arrays import Ints
from engine.errors import UserError, counted
from engine.language.decimal_commas import check_commas, with_points
from engine.language.evaluation import evaluate_condition
from engine.language.expression import parse_expression
from engine.runtime.scope import scope_of

NO_DATA = (
    "There are no data yet. Open a file, drop one on this window, or paste cells from a spreadsheet here."
)


class DataPane(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._condition = ""
        self.cells = DataModel(self)
        self.grid = Grid(self.cells)
        self.editing = Editing(bench, self.grid)
        self.filter = text_box("Show only the rows where", "Show rows where, e.g. age > 60", "filter")
        self.search = text_box("Find in the data", "Find a value")
        self.labels = QCheckBox("Value labels")
        self.labels.setChecked(True)
        self.count = label(role="muted", wrap=False)
        self.problem = Notice("warning")
        self.problem.setMinimumWidth(1)  # Or one long word would widen the pane.
        self._hint = label(NO_DATA, "remark")
        bar = row(self.filter, self.search, self.labels, self.count, spacing=10)
        bar.setStretch(0, 3)
        bar.setStretch(1, 2)
        top = column(bar, self.problem, self._hint, margins=(10, 6, 10, 6))
        column(top, self.grid, parent=self, spacing=0)
        self.setFocusProxy(self.grid)
        self.filter.returnPressed.connect(self._apply_filter)
        self.filter.textChanged.connect(self._filter_edited)
        self.search.returnPressed.connect(self.find_next)
        self.labels.toggled.connect(self._show_labels)
        self.editing.reported.connect(self.problem.say)
        bench.state_changed.connect(self._state_changed)
        bench.typing_must_end.connect(self.grid.finish_typing)
        self.refresh()

    def refresh(self) -> None:
        data, before = self._bench.state.data, self.cells.dataset
        across, down = self.grid.horizontalScrollBar(), self.grid.verticalScrollBar()
        current, x, y = self.grid.currentIndex(), across.value(), down.value()
        row, column = current.row(), current.column()
        is_other = data.lineage != before.lineage
        if is_other:
            self._condition = ""
            self.filter.clear()
            self.problem.say("")
        typing = self.grid.typing()
        cell = (before.row_ids[self.cells.rows[row]], before.names[column]) if typing else None
        if self.cells.show(data, self._filtered_rows()) or is_other:
            self.grid.fit_columns(afresh=is_other)
            self.grid.updateGeometries()
            last_row, last_column = self.cells.rowCount() - 1, self.cells.columnCount() - 1
            if not is_other:
                self.grid.setCurrentIndex(self.cells.index(min(row, last_row), min(column, last_column)))
            across.setValue(0 if is_other else x)
            down.setValue(0 if is_other else y)
            if typing and cell:
                self._resume_typing(*cell, *typing, is_other=is_other)
        self.editing.condition = self._condition
        self.grid.redraw()
        rows = counted(len(data), "row")
        self.count.setText(f"{len(self.cells.rows):,} of {rows}" if self._condition else rows)
        self._hint.setVisible(not data.columns)

    def show_row(self, row_id: int, lineage: str) -> None:
        data = self.cells.dataset
        position = int(data.positions_of(np.array([row_id]))[0]) if lineage == data.lineage else -1
        if position < 0:
            self.problem.say("That point's row is not in the data that are open now.")
            return
        if position not in self.cells.rows:
            self.filter.clear()
        row = int(np.searchsorted(self.cells.positions(), position))
        self.problem.say("")
        self.grid.go_to(row, 0)
        self.grid.selectRow(row)

    def show_variable(self, name: str) -> None:
        self.grid.go_to(max(self.grid.rowAt(0), 0), self.cells.dataset.names.index(name))

    def find_next(self) -> None:
        """Search along the rows from the current cell, and round again from the top."""
        text, data, current = self.search.text().strip(), self.cells.dataset, self.grid.currentIndex()
        if not text:
            return
        positions, width = self.cells.positions(), len(data.columns)
        start = current.row() * width + current.column() if current.isValid() else -1
        candidates = []
        for place, variable in enumerate(data.columns):
            found = np.flatnonzero(matches(data, variable, text)[positions]) * width + place
            candidates += [*found[:1], *found[found > start][:1]]
        self.problem.say("" if candidates else f'"{text}" is not in the rows that are shown.')
        if candidates:
            self.grid.go_to(*divmod(int(min(candidates, key=lambda cell: (cell <= start, cell))), width))

    def _state_changed(self) -> None:
        if self._bench.state.data is not self.cells.dataset:
            self.refresh()

    def _resume_typing(self, row_id: int, name: str, text: str, cursor: int, *, is_other: bool) -> None:
        """A command that ends meanwhile closes the cell's editor, which opens again where the cell is."""
        data = self.cells.dataset
        rows = np.flatnonzero(data.row_ids[self.cells.positions()] == row_id)
        if is_other or name not in data or not len(rows):
            self.problem.say(
                f'The cell of {name} in which you were typing "{text[:40]}" is no longer on show.'
            )
        else:
            self.grid.resume_typing(int(rows[0]), data.names.index(name), text, cursor)

    def _filtered_rows(self) -> Ints | None:
        if not self._condition:
            return None
        try:
            check_commas(self._condition)
            return np.flatnonzero(
                evaluate_condition(parse_expression(self._condition), scope_of(self._bench.state))
            )
        except UserError as error:
            self._condition = ""
            self.problem.say(f"The filter is off. {error}")
            return None

    def _apply_filter(self) -> None:
        self._condition = with_points(self.filter.text().strip().removeprefix("if "))
        self.problem.say("")
        self.refresh()

    def _filter_edited(self, text: str) -> None:
        if not text and (self._condition or not self.problem.isHidden()):
            self._apply_filter()

    def _show_labels(self, shown: bool) -> None:
        self.cells.labels = shown
        self.grid.redraw()
