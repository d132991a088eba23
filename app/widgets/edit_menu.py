"""The entries that every window's Edit menu starts with. Each does what its key does, where the focus is."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QWidget

from app.widgets.basic import action

Keys = QKeySequence.StandardKey
# On macOS, Qt knows these four by exactly these words, and lets the Open and Save panels use them.
CLIPBOARD = {"Cu&t": Keys.Cut, "&Copy": Keys.Copy, "&Paste": Keys.Paste, "Select &all": Keys.SelectAll}


def front_window() -> QWidget | None:
    """The window in front. Some systems count a menu as the active window, even after it has closed."""
    front = QApplication.activeModalWidget() or QApplication.activeWindow()
    return None if isinstance(front, QMenu) else front


class EditMenu(QObject):
    """A window's Edit entries.

    macOS leaves a window's menus over any window that has none, so the focus may be in any of those.
    """

    def __init__(self, menu: QMenu, window: QMainWindow) -> None:
        super().__init__(menu)
        self._window = window
        self._front: QWidget = window
        self._is_open_in_window = self._is_pressing = False
        self.undo = action(menu, "&Undo", partial(self.press, Keys.Undo), Keys.Undo)
        self.redo = action(menu, "&Redo", partial(self.press, Keys.Redo), Keys.Redo)
        menu.addSeparator()
        for text, keys in CLIPBOARD.items():
            entry = action(menu, text, partial(self.press, keys), keys)
            entry.setMenuRole(QAction.MenuRole.TextHeuristicRole)  # Their roles have no public names.
            # The panes have these keys themselves, and Qt ignores a key that is claimed twice.
            entry.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.entries = menu.actions()
        menu.addSeparator()
        if not window.menuBar().isNativeMenuBar():
            menu.aboutToShow.connect(self._note_opening)
            # The chosen entry is triggered after the menu hides.
            menu.aboutToHide.connect(lambda: QTimer.singleShot(0, self, self._note_closing))

    def focus(self) -> QWidget:
        """The widget that a key would go to. A bar that is drawn inside a window serves that window alone."""
        # Kept, because PySide forgets the children of a window that Qt made once Python lets go of it.
        front = self._front = self._window if self._is_open_in_window else front_window() or self._window
        return front.focusWidget() or front

    def press(self, keys: Keys) -> None:
        if self._is_pressing:  # No widget wanted the key, so Qt has brought it back as this entry's.
            return
        focus, sequence = self.focus(), QKeySequence(keys)
        for own in focus.actions():
            if sequence in own.shortcuts():
                own.trigger()
                return
        chord = sequence[0]  # type: ignore[index]
        event = QKeyEvent(QEvent.Type.KeyPress, chord.key(), chord.keyboardModifiers())
        self._is_pressing = True
        try:
            QApplication.sendEvent(focus, event)
        finally:
            self._is_pressing = False

    def _note_opening(self) -> None:
        self._is_open_in_window = True

    def _note_closing(self) -> None:
        menu = self.parent()
        self._is_open_in_window = isinstance(menu, QMenu) and menu.isVisible()
