"""What the keys and menus of the data browser do. Each change is made by commands."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from app.browser.clipboard import copied, pasted
from app.browser.edits import deletion_commands, fill_commands, paste_commands, unused_name
from app.browser.grid import Grid
from app.browser.properties import PropertiesDialog
from app.browser.selection import Selection
from app.running.workbench import Workbench
from app.widgets.basic import action, temporary_menu
from engine.errors import Code, UserError, counted, listed

MOST_COPIED = 500_000


class Editing(QObject):
    reported = Signal(str)  # Why an edit was refused; empty when another is begun.

    def __init__(self, bench: Workbench, grid: Grid) -> None:
        super().__init__(grid)
        self._bench, self._grid, self._cells = bench, grid, grid.cells
        self.condition = ""  # The filter that chose the rows on show.
        self._cells.cell_typed.connect(self._set_cell)
        keys = QKeySequence.StandardKey
        self._actions = [
            action(grid, "&Copy", self.copy, keys.Copy),
            action(grid, "Copy with &names", lambda: self.copy(names=True)),
            action(grid, "&Paste", self.paste, keys.Paste),
            action(grid, "C&lear", self.clear),
        ]
        self._actions[-1].setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        for each in self._actions:
            each.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        for view in (grid, grid.horizontalHeader(), grid.verticalHeader()):
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        grid.customContextMenuRequested.connect(self._cell_menu)
        grid.horizontalHeader().customContextMenuRequested.connect(self._column_menu)
        grid.verticalHeader().customContextMenuRequested.connect(self._row_menu)
        grid.horizontalHeader().sectionDoubleClicked.connect(self._open_column)

    def copy(self, *, names: bool = False) -> None:
        rows, places = self._grid.selected_block()
        if len(rows) * len(places) > MOST_COPIED:
            self.reported.emit(f"Up to {MOST_COPIED:,} cells can be copied. For more, use File > Export.")
            return
        data, labels = self._cells.dataset, self._cells.labels
        columns = data.columns[places.start : places.stop]
        positions = [int(row) for row in self._cells.rows[rows.start : rows.stop]]
        if positions:
            QApplication.clipboard().setMimeData(copied(data, columns, positions, labels=labels, names=names))

    def paste(self) -> None:
        rows, columns = self._grid.selected_block()
        block = pasted(QApplication.clipboard().mimeData())
        if block and len(block) * len(block[0]) == 1 and rows:
            self._fill("Paste", block[0][0])
        elif block:
            self._put("Paste", rows.start, columns.start, block)

    def clear(self) -> None:
        self._fill("Clear cells", "")

    def add_variable_actions(self, menu: QMenu, names: list[str]) -> None:
        first, all_named = names[0], " ".join(names)
        action(menu, "&Properties…", lambda: self.open_properties(first))
        action(menu, "Su&mmarize", lambda: self._bench.submit(f"summarize {all_named}"))
        menu.addSeparator()
        descending = "gsort -" + " -".join(names)
        action(menu, "Sort &ascending", lambda: self._run(f"Sort by {first}", f"sort {all_named}"))
        action(menu, "Sort &descending", lambda: self._run(f"Sort by {first}", descending))
        menu.addSeparator()
        deletion = f"Delete {listed(names) if len(names) < 3 else counted(len(names), 'variable')}"
        action(menu, deletion, lambda: self._run(deletion, f"drop {all_named}"))

    def open_properties(self, name: str) -> None:
        PropertiesDialog(self._bench, name, self._grid.window()).open()

    def add_row(self) -> None:
        self._run("Add a row", f"set obs {len(self._cells.dataset) + 1}")

    def add_variable(self) -> None:
        self._run("Add a variable", f"generate {unused_name('', self._cells.dataset.names)} = .")

    def delete_rows(self) -> None:
        rows, session = self._selected_rows(), self._bench.session
        if count := len(rows.positions):
            self._change(f"Delete {counted(count, 'row')}", lambda: deletion_commands(session.state, rows))

    def _set_cell(self, row: int, column: int, text: str) -> None:
        self._put(f"Edit {self._cells.dataset.names[column]}", row, column, [[text]])

    def _fill(self, label: str, text: str) -> None:
        rows, (_, places) = self._selected_rows(), self._grid.selected_block()
        session, data, labels = self._bench.session, self._cells.dataset, self._cells.labels
        if len(rows.positions):
            self._change(label, lambda: fill_commands(session.state, data, rows, places, text, labels=labels))

    def _put(self, label: str, row: int, column: int, block: list[list[str]]) -> None:
        data, shown, labels = self._cells.dataset, self._cells.rows, self._cells.labels

        def commands() -> list[str]:
            positions = [int(position) for position in shown[row : row + len(block)]]
            if len(positions) < len(block) and len(shown) < len(data):
                raise UserError(
                    "This runs past the last row that the filter shows. Clear the filter.", Code.BAD_DATA
                )
            return paste_commands(data, positions, column, block, labels=labels)

        self._change(label, commands)

    def _run(self, label: str, command: str) -> None:
        self._change(label, lambda: [command])

    def _change(self, label: str, commands: Callable[[], list[str]]) -> None:
        """Queue an edit. `commands` is called on the worker thread, so it reads nothing of the grid."""
        self.reported.emit("")  # Not when it ends, which could hide the refusal of one that waited before it.
        self._bench.edit(label, commands, self._ended)

    def _ended(self, error: UserError | None) -> None:
        if error:
            self.reported.emit(str(error))

    def _selected_rows(self) -> Selection:
        rows, _ = self._grid.selected_block()
        return Selection(self._cells.positions()[rows.start : rows.stop], self.condition)

    def _open_column(self, place: int) -> None:
        self.open_properties(self._cells.dataset.names[place])

    def _selected_names(self) -> list[str]:
        _, places = self._grid.selected_block()
        return list(self._cells.dataset.names[places.start : places.stop])

    def _cell_menu(self, point: QPoint) -> None:
        menu = temporary_menu(self._grid)
        menu.addActions(self._actions)
        menu.addSeparator()
        self._add_row_actions(menu)
        action(menu, "Add a &variable", self.add_variable)
        if names := self._selected_names():
            self.add_variable_actions(menu.addMenu("This v&ariable"), names)
        menu.popup(self._grid.viewport().mapToGlobal(point))

    def _column_menu(self, point: QPoint) -> None:
        header = self._grid.horizontalHeader()
        if (place := header.logicalIndexAt(point)) >= 0:
            name, names = self._cells.dataset.names[place], self._selected_names()
            menu = temporary_menu(header)
            whole_columns = len(self._grid.selected_block()[0]) == len(self._cells.rows)
            self.add_variable_actions(menu, names if whole_columns and name in names else [name])
            menu.popup(header.mapToGlobal(point))

    def _row_menu(self, point: QPoint) -> None:
        header = self._grid.verticalHeader()
        if (row := header.logicalIndexAt(point)) >= 0 and row not in self._grid.selected_block()[0]:
            self._grid.selectRow(row)
        menu = temporary_menu(header)
        self._add_row_actions(menu)
        menu.popup(header.mapToGlobal(point))

    def _add_row_actions(self, menu: QMenu) -> None:
        action(menu, "Add a &row at the end", self.add_row)
        if rows := self._grid.selected_block()[0]:
            action(menu, f"&Delete {counted(len(rows), 'row')}", self.delete_rows)
