"""Files that the system asks a running Intervale to open. Finder does so in place of giving arguments."""

import os
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

if TYPE_CHECKING:
    from app.window.main_window import MainWindow

RETRY_MS = 100


class FileEvents(QObject):
    """Opens the files in turn, each once the window is ready, no question is up and no command is running."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.waiting: deque[Path] = deque()
        self._window: MainWindow | None = None
        self._is_first = True
        self._timer = QTimer(self, singleShot=True, interval=RETRY_MS)
        self._timer.timeout.connect(self._open_next)

    def add(self, path: Path) -> None:
        if path not in self.waiting:
            self.waiting.append(path)
            self._timer.start()

    def deliver_to(self, window: "MainWindow") -> None:
        self._window = window
        self._timer.start()

    def _open_next(self) -> None:
        window = self._window
        if not window or not self.waiting or not window.isVisible():
            return
        if not window.bench.busy and not QApplication.activeModalWidget():
            self._open(window, self.waiting.popleft())
        self._timer.start()

    def _open(self, window: "MainWindow", path: Path) -> None:
        from app.editor.script_folder import work_in  # It loads the engine, which waits for the application.

        starts_the_work = self._is_first and not window.bench.history and not window.editor.path
        self._is_first = False
        if starts_the_work:  # As a double click starts Intervale on the other systems.
            with suppress(OSError):
                os.chdir(path.parent)
        window.documents.open_path(path)
        # The user may have kept the do-file that was there, and a change of folder may be under way already.
        if window.editor.path == path and not window.bench.busy:
            work_in(window.bench, path.parent)
