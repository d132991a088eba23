"""The main window: it joins the panes to one another and to the menus, and handles its events."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from app.editor.window import Editor
from app.help.selftest import SelftestDialog
from app.window.menu_bar import Menus
from app.window.pane_window import PaneWindow
from app.window.presenter import Presenter
from dialogs.widgets.tabbing import tab_in_layout_order


class MainWindow(PaneWindow):
    def __init__(self) -> None:
        super().__init__()
        self.menus = Menus(self)
        self._presenter = Presenter(self)
        self._connect()
        self.setAcceptDrops(True)
        self.resize(self.screen().availableSize().boundedTo(QSize(1440, 900)) - QSize(16, 40))
        self.reset_layout()
        self.restoreGeometry(self.settings.get("geometry", QByteArray()))
        self.restoreState(self.settings.get("layout", QByteArray()))
        self.docks["Postestimation"].hide()
        self._follow_session()
        self._list_recent()
        self.command.setFocus()

    def begin(self, file: Path | None) -> None:
        def open_unless_recovered() -> None:
            if file and file.absolute() != self.documents.work.project:
                self.documents.open_path(file)

        self.recovery.offer()
        self.bench.in_turn(open_unless_recovered)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, next: bool) -> bool:
        return tab_in_layout_order(self, next)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile():
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(event.mimeData().urls()[0].toLocalFile())
        event.setDropAction(Qt.DropAction.CopyAction)  # After a move, the source would delete the file.
        event.accept()
        # Later, since a question would freeze the program that the file was dragged from.
        QTimer.singleShot(0, self, lambda: self.documents.open_path(path))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.documents.work.look_at_disk_soon()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if (
            not self.documents.commands_have_ended(self.close)
            or not self.documents.may_close(self.close)
            # Last, so that no later Cancel can leave the window open without its do-file.
            or not all(editor.close() for editor in self.findChildren(Editor))
        ):
            event.ignore()
            return
        self.settings.put("geometry", self.saveGeometry())
        self.settings.put("layout", self.saveState())
        self.shut_down()

    def shut_down(self) -> None:
        for child in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if child.isWindow():
                child.hide()
        self.bench.shut_down()
        self.recovery.shut_down()
        self.documents.work.shut_down()
        for selftest in self.findChildren(SelftestDialog):
            selftest.shut_down()

    def _connect(self) -> None:
        bench, documents = self.bench, self.documents
        for opener in (self.results, self.history, documents):
            opener.dialog_requested.connect(self.open_dialog)
        for tree in (self.menu_pane.tree, self.postestimation.tree):
            tree.chosen.connect(self.open_dialog)
        for reporter in (self.results, self.graphs, documents.saving, self.recovery, self.settings):
            reporter.told.connect(self.status.say)
        self.start.open_requested.connect(documents.open)
        self.start.file_chosen.connect(documents.open_path)
        self.start.example_chosen.connect(documents.open_example)
        self.results.export_requested.connect(documents.saving.export_results)
        self.graphs.export_requested.connect(documents.saving.export_graph)
        self.variables.inserted.connect(self.command.insert_words)
        self.variables.menu_opening.connect(self.data.editing.add_variable_actions)
        self.history.recalled.connect(self.command.put)
        self.history.editor_requested.connect(self._add_to_editor)
        self.command.script_pasted.connect(self._add_to_editor)
        self.settings.recent_changed.connect(self._list_recent)
        # The editor and the help are built only when they are first needed.
        documents.script_requested.connect(lambda path: self.editor.open(path))
        bench.help_requested.connect(lambda spec: self.help.show_command(spec))
        bench.failed_unexpectedly.connect(self.unexpected.report)
        documents.work.changed.connect(self._follow_session)
        self.recovery.script_recovered.connect(self._add_to_editor)
        for signal in (bench.ticked, bench.runner.busy_changed):
            signal.connect(self._choose_first_tab)

    def _choose_first_tab(self) -> None:
        self._first_tab.setCurrentIndex(bool(self.bench.results) or not self.results.live.isHidden())

    def _follow_session(self) -> None:
        state = self.bench.state
        self._choose_first_tab()
        name = self.documents.name
        self.setWindowTitle(f"{name}[*] — Intervale" if name else "Intervale[*]")
        self.setWindowModified(self.documents.work.is_modified)
        if state.estimates and not self._had_model:
            self.docks["Postestimation"].show()
            self.resizeDocks(list(self.docks.values())[:2], [180, 500], Qt.Orientation.Vertical)
            QTimer.singleShot(0, self, self.menu_pane.reveal_models)
        self._had_model = bool(state.estimates)

    def _add_to_editor(self, script: str) -> None:
        self.editor.add(script)

    def _list_recent(self) -> None:
        self.start.show_recent(self.settings.recent)
