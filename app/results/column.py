"""A scrolling column of any number of items, of which only those in view and a few more have widgets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QLayout, QWidget, QWidgetItem

from dialogs.widgets.basic import discard

TOP, BOTTOM = 8, 16
# So much is kept out of view, so that a short way back finds things as they were left.
SPARE_WIDGETS, SPARE_HEIGHT = 5, 2000
LINE_STEP = 20
OUT_OF_SIGHT = -1_000_000


@dataclass(eq=False)
class Item:
    height: int  # A guess, until the item has been in view.


class _TabOrderLayout(QLayout):
    """Lays out nothing. It lists widgets for the Tab key, which follows layouts."""

    def __init__(self, widgets: list[QWidget]) -> None:
        super().__init__()
        self._widgets = widgets

    def count(self) -> int:
        return len(self._widgets)

    def itemAt(self, index: int) -> QWidgetItem:
        return QWidgetItem(self._widgets[index])


class LazyColumn(QAbstractScrollArea):
    """The view hangs from one item, so that nothing jumps when a guessed height gives way to the true one."""

    def __init__(self, build: Callable[[Item], QWidget]) -> None:
        super().__init__()
        self._build = build
        self.items: list[Item] = []
        self.widgets: dict[Item, QWidget] = {}  # The longest out of view come first.
        self.lasting: set[Item] = set()  # Their widgets are never discarded.
        self._heights = np.zeros(0, np.int64)
        self._in_view: dict[int, int] = {}  # The place of each item in view, and where its top is.
        self._anchor = (0, TOP)  # The same for the item that the view hangs from.
        self._arranging = False
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.viewport().setBackgroundRole(QPalette.ColorRole.Base)
        self.verticalScrollBar().setSingleStep(LINE_STEP)

    def set_items(self, items: list[Item]) -> None:
        """What is in view stays where it is."""
        present = set(items)
        held = ((self.items[place], top) for place, top in self._holds())
        item, top = next(((i, t) for i, t in held if i in present), (None, TOP))
        self._anchor = (items.index(item) if item else min(self._anchor[0], max(len(items) - 1, 0)), top)
        self.items, self._in_view = items, {}
        self._heights = np.fromiter((item.height for item in items), np.int64, len(items))
        for gone in self.widgets.keys() - present - self.lasting:
            discard(self.widgets.pop(gone))
        self._arrange()

    def reveal(self, item: Item) -> None:
        """Bring it to the top, and keep it there while things settle, until the user scrolls."""
        self._anchor = (self.items.index(item), TOP // 2)
        self._arrange()

    def hold_still(self) -> None:
        if self._in_view:
            self._anchor = min(self._in_view.items())

    def bring_into_view(self, item: Item, control: QWidget) -> None:
        """Scroll to a control inside the item's widget."""
        top, room = control.mapTo(self.widgets[item], QPoint()).y(), self.viewport().height()
        if not 0 <= self.widgets[item].y() + top <= max(room - control.height(), TOP):
            self._anchor = (self.items.index(item), max((room - control.height()) // 2, TOP) - top)
            self._arrange()

    def layout(self) -> QLayout:
        """What is built, and the next item on each side of the view, so that Tab can go on to any."""
        near = range(max(min(self._in_view, default=0) - 1, 0), max(self._in_view, default=0) + 2)
        for item in self.items[near.start : near.stop]:
            self.widget_of(item)
        return _TabOrderLayout([self.widgets[item] for item in self.items if item in self.widgets])

    def widget_of(self, item: Item) -> QWidget:
        widget = self.widgets.pop(item, None)
        if widget is None:
            widget = self._build(item)
            widget.setParent(self.viewport())
            widget.move(0, OUT_OF_SIGHT)
            widget.resize(self.viewport().width(), item.height)
            widget.show()
        self.widgets[item] = widget
        return widget

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        if self._arranging or not self.items:
            return
        bar, room = self.verticalScrollBar(), self.viewport().height()
        if bar.value() in (0, bar.maximum()):
            self._anchor = (len(self.items) - 1, -self.items[-1].height) if bar.value() else (0, TOP)
        elif self._in_view and abs(dy) <= room:
            place, top = min(self._in_view.items())
            self._anchor = (place, top + dy)
        else:
            bottoms = TOP + np.cumsum(self._heights) - bar.value()
            place = min(int(np.searchsorted(bottoms, 0)), len(self.items) - 1)
            self._anchor = (place, int(bottoms[place] - self._heights[place]))
        self._arrange()
        self.hold_still()

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._arrange()
        return super().viewportEvent(event)

    def _holds(self) -> list[tuple[int, int]]:
        return [self._anchor, *sorted(self._in_view.items())] if self.items else []

    def _arrange(self) -> None:
        if self._arranging:
            return
        self._arranging = True
        try:
            self._in_view = self._tops_in_view() if self.items else {}
            self._move_widgets()
            self._set_scroll_bar()
        finally:
            self._arranging = False

    def _tops_in_view(self) -> dict[int, int]:
        """Where each item in view starts, outward from the anchor, with no gap at either end."""
        room, (first, top) = self.viewport().height(), self._anchor
        stop, bottom = first + 1, top + self._measure(first)

        def fill_downward() -> None:
            nonlocal stop, bottom
            while stop < len(self.items) and bottom < room:
                bottom += self._measure(stop)
                stop += 1

        fill_downward()
        if stop == len(self.items) and (gap := room - BOTTOM - bottom) > 0:
            top, bottom = top + gap, bottom + gap
        while first and top > 0:
            first -= 1
            top -= self._measure(first)
        if top > TOP:
            top, bottom = TOP, bottom - (top - TOP)
            fill_downward()
        edges = (top + np.cumsum([0, *self._heights[first:stop]])).tolist()
        return {
            first + i: edges[i]
            for i in range(stop - first)
            if edges[i + 1] > 0 and edges[i] < max(room, TOP + 1)
        }

    def _measure(self, place: int) -> int:
        item, width = self.items[place], self.viewport().width()
        widget = self.widget_of(item)
        widget.resize(width, widget.height())  # What is inside may rearrange itself for this width.
        wanted = widget.heightForWidth(width) if widget.hasHeightForWidth() else widget.sizeHint().height()
        item.height = self._heights[place] = max(wanted, 1)
        widget.resize(width, item.height)
        return item.height

    def _move_widgets(self) -> None:
        """Put the widgets in place. Those out of view are not hidden, for one of them may have the focus."""
        tops = {self.items[place]: top for place, top in self._in_view.items()}
        focus = self.window().focusWidget()
        spare = [item for item in self.widgets if item not in tops and item not in self.lasting]
        height = 0
        for count, item in enumerate(reversed(spare)):
            has_focus = focus is not None and self.widgets[item].isAncestorOf(focus)
            if (count >= SPARE_WIDGETS or height > SPARE_HEIGHT) and not has_focus:
                discard(self.widgets.pop(item))
            height += item.height
        for item, widget in self.widgets.items():
            widget.move(0, tops.get(item, OUT_OF_SIGHT))

    def _set_scroll_bar(self) -> None:
        bar, room = self.verticalScrollBar(), self.viewport().height()
        place, top = min(self._in_view.items(), default=(0, TOP))
        bar.setPageStep(room)
        bar.setRange(0, max(TOP + int(self._heights.sum()) + BOTTOM - room, 0))
        bar.setValue(TOP + int(self._heights[:place].sum()) - top)
