"""A searchable list of names with their labels, in place or as a pop-up."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QTabBar, QTreeWidget, QTreeWidgetItem, QWidget

from dialogs.widgets.basic import GAP, column, literal, tip

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
NUMBERS = re.compile(r"[-+.\d\s]+")
KEY = Qt.ItemDataRole.UserRole
# The style's own outline cannot be seen on a dark ground.
EMPTY_TICK_BOX = """QTreeView::indicator:unchecked {
    border: 1px solid palette(mid); background: palette(base); width: 12px; height: 12px; }"""


class Item(NamedTuple):
    key: str  # What picking it gives.
    label: str = ""
    name: str = ""  # Shown in place of the key.


Source = Callable[[], Sequence[Item]]


class SearchList(QWidget):
    picked = Signal(str)
    unmatched = Signal(str)  # Enter was pressed on a search that finds nothing.

    def __init__(self, name: str, prompt: str = "Search") -> None:
        super().__init__()
        self.search = QLineEdit(placeholderText=prompt, clearButtonEnabled=True)
        self.search.setAccessibleName(f"{name}: search")
        self.view = QTreeWidget(columnCount=2)
        self.view.setAccessibleName(name)
        self.view.setStyleSheet(EMPTY_TICK_BOX)
        self.view.setHeaderHidden(True)
        self.view.setRootIsDecorated(False)
        self.view.setUniformRowHeights(True)
        self.view.setAllColumnsShowFocus(True)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows: dict[str, QTreeWidgetItem] = {}
        self._items: Sequence[Item] = ()
        column(self.search, self.view, parent=self)
        self.setFocusProxy(self.search)
        self.search.textChanged.connect(self._filter)
        self.view.itemClicked.connect(lambda item: self.picked.emit(item.data(0, KEY)))
        self.search.installEventFilter(self)
        self.view.installEventFilter(self)

    def set_items(self, items: Sequence[Item]) -> None:
        if items == self._items:
            return
        self._items = items
        self.view.clear()
        self.rows = {item.key: QTreeWidgetItem([item.name or item.key, item.label]) for item in items}
        size = QSize(0, self.fontMetrics().height() + 5)
        for key, entry in self.rows.items():
            entry.setData(0, KEY, key)
            entry.setSizeHint(0, size)
            entry.setToolTip(1, tip(entry.text(1)))
        self.view.addTopLevelItems(list(self.rows.values()))
        longest = max((item.name or item.key for item in items), key=len, default="")
        self.view.setColumnWidth(0, min(self.fontMetrics().horizontalAdvance(longest) + 44, 260))
        self._filter()

    def set_ticked(self, keys: Collection[str]) -> None:
        for key, entry in self.rows.items():
            # The owner decides what a click does, so Qt must not toggle the box as well.
            entry.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
            entry.setCheckState(0, Qt.CheckState.Checked if key in keys else Qt.CheckState.Unchecked)

    def shown(self) -> list[str]:
        return [key for key, entry in self.rows.items() if not entry.isHidden()]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if watched is self.view:
            current = self.view.currentItem()
            if event.key() not in (*ENTER, Qt.Key.Key_Space) or current is None:
                return False
            self.picked.emit(current.data(0, KEY))
        elif event.key() == Qt.Key.Key_Down and (shown := self.shown()):
            self.view.setCurrentItem(self.rows[shown[0]])
            self.view.setFocus()
        elif event.key() in ENTER and self.search.text().strip():
            self.pick_typed()
        else:
            return False
        return True

    def pick_typed(self) -> None:
        typed = self.search.text().strip()
        if typed and all(word in self.rows for word in typed.split()):
            self.search.clear()
            for word in dict.fromkeys(typed.split()):
                self.picked.emit(word)
        elif (shown := self.shown()) and not NUMBERS.fullmatch(typed):  # 5 must not pick 57.
            self.search.clear()
            self.picked.emit(max(shown, key=lambda key: key.startswith(typed)))
        else:
            self.unmatched.emit(typed)

    def _filter(self) -> None:
        wanted = self.search.text().casefold().split()
        for item in self._items:
            text = f"{item.name or item.key} {item.label}".casefold()
            hide, entry = not all(word in text for word in wanted), self.rows[item.key]
            if hide != entry.isHidden():
                entry.setHidden(hide)


class Popup(QFrame):
    """Drops down from a control, with a tab for each source. With `ticked` it stays open for more picks."""

    def __init__(
        self,
        owner: QWidget,
        sources: Mapping[str, Source],
        pick: Callable[[str], None],
        ticked: Callable[[], Collection[str]] | None = None,
    ) -> None:
        super().__init__(owner, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._sources, self._pick, self._ticked = list(sources.values()), pick, ticked
        self.tabs = QTabBar(expanding=False, drawBase=False)
        for title in sources:
            self.tabs.addTab(literal(title))
        self.list = SearchList(owner.accessibleName())
        column(self.tabs, self.list, parent=self, margins=(GAP,) * 4)
        self.tabs.setVisible(len(sources) > 1)
        self.tabs.currentChanged.connect(self._fill)
        self.list.picked.connect(self._picked)
        self._owner = owner
        self._fill()
        self._place(owner)
        self.show()
        self.list.setFocus()

    def focusNextPrevChild(self, next: bool) -> bool:
        """Tab takes what was typed and goes on to the next field, as it does in the box itself."""
        if not self.list.search.text().strip():
            if len(self._sources) > 1:
                return super().focusNextPrevChild(next)
        elif self.list.view.hasFocus() and not self._ticked and (current := self.list.view.currentItem()):
            self._picked(current.data(0, KEY))
        elif not self.list.view.hasFocus():
            self.list.pick_typed()
        self.close()
        return self._owner.window().focusNextPrevChild(next)

    def _fill(self) -> None:
        self.list.set_items(self._sources[self.tabs.currentIndex()]())
        if self._ticked:
            self.list.set_ticked(self._ticked())

    def _picked(self, key: str) -> None:
        self._pick(key)
        if self._ticked:
            self.list.set_ticked(self._ticked())
        else:
            self.close()

    def _place(self, owner: QWidget) -> None:
        lines = 12 if len(self._sources) > 1 else min(max(len(self.list.rows), 3), 12)
        self.resize(max(owner.width(), 440), (lines + 3) * (self.fontMetrics().height() + 5))
        room, corner = owner.screen().availableGeometry(), owner.mapToGlobal(QPoint(0, owner.height()))
        if corner.y() + self.height() > room.bottom():
            corner.setY(max(room.top(), corner.y() - owner.height() - self.height()))
        corner.setX(max(room.left(), min(corner.x(), room.right() - self.width())))
        self.move(corner)
