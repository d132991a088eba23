"""Starts the application."""

import gc
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

from platformdirs import user_documents_path
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from app.startup.file_events import FileEvents
from engine import VERSION
from resources import ICON_PNG

COLLECT_MS = 1000


class Application(QApplication):
    def __init__(self) -> None:
        # macOS also sends the arguments as documents to open, Python's own too. Qt drops those that it knows.
        super().__init__(["Intervale", *(sys.orig_argv[1:] if sys.platform == "darwin" else ())])
        self.file_events = FileEvents(self)
        self.setApplicationName("Intervale")
        self.setApplicationVersion(VERSION)
        self.setDesktopFileName("intervale")
        self.setWindowIcon(QIcon(str(ICON_PNG)))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_events.add(Path(event.file()))
            return True
        return super().event(event)


def open_window(file: Path | None) -> int:
    # A collection that began on a worker thread would destroy Qt's objects there, so a timer collects.
    gc.disable()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    file = file and file.absolute()
    if getattr(sys, "frozen", False):  # A double click starts in a folder that means nothing to the user.
        with suppress(OSError):
            os.chdir(file.parent if file else user_documents_path())
    application = Application()

    from app.settings import Settings
    from app.startup.kernel_process import KernelProcess
    from app.widgets.theme import Theme
    from app.window.main_window import MainWindow

    theme = Theme(application, Settings().get("theme", "system"))
    window = MainWindow()
    window.theme_chosen.connect(theme.choose)

    def begin() -> None:
        window.begin(file)
        application.file_events.deliver_to(window)

    sys.excepthook = window.unexpected.hook
    compiling = KernelProcess(window)
    compiling.running_changed.connect(window.status.set_preparing)
    collector = QTimer(window, interval=COLLECT_MS)
    collector.timeout.connect(_collect_garbage)
    collector.start()
    gc.freeze()
    window.show()
    QTimer.singleShot(0, compiling.start_if_needed)
    QTimer.singleShot(0, begin)
    status = application.exec()
    compiling.stop()
    return status


def _collect_garbage() -> None:
    due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else int(due[1]))
