"""Opening, starting afresh and closing, with the questions that keep unsaved work from being lost.

Each waits for its turn among the commands, because those before it may make work or save it.
"""

from collections.abc import Callable
from pathlib import Path
from weakref import ref

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.files.open_work import OpenWork
from app.files.saving import Saving, Then
from app.running.scripts import DO_FILES, quoted
from app.running.undo import Snapshot
from app.running.workbench import Workbench
from app.settings import Settings
from app.widgets import questions
from engine.data.dataset import Dataset
from engine.data.readers import FILE_KINDS
from engine.errors import Code, UserError
from engine.runtime.state import State
from engine.scripts import read_script
from engine.storage.documents import PROJECT_KINDS
from resources.examples import EXAMPLES


class Documents(QObject):
    script_requested = Signal(Path)
    dialog_requested = Signal(str)

    def __init__(self, window: QWidget, bench: Workbench, settings: Settings) -> None:
        super().__init__(window)
        self._window, self._bench, self._settings = window, bench, settings
        self.work = OpenWork(bench)
        self.saving = Saving(window, bench, self.work, settings)
        self._latest = ""
        # Agreed to before a file's preview, so not asked again.
        self._agreed_to_discard: ref[Dataset] | None = None
        self.work.changed.connect(self._note_recent)
        bench.replacing_data.connect(self._before_import)

    @property
    def name(self) -> str:
        data = self._bench.state.data
        file = self.work.project or Path(data.source)
        return file.name or data.label or ("Untitled" if data.columns else "")

    def new(self) -> None:
        def go_on() -> None:
            self._bench.perform("New project", lambda: Snapshot(State(), (), ()).restore(self._bench.session))

        self._confirm_discard("starting afresh", lambda: self.work.is_modified, go_on)

    def open(self) -> None:
        kinds = FILE_KINDS | PROJECT_KINDS | DO_FILES
        if path := questions.file_to_open(self._window, self._settings, "Open", kinds):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        if path.suffix.lower() in DO_FILES:
            self.script_requested.emit(path)
            return
        path, is_project = path.absolute(), path.suffix.lower() in PROJECT_KINDS

        def opened(error: UserError | None) -> None:
            if error and error.code == Code.FILE_NOT_FOUND:
                self._settings.set_recent([other for other in self._settings.recent if other != path])

        def go_on() -> None:
            from dialogs.importing import import_line

            if not is_project and (line := import_line(path)):
                self._agreed_to_discard = ref(self._bench.state.data)
                self.dialog_requested.emit(line)
            else:
                if not is_project:
                    self._end_preserve()
                self._bench.submit(f"{'project open' if is_project else 'use'} {quoted(path)}, clear", opened)

        def is_at_risk() -> bool:
            return self.work.is_modified if is_project else self._are_data_at_risk()

        self._confirm_discard(f"opening {path.name}", is_at_risk, go_on)

    def open_example(self, name: str) -> None:
        example, session = EXAMPLES[name], self._bench.session

        def go_on() -> None:
            earlier = set(self._bench.results)

            def shown(_: UserError | None) -> None:
                """Mark the example's work as saved, since the example can make it again."""
                added = [entry for entry in session.results if entry not in earlier]
                is_open = session.state.work is not work
                session.files.note_read(example.script, None, [*added, session.data] if is_open else added)
                self.work.changed.emit()

            work = self._bench.state.work
            self._end_preserve()
            self._bench.run_with_comments(example.title, read_script(example.script), shown)

        self._confirm_discard("opening the example", self._are_data_at_risk, go_on)

    def commands_have_ended(self, close: Then) -> bool:
        """Whether nothing is running.

        If the user stops what is, `close` is called after the last edits and saves.
        """
        bench = self._bench
        refusals = bench.refused_edits
        bench.finish_typing()
        if bench.is_running_commands and not bench.cancelling:
            if not questions.choice(self._window, "A command is still running.", "", "Stop it and close"):
                return False
            bench.stop_commands()
        if bench.busy:
            bench.in_turn(lambda: bench.refused_edits == refusals and close())
        return not bench.busy

    def may_close(self, close: Then) -> bool:
        self.work.look_at_disk()
        return not self.work.is_modified or self._may_lose_work("closing", close)

    def _before_import(self, go_on: Then) -> None:
        def is_at_risk() -> bool:
            return self._are_data_at_risk() and self._agreed_to_discard != ref(self._bench.state.data)

        def replace_data() -> None:
            self._end_preserve()
            go_on()

        self._confirm_discard("opening this file", is_at_risk, replace_data)

    def _are_data_at_risk(self) -> bool:
        return self.work.data_are_unsaved or self.work.set_aside_is_unsaved

    def _end_preserve(self) -> None:
        """Drop any preserved data, or a later restore would put the old study in the place of the new one."""
        if self._bench.state.preserved:
            self._bench.submit("restore, not")

    def _confirm_discard(self, doing: str, is_at_risk: Callable[[], bool], go_on: Then) -> None:
        def ask() -> None:
            if self._bench.refused_edits != refusals:  # The user has yet to see why.
                return
            self.work.look_at_disk()
            if not is_at_risk() or self._may_lose_work(doing, go_on):
                go_on()

        refusals = self._bench.refused_edits
        self._bench.finish_typing()
        self._bench.in_turn(ask)

    def _may_lose_work(self, doing: str, go_on: Then) -> bool:
        """Whether the user gives up the work.

        If they save it, the answer is no, and `go_on` is called afterwards.
        """
        more = "A project keeps the data, models, results and History in one file."
        if self.work.project and self.work.project_changed_on_disk:
            more = questions.changed_or_moved(self.work.project)
        answer = questions.choice(self._window, f"Save your work before {doing}?", more, "Save", "Don't save")
        if answer == "accept":
            self.saving.save(go_on)
        return answer == "discard"

    def _note_recent(self) -> None:
        latest = str(self.work.project or self._bench.state.data.source)
        if latest and latest != self._latest:
            self._settings.add_recent(Path(latest))
        self._latest = latest
