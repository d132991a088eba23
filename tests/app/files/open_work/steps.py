"""What the tests of the open work do and look at, besides clicking."""

from engine.session import Session

SAVE_FIRST = "Save your work before"


def in_file(path, name="x"):
    session = Session()
    session.run(f'{"project open" if str(path).endswith(".intervale") else "use"} "{path}"')
    return session.data[name].values.tolist()


def saving_keys(user, widget):
    """Unlike `press`, it does not wait for the commands."""
    user.window.activateWindow()
    user.qtbot.waitUntil(user.window.isActiveWindow)
    user.qtbot.keySequence(widget, "Ctrl+S")


def run_from_editor(user, script):
    user.window.editor.text.setPlainText(script)
    user.window.editor.run_all()
