"""A line above the tabs while Save would not simply keep everything, with the button that puts it right."""

from PySide6.QtWidgets import QWidget

from app.files.documents import Documents
from app.running.workbench import Workbench
from app.widgets import questions
from app.widgets.basic import label
from dialogs.widgets.basic import button, row


class NoticeBar(QWidget):
    def __init__(self, bench: Workbench, documents: Documents) -> None:
        super().__init__()
        self._bench, self._work = bench, documents.work
        self.words = label(role="warning")
        self.copy = button("Save a copy…", documents.saving.save_copy)
        self.restore = button("Restore them", lambda: bench.submit("restore"))
        parts = (self.words, self.copy, self.restore)
        row(*parts, parent=self, margins=(10, 6, 10, 6), spacing=10, grow=self.words)
        self._work.changed.connect(self._refresh)
        bench.runner.busy_changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        if self._bench.busy:  # A do-file that is under way will restore what it has preserved.
            self.restore.setEnabled(False)
            return
        work, about_file, about_data = self._work, "", ""
        if work.project and work.project_changed_on_disk:
            about_file = questions.changed_or_moved(work.project)
        elif work.project and work.lock.elsewhere:
            about_file = (
                f"{work.project.name} is also open {work.lock.elsewhere}. Work on a copy, to keep both."
            )
        elif (data := work.set_aside) is not None:
            about_data = f"The command preserve has set aside {data.size}."
        self.words.setText(about_file or about_data)
        self.copy.setVisible(bool(about_file))
        self.restore.setVisible(bool(about_data))
        self.restore.setEnabled(True)
        self.setVisible(bool(about_file or about_data))
