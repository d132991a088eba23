"""The menus as a tree that can be searched, and the part of it that applies to the fitted model."""

import re
from collections.abc import Iterator

from PySide6.QtCore import QModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import (
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from app.catalogue import Branch, branch, is_suggested, model_of, spec_for
from app.results.table_model import Index
from app.running.workbench import Workbench
from app.widgets.basic import as_side_view, font, label, text_box
from dialogs.widgets.basic import column, tip
from engine.commands.shared import menus
from engine.language.spec import Command
from engine.runtime.state import State

NAME, WORDS = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
OPEN_AT_FIRST = (menus.STATISTICS, menus.SURVIVAL, menus.REGRESSION_MODELS)
FOLDED_AT_FIRST = (menus.TESTS, menus.STORED_MODELS)


class CommandTree(QTreeWidget):
    """One click or Enter opens a command's dialog. Long titles wrap."""

    chosen = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setWordWrap(True)
        self.setExpandsOnDoubleClick(False)
        as_side_view(self, name)
        self.setItemDelegate(_WrappingDelegate(self))
        self.itemClicked.connect(self.open_item)

    def add_branch(self, parent: QTreeWidgetItem, title: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [title])
        item.setFont(0, font(bold=parent is self.invisibleRootItem()))
        return item

    def add_command(self, parent: QTreeWidgetItem, spec: Command, title: str = "") -> None:
        item = QTreeWidgetItem(parent, [title or spec.title])
        item.setToolTip(0, tip(f"{spec.summary}\nCommand: {spec.name}"))
        item.setData(0, NAME, spec.name)
        item.setData(
            0, WORDS, _plain(" ".join([spec.name, *spec.aliases, spec.title, spec.summary, *spec.menu]))
        )

    def commands(self) -> list[QTreeWidgetItem]:
        return [item for item in _below(self.invisibleRootItem()) if item.data(0, NAME)]

    def current_name(self) -> str:
        return (item.data(0, NAME) or "") if (item := self.currentItem()) else ""

    def open_item(self, item: QTreeWidgetItem) -> None:
        if name := item.data(0, NAME):
            self.chosen.emit(name)
        else:
            item.setExpanded(not item.isExpanded())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (item := self.currentItem()):
            self.open_item(item)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scheduleDelayedItemsLayout()


class _WrappingDelegate(QStyledItemDelegate):
    def __init__(self, tree: CommandTree) -> None:
        super().__init__(tree)
        self._tree = tree

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        self.initStyleOption(option, index)
        depth, above = 1, index.parent()
        while above.isValid():
            depth, above = depth + 1, above.parent()
        room = QRect(0, 0, self._tree.viewport().width() - depth * self._tree.indentation() - 14, 0)
        return QSize(
            0, option.fontMetrics.boundingRect(room, Qt.TextFlag.TextWordWrap, option.text).height() + 8
        )


class MenuPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.search = text_box("Search the menus", "Search the menus")
        self.tree = CommandTree("Menus")
        self._nothing = label("Nothing matches. Try fewer words.", "muted")
        top = column(self.search, self._nothing, margins=(8, 0, 8, 0))
        column(top, self.tree, parent=self, spacing=4)
        self.setFocusProxy(self.search)
        self._branches: list[tuple[QTreeWidgetItem, Branch]] = []
        for menu in branch().branches:
            self._add(self.tree.invisibleRootItem(), menu)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._open_current)
        self._filter("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.tree.setFocus()
        elif event.key() == Qt.Key.Key_Escape:
            self.search.clear()
        else:
            super().keyPressEvent(event)

    def reveal_models(self) -> None:
        for item, menu in self._branches:
            if menu.path == menus.REGRESSION_MODELS and not self.search.text():
                self.tree.scrollToItem(item, QTreeWidget.ScrollHint.PositionAtTop)

    def _add(self, parent: QTreeWidgetItem, menu: Branch) -> None:
        item = self.tree.add_branch(parent, menu.title)
        for below in menu.branches:
            self._add(item, below)
        for spec in menu.commands:
            self.tree.add_command(item, spec)
        self._branches.append((item, menu))  # After those below it, which _filter relies on.

    def _filter(self, text: str) -> None:
        words, commands = _plain(text).split(), self.tree.commands()
        for item in commands:
            item.setHidden(not all(f" {word}" in item.data(0, WORDS) for word in words))
        for item, menu in self._branches:
            item.setHidden(all(below.isHidden() for below in _below(item)))
            item.setExpanded(bool(words) or menu.path in OPEN_AT_FIRST)
        found = [item for item in commands if not item.isHidden()]
        self._nothing.setVisible(not found)
        if words and found:
            self.tree.setCurrentItem(max(found, key=lambda item: _match_score(item, words)))
        else:
            self.tree.setCurrentIndex(QModelIndex())

    def _open_current(self) -> None:
        if item := self.tree.currentItem():
            self.tree.open_item(item)


class PostestimationPane(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._model: str | None = None
        self.tree = CommandTree("Postestimation")
        self.caption = label(role="muted")
        column(column(self.caption, margins=(10, 0, 8, 0)), self.tree, parent=self, spacing=4)
        self.setFocusProxy(self.tree)
        bench.state_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        self.caption.setText(_model_caption(self._bench.state))
        model = model_of(self._bench.state)
        if model == self._model:
            return
        self._model, root = model, self.tree.invisibleRootItem()
        self.tree.clear()
        if model:
            whole = branch(menus.POSTESTIMATION)
            for menu in whole.branches:
                if specs := self._applying(menu):
                    item = self.tree.add_branch(root, menu.title)
                    for spec in specs:
                        # Only one kind of data applies here, so a title need not say which.
                        self.tree.add_command(item, spec, spec.title.partition(" (")[0] if spec.suits else "")
                    item.setExpanded(menu.path not in FOLDED_AT_FIRST)
            for spec in self._applying(whole):
                self.tree.add_command(root, spec)

    def _applying(self, menu: Branch) -> list[Command]:
        state = self._bench.state
        return [spec_for(spec.name, state) or spec for spec in menu.commands if is_suggested(spec, state)]


def _model_caption(state: State) -> str:
    if not (estimates := state.estimates):
        return "Fit a model, and what applies to it is listed here."
    sample = estimates.sample
    is_foreign = sample.lineage not in ("", state.data.lineage) and not sample.mask(state.data).any()
    return f"After: {estimates.title}" + (", which was fitted to other data" if is_foreign else "")


def _below(item: QTreeWidgetItem) -> Iterator[QTreeWidgetItem]:
    for child in filter(None, map(item.child, range(item.childCount()))):
        yield child
        yield from _below(child)


def _plain(text: str) -> str:
    return " " + re.sub(r"\W+", " ", text.casefold())


def _match_score(item: QTreeWidgetItem, words: list[str]) -> tuple[bool, int]:
    return item.data(0, NAME) == " ".join(words), sum(f" {word}" in _plain(item.text(0)) for word in words)
