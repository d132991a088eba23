import pytest
from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from dialogs import open_dialog
from engine.errors import UserError
from engine.runtime.registry import find_command


class Host(QObject):
    """Runs commands at once, or keeps them in `waiting` while `held`."""

    state_changed = Signal()

    def __init__(self, session):
        super().__init__()
        self.session = session
        self.submitted, self.errors, self.helped, self.waiting = [], [], [], []
        self.held = False

    @property
    def state(self):
        return self.session.committed

    def run(self, commands):
        self.session.run(commands)
        self.state_changed.emit()

    def before_replacing_data(self, go_on):
        go_on()

    def submit(self, line, done=None):
        self.submitted.append(line)
        if self.held:
            self.waiting.append(done)
            return
        try:
            self.run(line)
        except UserError as error:
            self.errors.append(error)
            done(error)
        else:
            done(None)

    def show_help(self, spec):
        self.helped.append(spec)


@pytest.fixture
def host(session, qapp):
    return Host(session)


@pytest.fixture
def show(host):
    """show(spec or command name, line="") opens a dialog, which is closed after the test."""
    opened = []

    def show_dialog(spec, line=""):
        model = host.state.estimates.command if host.state.estimates else None
        opened.append(
            open_dialog(
                find_command(spec, model)[0].spec if isinstance(spec, str) else spec, host, None, line
            )
        )
        return opened[-1]

    yield show_dialog
    for dialog in filter(isValid, opened):
        dialog.reject()


@pytest.fixture
def click(qtbot):
    """click(button), or click(searchable list, key)."""

    def click_on(widget, key=None):
        if key is None:
            position = widget.rect().center()
            position.setX(min(position.x(), 8))  # A tick box is narrower than its widget.
            qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position)
        else:
            widget.view.scrollToItem(widget.rows[key])
            position = widget.view.visualItemRect(widget.rows[key]).center()
            qtbot.mouseClick(widget.view.viewport(), Qt.MouseButton.LeftButton, pos=position)

    return click_on
