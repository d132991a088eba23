"""A real window, driven as a user would. Only the system's file choosers are stood in for."""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QMessageBox
from shiboken6 import isValid

from app.window.main_window import MainWindow
from engine import session as session_module
from engine.language.spec import Command
from engine.output.result import Result
from engine.runtime.registry import Registered

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.bench = qtbot, window, window.bench
        self.files, self.answers, self.questions = [], [], []
        self._watch = QTimer(window, interval=10)
        self._watch.timeout.connect(self._answer)
        self._watch.start()

    @property
    def data(self):
        return self.bench.state.data

    @property
    def card(self):
        return self.window.results.cards[self.bench.results[-1]]

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.bench.busy, timeout=180_000)  # A first run compiles kernels.
        QApplication.processEvents()

    def run(self, *lines):
        for line in lines:
            self.window.command.setText(line)
            self.qtbot.keyClick(self.window.command, Qt.Key.Key_Return)
            self.wait()

    def click(self, widget, position=None):
        self.qtbot.mouseClick(widget, LEFT, pos=position or widget.rect().center())

    def click_item(self, tree, item):
        tree.scrollToItem(item)
        self.click(tree.viewport(), tree.visualItemRect(item).center())

    def choose(self, *titles, start=None):
        """Click through the menus. A title may be given by its start."""
        menu = start or self.window.menuBar()
        for title in titles:
            entry = next(a for a in menu.actions() if a.text().replace("&", "").startswith(title))
            assert entry.isEnabled(), title
            self.click(menu, menu.actionGeometry(entry).center())
            if title is not titles[-1]:
                menu = next(m for m in self.window.findChildren(QMenu) if m.menuAction() is entry)
                self.qtbot.waitUntil(menu.isVisible)
        self.wait()

    def press(self, widget, keys):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        widget.setFocus()
        self.qtbot.keySequence(widget, keys)
        self.wait()

    def type_in_cell(self, row, name, text, *, enter=False):
        grid = self.window.data.grid
        self.window.go_to_tab(1)
        grid.setCurrentIndex(grid.cells.index(row, self.data.names.index(name)))
        self.qtbot.keyClicks(grid, text[0])
        self.qtbot.keyClicks(editor := grid.indexWidget(grid.currentIndex()), text[1:])
        if enter:
            self.qtbot.keyClick(editor, Qt.Key.Key_Return)
            QApplication.processEvents()
        return editor

    def dialog(self, name):
        return next(dialog for spec, dialog in self.window.dialogs.by_spec.items() if spec.name == name)

    def accept_preview(self):
        """Press OK in the import dialog, if the file needed one."""
        for dialog in list(self.window.dialogs.by_spec.values()):
            self.qtbot.waitUntil(lambda dialog=dialog: not dialog.is_reading, timeout=60_000)
            self.click(dialog.buttons["OK"])
        self.wait()

    def _answer(self):
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox) and box in self.window.findChildren(QMessageBox):
            self.questions.append(box.text())
            wanted = self.answers.pop(0) if self.answers else "Cancel"
            buttons = [b for b in box.buttons() if b.text().replace("&", "") == wanted]
            (buttons or box.buttons()[-1:])[0].click()


@pytest.fixture(autouse=True)
def scratch_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("INTERVALE_SETTINGS", str(tmp_path / "settings" / "settings.ini"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def new_user(qtbot, monkeypatch):
    users = []

    def choose_file(parent, *_):
        windows = {each.window: each for each in users}
        while parent and parent not in windows:
            parent = parent.parent()
        return str(windows.get(parent, users[-1]).files.pop(0)), ""

    for chooser in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, chooser, choose_file)

    def start():
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        users.append(User(qtbot, window))
        return users[-1]

    gc.disable()  # As in the application, no collection may begin on the worker thread.
    yield start
    for each in (each for each in users if isValid(each.window)):
        each.window.shut_down()
        each.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.clipboard().clear()
    gc.enable()


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def window(user):
    return user.window


@pytest.fixture
def command(monkeypatch):
    """command(handler) adds a command called demo."""

    def add(handler):
        spec = Command("demo", title="Demo", summary="For a test.", needs_data=False)

        def run(session, call):
            handler(session)
            return Result()

        real = session_module.find_command
        found = (Registered(spec, run), "")
        monkeypatch.setattr(
            session_module, "find_command", lambda line, model: found if line == "demo" else real(line, model)
        )

    return add


@pytest.fixture
def gate(command):
    """The command demo runs until the gate is set, or it is cancelled."""
    opened = threading.Event()

    def wait(session):
        while not opened.wait(0.002):
            session.monitor.check()

    command(wait)
    yield opened
    opened.set()
