"""The Variables pane."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu, QTreeWidget, QTreeWidgetItem, QWidget

from app.running.workbench import Workbench
from app.widgets.basic import action, as_side_view, temporary_menu, text_box
from app.widgets.icons import KINDS, icon, kind_of
from dialogs.widgets.basic import column, tip


class VariablesPane(QWidget):
    inserted = Signal(str)  # For the command box.
    show_requested = Signal(str)
    menu_opening = Signal(QMenu, list)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._shown: list[tuple[str, str, str]] = []
        self.search = text_box("Search the variables", "Search the variables")
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        as_side_view(self.tree, "Variables")
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        column(self.search, self.tree, parent=self, margins=(8, 0, 8, 0), spacing=4)
        self.setFocusProxy(self.tree)
        self.search.textChanged.connect(self._filter)
        self.tree.itemActivated.connect(self._insert)
        self.tree.customContextMenuRequested.connect(self._show_menu)
        bench.state_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        wanted = [(column.name, column.label, kind_of(column)) for column in self._bench.state.data.columns]
        if wanted == self._shown:
            return
        kept = len(self._shown) if wanted[: len(self._shown)] == self._shown else 0  # As after generate.
        self._shown, scrolled = wanted, self.tree.verticalScrollBar().value()
        if not kept:
            self.tree.clear()
        for name, caption, kind in wanted[kept:]:
            item = QTreeWidgetItem(self.tree, [name, caption])
            item.setIcon(0, icon(kind))
            for side in (0, 1):
                item.setToolTip(side, tip("\n".join(filter(None, [name, caption, KINDS[kind]]))))
        longest = max((name for name, _, _ in wanted), key=len, default="")
        self.tree.setColumnWidth(0, min(self.fontMetrics().horizontalAdvance(longest) + 44, 170))
        if self.search.text():
            self._filter()
        self.tree.verticalScrollBar().setValue(scrolled)

    def _filter(self) -> None:
        wanted = self.search.text().strip().casefold()
        for row, (name, caption, _) in enumerate(self._shown):
            self.tree.setRowHidden(row, self.tree.rootIndex(), wanted not in f"{name} {caption}".casefold())

    def _selected(self) -> list[str]:
        return [item.text(0) for item in self.tree.selectedItems()]

    def _insert(self) -> None:
        self.inserted.emit(" ".join(self._selected()))

    def _show_menu(self, point: QPoint) -> None:
        if names := self._selected():
            menu = temporary_menu(self)
            action(menu, "Put in the &command box", self._insert)
            action(menu, "&Show in the data", lambda: self.show_requested.emit(names[0]))
            menu.addSeparator()
            self.menu_opening.emit(menu, names)
            menu.popup(self.tree.viewport().mapToGlobal(point))
