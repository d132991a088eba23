"""Starts and follows the child process that compiles the kernels."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, Signal

from app.startup import PREPARE
from app.startup.kernels import cache_has_room, kernels_are_prepared


class KernelProcess(QObject):
    running_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._process = QProcess(self)
        self._process.setStandardOutputFile(QProcess.nullDevice())
        self._process.setStandardErrorFile(QProcess.nullDevice())
        self._process.stateChanged.connect(self._report)

    def start_if_needed(self) -> None:
        if kernels_are_prepared() or not cache_has_room():
            return
        environment = QProcessEnvironment.systemEnvironment()
        arguments = [PREPARE]
        if not getattr(sys, "frozen", False):
            search = [str(Path(__file__).resolve().parents[2]), environment.value("PYTHONPATH")]
            environment.insert("PYTHONPATH", os.pathsep.join(filter(None, search)))
            arguments = ["-P", "-m", "app", *arguments]
        self._process.setProcessEnvironment(environment)
        self._process.start(sys.executable, arguments)

    def stop(self) -> None:
        """End the process.

        What is compiled so far stays in the cache, and the next start goes on from there.
        """
        self._process.kill()
        self._process.waitForFinished(3000)

    def _report(self, state: QProcess.ProcessState) -> None:
        self.running_changed.emit(state != QProcess.ProcessState.NotRunning)
