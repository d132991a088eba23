"""Writing files from the menus. Each write takes its turn among the commands, and outlasts a Cancel."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.files.open_work import OpenWork
from app.running.scripts import DO_FILES, history_as_script, quoted, write_text
from app.running.workbench import Workbench
from app.settings import Settings
from app.widgets import questions
from app.widgets.basic import tell
from engine.errors import Code, UserError
from engine.output.figure import Figure
from engine.output.graph_files import GRAPH_KINDS
from engine.output.result import Entry
from engine.storage.documents import PROJECT_KINDS

DATASETS = {".dta": "Stata dataset"}
REPORTS = {".xlsx": "Excel workbook", ".docx": "Word document"}
Then = Callable[[], object]


class Saving(QObject):
    told = Signal(str)

    def __init__(self, window: QWidget, bench: Workbench, work: OpenWork, settings: Settings) -> None:
        super().__init__(window)
        self._window, self._bench, self._work, self._settings = window, bench, work, settings
        self._graph_suffix = ".png"
        self._waiting = 0  # Saves of the project that have yet to take their turn.

    def save(self, then: Then | None = None, *, rename: bool = False) -> None:
        """Save the project.

        Its file is looked up when the turn comes, since an earlier command may open another.
        """
        refusals = self._bench.refused_edits
        self._bench.finish_typing()
        has_name = (self._work.project or self._waiting) and not rename
        path = None if has_name else self._ask_for_project()

        def take_turn() -> None:
            self._waiting -= 1
            # Nothing follows a save that lacks an entry, so that the user sees why it was refused.
            self._save_with_preserved(path, then if self._bench.refused_edits == refusals else None)

        if path or has_name:
            self._waiting += 1
            self._bench.in_turn(take_turn, lasting=True)

    def save_copy(self) -> None:
        """Go on under another name, and leave the project's file to whoever else has it."""
        self._bench.finish_typing()
        if self._work.project and (path := self._ask_for_copy(self._work.project)):
            self._bench.in_turn(lambda: self._save_with_preserved(path, None), lasting=True)

    def save_data(self) -> None:
        def write(chosen: Path) -> None:
            if path := self._resolve_conflict(chosen):
                self._write(f"save {quoted(path)}, replace", path)

        self._bench.finish_typing()
        if chosen := self._ask("Save the data", self._stem(), DATASETS):
            self._bench.in_turn(lambda: write(chosen), lasting=True)

    def export_results(self, entry: Entry | None = None, suffix: str = ".xlsx") -> None:
        """Export all of the results, or one."""

        def write(path: Path) -> None:
            exportable = [each for each in self._bench.results if each.is_exportable]
            if entry is None or entry in exportable:
                only = f" only({exportable.index(entry) + 1})" if entry else ""
                self._write(f"export results {quoted(path)}, replace{only}", path)

        if path := self._ask(
            "Export results", f"{self._stem()} results", {suffix: REPORTS[suffix]} | REPORTS
        ):
            self._bench.in_turn(lambda: write(path), lasting=True)

    def export_graph(self, figure: Figure) -> None:
        kinds = {self._graph_suffix: GRAPH_KINDS[self._graph_suffix]} | GRAPH_KINDS
        if path := self._ask("Export the graph", f"{self._stem()} graph", kinds):
            self._graph_suffix = path.suffix.lower()
            self._bench.in_turn(lambda: self._write_graph(figure, path), lasting=True)

    def save_history(self) -> None:
        def write(path: Path) -> None:
            try:
                write_text(path, history_as_script(self._bench.history))
            except UserError as error:
                tell(self._window, str(error))
            else:
                self._settings.add_recent(path)
                self.told.emit(f"Wrote {path}")

        self._bench.finish_typing()
        if path := self._ask("Save History as a do-file", self._stem(), DO_FILES):
            self._bench.in_turn(lambda: write(path), lasting=True)

    def _save_with_preserved(self, path: Path | None, then: Then | None) -> None:
        """Save the project. It holds no preserved data, so the user decides what becomes of any."""
        if not (path := path or self._work.project or self._ask_for_project()):
            return
        if (set_aside := self._work.set_aside) is None:
            self._save_project(path, then)
            return
        more = (
            f"The command preserve set aside {set_aside.size}, and the data have changed since. A project "
            "holds only one of the two. Restoring takes back every change since preserve."
        )
        question, choices = "Which data do you want to save?", ("Restore, then save", "Save those on screen")
        if answer := questions.choice(self._window, question, more, *choices):
            self._save_project(path, then, first="restore" if answer == "accept" else "restore, not")

    def _save_project(self, chosen: Path, then: Then | None, first: str = "") -> None:
        def offer_another_place(error: UserError) -> None:
            if error.code != Code.FILE_NOT_WRITABLE:
                return
            agreed = questions.choice(
                self._window, "Your work is not saved.", str(error), "Save it elsewhere…"
            )
            if agreed and (other := self._ask_for_project()):
                self._save_project(other, then)

        if path := self._resolve_conflict(chosen):
            if first:
                self._bench.submit(first, lasting=True)
            self._write(f"project save {quoted(path)}, replace", path, then, offer_another_place)

    def _resolve_conflict(self, path: Path) -> Path | None:
        """The path, or that of a copy if someone else has changed the file or has it open."""
        files, lock = self._bench.session.files, self._work.lock
        if files.changed_elsewhere(path):
            trouble = questions.changed_elsewhere(path)
        elif path.suffix.lower() in PROJECT_KINDS and (holder := lock.holder_of(path)):
            trouble = f"{path.name} is also open {holder}."
        else:
            return path
        answer = questions.copy_or_replace(self._window, trouble)
        if answer == "discard":
            files.accept_change(path)
            lock.disregard(path)
            return path
        copy = self._ask_for_copy(path) if answer else None
        return copy and self._resolve_conflict(copy)

    def _write_graph(self, figure: Figure, path: Path) -> None:
        bench = self._bench
        figures = [block for entry in bench.results for block in entry.blocks if isinstance(block, Figure)]
        line = f"graph export {quoted(path)}, replace"
        if figure in figures[:-1]:  # A do-file can reach an earlier graph only by its name.
            names = [other.name for other in figures]
            if names.count(figure.name) > 1 or not figure.name:
                free = next(name for number in count(1) if (name := f"graph{number}") not in names)
                unnamed, figure = figure, replace(figure, name=free)
                bench.edit_figure(unnamed, figure)
            line += f" name({figure.name})"
        bench.choose_figure(figure)
        self._write(line, path)

    def _write(
        self,
        line: str,
        path: Path,
        then: Then | None = None,
        otherwise: Callable[[UserError], object] | None = None,
    ) -> None:
        errors: list[UserError] = []

        def written(error: UserError | None) -> None:
            if error:
                errors.append(error)
            else:
                self.told.emit(f"Wrote {path}")

        def follow() -> None:
            if errors and otherwise:
                otherwise(errors[0])
            elif then and not errors:
                then()

        self._bench.submit(line, written, lasting=True)
        self._bench.in_turn(follow)

    def _ask(self, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
        return questions.file_to_write(self._window, self._settings, title, stem, kinds)

    def _ask_for_project(self) -> Path | None:
        return self._ask("Save the project", self._stem(), PROJECT_KINDS)

    def _ask_for_copy(self, path: Path) -> Path | None:
        kinds = PROJECT_KINDS if path.suffix.lower() in PROJECT_KINDS else DATASETS
        return questions.copy_to_write(self._window, self._settings, path, kinds)

    def _stem(self) -> str:
        return (self._work.project or Path(self._bench.state.data.source)).stem or "Untitled"
