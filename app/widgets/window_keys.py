"""Keeps a menu bar's keys from acting while a window that has no bar is in front."""

from collections.abc import Collection

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow
from shiboken6 import isValid

from app.widgets.basic import application
from app.widgets.edit_menu import front_window


class WindowKeys(QObject):
    """macOS leaves the last bar over such a window, and fires its keys before the window sees them.

    Esc in a dialog would cancel the running command and leave the dialog open. So the entries lose their keys
    meanwhile, and can still be clicked. Those in `shared` suit any window, and keep theirs.
    """

    def __init__(self, window: QMainWindow, shared: Collection[QAction]) -> None:
        super().__init__(window)
        self._window = window
        own = (entry for entry in window.menuBar().findChildren(QAction) if entry not in shared)
        self._keys = {entry: entry.shortcuts() for entry in own if entry.shortcuts()}
        application().focusChanged.connect(self._follow)
        application().focusWindowChanged.connect(self._follow)

    def _follow(self) -> None:
        if isValid(self._window):  # The focus also moves as the window is destroyed.
            front = front_window()
            lacks_menu_bar = front is not None and not isinstance(front, QMainWindow)
            for entry, keys in self._keys.items():
                entry.setShortcuts([] if lacks_menu_bar else keys)
