"""The commands' dialogs that are open. Asking again for one brings it to the front."""

from PySide6.QtWidgets import QDialog, QWidget

import dialogs
from app.catalogue import spec_for
from app.running.workbench import Workbench
from dialogs.lines import without_by
from engine.language.spec import Command


class OpenDialogs:
    def __init__(self, bench: Workbench, parent: QWidget) -> None:
        self._bench, self._parent = bench, parent
        self.by_spec: dict[Command, QDialog] = {}

    def open(self, line: str) -> None:
        spec = spec_for(without_by(line), self._bench.state)
        if spec is None:
            return
        filling = "" if line == spec.name else line
        if (dialog := self.by_spec.get(spec)) and dialog.isVisible():
            if not filling:
                dialog.raise_()
                dialog.activateWindow()
                return
            dialog.reject()
        self.by_spec[spec] = opened = dialogs.open_dialog(spec, self._bench, self._parent, filling)
        opened.finished.connect(lambda: self._forget(spec, opened))

    def _forget(self, spec: Command, dialog: QDialog) -> None:
        if self.by_spec.get(spec) is dialog:
            del self.by_spec[spec]
