"""Turns the centre of the window to what the user needs to see next."""

from collections.abc import Sequence

from PySide6.QtCore import QObject

from app.catalogue import opens_data
from app.window.pane_window import DATA, GRAPHS, RESULTS, PaneWindow
from engine.output.figure import Figure
from engine.output.result import Entry, Note, Page, is_warning
from engine.output.table import Table


class Presenter(QObject):
    def __init__(self, window: PaneWindow) -> None:
        super().__init__(window)
        self._window, self._tabs = window, window.tabs
        window.bench.step_ended.connect(self._show_outcome)
        window.bench.ticked.connect(self._show_live_log)
        window.bench.ticked.connect(window.bench.activity.note_shown)
        window.bench.runner.busy_changed.connect(self._reset_log_shown)
        window.results.block_opened.connect(self._open_block)
        window.graphs.row_clicked.connect(self._show_row)
        window.variables.show_requested.connect(self._show_variable)
        window.data.editing.reported.connect(self._show_refusal)
        self._log_was_shown = False

    def _reset_log_shown(self) -> None:
        self._log_was_shown = False
        self._window.bench.activity.note_shown()

    def _show_live_log(self) -> None:
        """Turn to the log only once, so that the user can go back to the data while a long fit runs."""
        if not self._log_was_shown and self._window.bench.activity.log_tail():
            self._log_was_shown = True
            self._tabs.setCurrentIndex(RESULTS)

    def _show_outcome(self, entries: list[Entry]) -> None:
        """Turn to what a step made. One that only changed the data reports in the status bar."""
        blocks = [block for entry in entries for block in entry.blocks]
        notes = [block for block in blocks if isinstance(block, Note)]
        kinds = {type(block) for block in blocks}
        is_graph_first = Table not in kinds or self._tabs.currentIndex() == GRAPHS
        if not self._window.bench.results and not self._window.bench.history:
            self._tabs.setCurrentIndex(RESULTS)  # Where the start page is.
        elif len(entries) == 1 and Page in kinds:
            self._open_block(next(block for block in blocks if isinstance(block, Page)))
        elif len(entries) == 1 and Figure in kinds and is_graph_first and not _warns(entries):
            self._tabs.setCurrentIndex(GRAPHS)
        elif any(e.error or e.is_exportable for e in entries) or any(note.kind != "note" for note in notes):
            self._tabs.setCurrentIndex(RESULTS)
        elif notes:
            if opens_data(entries[-1].command):
                self._tabs.setCurrentIndex(DATA)
            self._window.status.say(" ".join(" ".join(note.text for note in notes[:3])[:300].split()))
        elif entries:
            self._window.status.say(f"Done: {' '.join(entries[-1].command[:300].split())}")

    def _show_refusal(self, problem: str) -> None:
        if problem:
            self._tabs.setCurrentIndex(DATA)

    def _open_block(self, block: Figure | Page) -> None:
        if isinstance(block, Page):
            self._window.help.show_page(block)
        else:
            self._window.graphs.show_figure(block)
            self._tabs.setCurrentIndex(GRAPHS)

    def _show_row(self, row_id: int, lineage: str) -> None:
        self._window.go_to_tab(DATA)
        self._window.data.show_row(row_id, lineage)

    def _show_variable(self, name: str) -> None:
        self._window.go_to_tab(DATA)
        self._window.data.show_variable(name)


def _warns(entries: Sequence[Entry]) -> bool:
    return any(is_warning(block) for entry in entries for block in entry.blocks)
