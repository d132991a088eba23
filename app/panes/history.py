"""The History pane: the commands that made the present data and results."""

from PySide6.QtCore import QModelIndex, QPoint, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QListView

from app.catalogue import spec_for
from app.running.workbench import Workbench
from app.widgets.basic import action, as_side_view, font, local_action, temporary_menu

SHOWN_CHARACTERS = 300
LONGEST_RECALLED = 10_000  # A longer line goes to the editor, where it can be read.


class HistoryPane(QListView):
    recalled = Signal(str)
    dialog_requested = Signal(str)
    editor_requested = Signal(str)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(uniformItemSizes=True)
        self._bench = bench
        self._listed: tuple[str, ...] = ()
        self._shortened: list[str] = []
        self.lines = QStringListModel(self)
        self.setModel(self.lines)
        as_side_view(self, "History")
        self.setViewportMargins(6, 0, 2, 0)
        self.setFont(font(0.92, fixed=True))
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._copy = local_action(self, "&Copy", self.copy, QKeySequence.StandardKey.Copy)
        self.activated.connect(self._recall)
        self.customContextMenuRequested.connect(self._show_menu)
        bench.history_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        history = self._bench.history
        shared = min(len(history), len(self._listed))
        kept = shared if history[:shared] == self._listed[:shared] else 0
        self._shortened[kept:] = map(_shortened, history[kept:])
        self._listed = history
        self.lines.setStringList(self._shortened)
        self.scrollToBottom()

    def selected_script(self) -> str:
        selection = self.selectionModel().selection()
        parts = [selection.at(place) for place in range(selection.size())]
        rows = {row for part in parts for row in range(part.top(), part.bottom() + 1)}
        return "\n".join(self._listed[row] for row in sorted(rows))

    def copy(self) -> None:
        QApplication.clipboard().setText(self.selected_script())

    def _recall(self, index: QModelIndex) -> None:
        line = self._bench.history[index.row()]
        (self.recalled if _fits_the_box(line) else self.editor_requested).emit(line)

    def _show_menu(self, point: QPoint) -> None:
        if not (script := self.selected_script()):
            return
        menu = temporary_menu(self)
        action(menu, "&Run again", lambda: self._bench.submit(script))
        if _fits_the_box(script):
            action(menu, "Put in the command &box", lambda: self.recalled.emit(script))
            if (spec := spec_for(script, self._bench.state)) and spec.menu:
                action(menu, "&Open in its dialog…", lambda: self.dialog_requested.emit(script))
        action(menu, "Add to the do-file &editor", lambda: self.editor_requested.emit(script))
        menu.addAction(self._copy)
        menu.popup(self.viewport().mapToGlobal(point))


def _shortened(line: str) -> str:
    return line[:SHOWN_CHARACTERS].replace("\n", " ⏎ ")


def _fits_the_box(script: str) -> bool:
    return "\n" not in script and len(script) <= LONGEST_RECALLED
