"""A simple do-file editor, which runs the whole text or the selected lines."""

import re
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QColor, QKeySequence, QSyntaxHighlighter, QTextCursor
from PySide6.QtWidgets import QFrame, QMainWindow, QPlainTextEdit, QWidget

from app.editor.script_folder import follow_script
from app.running.scripts import DO_FILES, write_text
from app.running.workbench import Workbench
from app.settings import Settings
from app.widgets import questions
from app.widgets.basic import action, font, label, submenu, tell, tool_bar
from app.widgets.edit_menu import EditMenu, Keys
from app.widgets.theme import colours
from app.widgets.window_keys import WindowKeys
from dialogs.widgets.basic import ElidedLabel
from engine.base.disk.stamps import Stamp, has_changed, is_intact, stamp_of
from engine.errors import Code, UserError
from engine.scripts import read_script

_PIECES = re.compile(r'(?P<muted>^\s*\*.*|(?<!\S)//.*|/\*.*?\*/)|(?P<warning>"[^"]*")|(?P<accent>^\s*\w+)')


class Editor(QMainWindow):
    unsaved_changed = Signal(str)  # The whole text; nothing once it is saved.

    def __init__(self, bench: Workbench, settings: Settings, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._bench, self._settings = bench, settings
        self.path: Path | None = None
        self._stamp: Stamp | None = None  # Of the file, when it was last read or written here.
        self.text = QPlainTextEdit(
            placeholderText="One command a line. A line that starts with * is a comment."
        )
        self.text.setAccessibleName("Do-file")
        self.text.setFont(font(fixed=True))
        self.text.setFrameShape(QFrame.Shape.NoFrame)
        self.text.document().setDocumentMargin(10)
        self._colouring = _Colouring(self.text.document())
        self.setCentralWidget(self.text)
        self.outcome, self._place = ElidedLabel(), label(role="muted", wrap=False)
        self.statusBar().addWidget(self.outcome, 1)
        self.statusBar().addPermanentWidget(self._place)
        self._add_menus()
        self.text.modificationChanged.connect(self.setWindowModified)
        self.text.modificationChanged.connect(self._report_unsaved)
        self.text.textChanged.connect(self._report_unsaved)
        self.text.cursorPositionChanged.connect(self._show_place)
        self._set(None, "")
        self.resize(720, 520)
        self.move(parent.geometry().center() - self.rect().center())

    @property
    def script(self) -> str:
        """The editor's text.

        Qt's plain text would turn a no-break space in a quotation into an ordinary one.
        """
        return self.text.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")

    def present(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()

    def add(self, script: str) -> None:
        self.text.appendPlainText(script)
        self.present()

    def new(self) -> None:
        if self.may_discard():
            self._set(None, "")

    def open(self, path: Path | None = None) -> None:
        path = path or questions.file_to_open(self, self._settings, "Open a do-file", DO_FILES)
        if path and self.may_discard():
            try:
                self._read(path.absolute())
            except UserError as error:
                tell(self if self.isVisible() else self.parentWidget() or self, str(error))
            else:
                follow_script(self._bench, path)
                self.present()

    def save(self, *, rename: bool = False) -> bool:
        stem = self.path.stem if self.path else "analysis"
        path = None if rename else self.path
        path = path or questions.file_to_write(self, self._settings, "Save the do-file", stem, DO_FILES)
        while path and self.path and path.resolve() == self.path.resolve() and has_changed(path, self._stamp):
            answer = questions.copy_or_replace(self, questions.changed_elsewhere(path))
            if answer == "discard":
                break
            path = questions.copy_to_write(self, self._settings, path, DO_FILES) if answer else None
        if not path:
            return False
        try:
            write_text(path, self.script.rstrip("\n") + "\n")
        except UserError as error:
            tell(self, str(error))
            return False
        self._stamp = stamp_of(path, thorough=True)
        self._name(path)
        return True

    def may_discard(self) -> bool:
        self._follow_file()
        if not self.text.document().isModified():
            return True
        self.present()
        answer = questions.choice(self, "Save the changes to the do-file?", "", "Save", "Don't save")
        return self.save() if answer == "accept" else answer == "discard"

    def run_all(self) -> None:
        self._run(self.script, 0)

    def run_selection(self) -> None:
        """Run the lines that the selection touches; with no selection, the line at the cursor."""
        cursor, document = self.text.textCursor(), self.text.document()
        first = document.findBlock(cursor.selectionStart()).blockNumber()
        last = document.findBlock(cursor.selectionEnd() - cursor.hasSelection()).blockNumber()
        lines = self.script.split("\n")
        while first and "///" in lines[first - 1]:
            first -= 1
        while last < len(lines) - 1 and "///" in lines[last]:
            last += 1
        self._run("\n".join(lines[first : last + 1]), first)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._follow_file()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_discard():
            event.ignore()
        elif self.text.document().isModified():
            self._set(None, "")

    def _add_menus(self) -> None:
        """Give the window menus of its own, or macOS would give it the main one's."""
        file, edit, run = (submenu(self.menuBar(), title) for title in ("&File", "&Edit", "&Run"))
        file_tools = [
            action(file, "&New", self.new, Keys.New, "script"),
            action(file, "&Open…", self.open, Keys.Open, "open"),
            action(file, "&Save", self.save, Keys.Save, "save"),
            action(file, "Save &as…", lambda: self.save(rename=True), "Ctrl+Shift+S"),
        ]
        file.addSeparator()
        action(file, "&Close", self.close, Keys.Close)
        action(run, "Run &all", self.run_all, "Ctrl+R", "run")
        action(run, "Run &selection", self.run_selection, "Ctrl+Return", "run")
        WindowKeys(self, shared=EditMenu(edit, self).entries)
        bar = tool_bar(self, "Do-file")
        bar.addActions(file_tools)
        bar.addSeparator()
        bar.addActions(run.actions())
        for tool in (*file_tools, *run.actions()):
            name = tool.iconText().removesuffix("…")
            tool.setIconText(name)
            tool.setToolTip(f"{name} ({tool.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")

    def _run(self, script: str, lines_before: int) -> None:
        reached = [0]

        def ended(error: UserError | None) -> None:
            line = lines_before + reached[-1]
            is_at_a_line = error and reached[-1] and error.code != Code.CANCELLED
            self.outcome.setText(f"Line {line}: {error}" if is_at_a_line else str(error or "Done."))
            if is_at_a_line and (block := self.text.document().findBlockByNumber(line - 1)).isValid():
                cursor = QTextCursor(block)
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
                self.text.setTextCursor(cursor)

        def work() -> None:
            self._bench.run_script(script, reached.append)

        self.outcome.setText("Running…")
        self._bench.perform(f"Run {self.path.name if self.path else 'the do-file'}", work, ended)

    def _read(self, path: Path) -> None:
        stamp = stamp_of(path, thorough=True)
        self._set(path, read_script(path))
        self._stamp = stamp

    def _follow_file(self) -> None:
        """Follow a change on disk.

        Text that the file no longer holds is unsaved work, unless it was only read from there.
        """
        if not self.path or is_intact(self.path, self._stamp):
            return
        if self._was_typed_in or not has_changed(self.path, self._stamp):
            self.text.document().setModified(True)
            self.outcome.setText(questions.changed_or_moved(self.path))
            return
        place = self.text.verticalScrollBar().value()
        with suppress(UserError):
            self._read(self.path)
            self.text.verticalScrollBar().setValue(place)
            self.outcome.setText(f"{self.path.name} had changed on disk, and was read again.")

    @property
    def _was_typed_in(self) -> bool:
        return self.text.document().isUndoAvailable() or self.text.document().isModified()

    def _set(self, path: Path | None, script: str) -> None:
        self.text.setPlainText(script)
        self.outcome.clear()
        self._name(path)
        self._show_place()

    def _name(self, path: Path | None) -> None:
        self.path = path
        self.setWindowTitle(f"{path.name if path else 'Untitled'}[*] — Do-file editor")
        self.text.document().setModified(False)
        if path:
            self._settings.add_recent(path)

    def _report_unsaved(self) -> None:
        self.unsaved_changed.emit(self.script if self.text.document().isModified() else "")

    def _show_place(self) -> None:
        self._place.setText(f"Line {self.text.textCursor().blockNumber() + 1}")


class _Colouring(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        continued = "///" in self.currentBlock().previous().text()
        for piece in _PIECES.finditer(text[:2000]):
            if not (continued and piece.lastgroup == "accent"):
                self.setFormat(piece.start(), len(piece[0]), QColor(getattr(colours(), str(piece.lastgroup))))
