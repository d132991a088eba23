"""Tab moves as the controls are laid out.

Qt goes by their creation, which is wrong once rows are added, and skips those before a pane's focus proxy.
"""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QTabWidget, QWidget


def tab_in_layout_order(window: QWidget, forward: bool) -> bool:
    """Move the focus to the next or previous control, for a window's focusNextPrevChild."""
    stops, focus = list(_stops(window)), window.focusWidget()
    holding = [place for place, stop in enumerate(stops) if focus and stop.isAncestorOf(focus)]
    if not stops:
        return False
    stop = stops[(holding[-1] + (1 if forward else -1)) % len(stops)] if holding else stops[0]
    stop.setFocus(Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason)
    for area in window.findChildren(QScrollArea):
        if area is not stop and area.isAncestorOf(stop):
            area.ensureWidgetVisible(stop)
    return True


def _stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _stops(item.widget() or item.layout())
    elif part is not None and part.isVisible() and part.isEnabled():
        if part.focusPolicy() & Qt.FocusPolicy.TabFocus and not part.focusProxy():
            yield part
        if isinstance(part, QTabWidget):
            yield from _stops(part.tabBar())
            yield from _stops(part.currentWidget())
        else:
            yield from _stops(part.widget() if isinstance(part, QScrollArea) else part.layout())
