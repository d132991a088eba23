"""The do-file editor's menus and tool bar. Without them, macOS would give it the main window's menus."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMainWindow

from app.widgets.basic import action, submenu
from app.widgets.edit_menu import EditMenu, Keys
from app.widgets.window_keys import WindowKeys

Slot = Callable[[], object]


def add_editor_menus(
    editor: QMainWindow,
    *,
    new: Slot,
    open: Slot,
    save: Slot,
    save_as: Slot,
    run_all: Slot,
    run_selection: Slot,
) -> None:
    file, edit, run = (submenu(editor.menuBar(), title) for title in ("&File", "&Edit", "&Run"))
    file_tools = [
        action(file, "&New", new, Keys.New, "script"),
        action(file, "&Open…", open, Keys.Open, "open"),
        action(file, "&Save", save, Keys.Save, "save"),
        action(file, "Save &as…", save_as, "Ctrl+Shift+S"),
    ]
    file.addSeparator()
    action(file, "&Close", editor.close, Keys.Close)
    action(run, "Run &all", run_all, "Ctrl+R", "run")
    action(run, "Run &selection", run_selection, "Ctrl+Return", "run")
    WindowKeys(editor, shared=EditMenu(edit, editor).entries)

    bar = editor.addToolBar("Do-file")
    bar.setMovable(False)
    bar.setIconSize(QSize(18, 18))
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.toggleViewAction().setVisible(False)
    bar.addActions(file_tools)
    bar.addSeparator()
    bar.addActions(run.actions())
    for tool in (*file_tools, *run.actions()):
        name = tool.iconText().removesuffix("…")
        tool.setIconText(name)
        tool.setToolTip(f"{name} ({tool.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
