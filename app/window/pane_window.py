"""The main window's panes, their layout, and the ways of going to each. The menus act on this."""

from functools import cached_property

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QApplication,
    QDockWidget,
    QMainWindow,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from app.browser.pane import DataPane
from app.catalogue import spec_for
from app.editor.window import Editor
from app.files.documents import Documents
from app.files.recovery import Recovery
from app.help.selftest import SelftestDialog
from app.help.viewer import HelpViewer
from app.panes.command_box import CommandBox
from app.panes.command_tree import CommandTree, MenuPane, PostestimationPane
from app.panes.graphs import GraphsPane
from app.panes.history import HistoryPane
from app.panes.notice_bar import NoticeBar
from app.panes.start_page import StartPage
from app.panes.status import StatusBar
from app.panes.variables import VariablesPane
from app.results.clipboard import copy_blocks
from app.results.pane import ResultsPane
from app.running.workbench import Workbench
from app.settings import Settings
from app.widgets.basic import font, icon_button, label
from app.window.open_dialogs import OpenDialogs
from app.window.unexpected import UnexpectedDialog
from dialogs.widgets.basic import column, row

RESULTS, DATA, GRAPHS = range(3)
LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea


class PaneWindow(QMainWindow):
    theme_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings(self)
        self.bench = bench = Workbench(self)
        self.documents = Documents(self, bench, self.settings)
        self.recovery = Recovery(self, bench, self.documents.work, self.settings.file.with_name("recovery"))
        self.dialogs = OpenDialogs(bench, self)
        self.start, self.results = StartPage(), ResultsPane(bench)
        self.data, self.graphs = DataPane(bench), GraphsPane(bench)
        self.command, self.status = CommandBox(bench), StatusBar(bench)
        self.menu_pane, self.postestimation = MenuPane(), PostestimationPane(bench)
        self.variables, self.history = VariablesPane(bench), HistoryPane(bench)
        self.notice = NoticeBar(bench, self.documents)
        self.unexpected = UnexpectedDialog(self)
        self._had_model = False
        self._lay_out()

    @cached_property
    def editor(self) -> Editor:
        editor = Editor(self.bench, self.settings, self)
        editor.unsaved_changed.connect(self.recovery.note_script)
        return editor

    @cached_property
    def help(self) -> HelpViewer:
        return HelpViewer(self.bench, self)

    @cached_property
    def selftest(self) -> SelftestDialog:
        return SelftestDialog(self.settings, self)

    def open_dialog(self, line: str) -> None:
        """Open a command's dialog, given its name or a whole line to fill it from."""
        if line == "use":
            self.documents.open()
        else:
            self.dialogs.open(line)

    def go_to_tab(self, place: int) -> None:
        self.tabs.setCurrentIndex(place)
        (self.results if self.bench.results else self.start, self.data, self.graphs)[place].setFocus()

    def go_to_dock(self, side: QDockWidget) -> None:
        side.show()
        side.raise_()
        side.widget().setFocus()

    def reset_layout(self) -> None:
        for side, area in zip(self.docks.values(), (LEFT, LEFT, RIGHT, RIGHT), strict=True):
            self.addDockWidget(area, side)
            side.setVisible(side.widget() is not self.postestimation or self._had_model)
        self.resizeDocks(list(self.docks.values()), [260, 260, 270, 270], Qt.Orientation.Horizontal)
        self.resizeDocks(list(self.docks.values()), [180, 500, 400, 280], Qt.Orientation.Vertical)

    def choose_theme(self, choice: str) -> None:
        self.settings.put("theme", choice)
        self.theme_chosen.emit(choice)

    def find_in_data(self) -> None:
        self.tabs.setCurrentIndex(DATA)
        self.data.search.setFocus()
        self.data.search.selectAll()

    def show_context_help(self) -> None:
        """Show help on the command that is typed, or picked in a tree or in Results; else on the window."""
        focus, line = QApplication.focusWidget(), ""
        if focus is self.command:
            line = self.command.text()
        elif isinstance(focus, CommandTree):
            line = focus.current_name()
        elif focus and self.results.isAncestorOf(focus) and self.results.chosen:
            line = self.results.chosen.command
        if spec := spec_for(line, self.bench.state):
            self.help.show_command(spec)
        else:
            self.help.show_manual("graphs-and-export" if self.tabs.currentIndex() == GRAPHS else "window")

    def copy(self) -> None:
        """Copy from the tab on show, for when the focused widget has nothing of its own to copy."""
        if self.tabs.currentIndex() == DATA:
            self.data.editing.copy()
        elif self.tabs.currentIndex() == GRAPHS and self.graphs.current:
            copy_blocks([self.graphs.current])
        else:
            self.results.copy()

    def _lay_out(self) -> None:
        self._first_tab = QStackedWidget()
        self._first_tab.addWidget(self.start)
        self._first_tab.addWidget(self.results)
        self.tabs = QTabWidget()
        self.tabs.setObjectName("centre")
        self.tabs.tabBar().setObjectName("centre")
        self.tabs.tabBar().setAccessibleName("Results, data and graphs")
        for pane, title in ((self._first_tab, "Results"), (self.data, "Data"), (self.graphs, "Graphs")):
            self.tabs.addTab(pane, title)
        prompt = label("Command", "section", font(bold=True), wrap=False)
        typing = row(prompt, self.command, margins=(10, 7, 10, 7), spacing=10)
        centre = QWidget()
        column(self.notice, self.tabs, typing, parent=centre, spacing=0)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        save = icon_button("save", "Save History as a do-file", self.documents.saving.save_history)
        sides = (
            _dock("Menus", self.menu_pane),
            _dock("Postestimation", self.postestimation),
            _dock("Variables", self.variables),
            _dock("History", self.history, save),
        )
        self.docks = {side.objectName(): side for side in sides}


def _dock(title: str, content: QWidget, *tools: QWidget) -> QDockWidget:
    made = QDockWidget(title)
    made.setObjectName(title)
    made.setWidget(content)
    features = QDockWidget.DockWidgetFeature
    made.setFeatures(features.DockWidgetClosable | features.DockWidgetMovable)
    heading = label(title, "section", font(bold=True), wrap=False)
    close = icon_button("close", f"Hide {title}", made.close)
    close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    bar = QWidget()
    row(heading, None, *tools, close, parent=bar, margins=(10, 4, 2, 2), spacing=0)
    made.setTitleBarWidget(bar)
    return made
