"""The box in which commands are typed. Up and Down recall earlier ones, and Tab completes a word."""

from itertools import takewhile

from PySide6.QtCore import QEvent, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QCompleter, QLineEdit

from app.panes.completion import completions
from app.running.workbench import Workbench
from app.widgets.basic import font
from dialogs.widgets.search_list import ENTER
from engine.language.script import LONGEST_COMMAND

Key = Qt.Key


class CommandBox(QLineEdit):
    script_pasted = Signal(str)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(placeholderText="Type a command, or use the menus. Tab completes a word.")
        self._bench = bench
        self._typed: list[str] = []  # Failed commands too, since those are the ones to mend.
        self._recalled = 0  # How far back Up has gone.
        self._draft = ""
        self._stem = ""
        self.setAccessibleName("Command")
        self.setMaxLength(LONGEST_COMMAND)  # Or a long line from History would be cut, and still run.
        self.setProperty("role", "box")
        self.setFont(font(fixed=True))
        self.choices = QStringListModel(self)
        self._completer = QCompleter(self.choices, self)
        self._completer.setWidget(self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.activated.connect(self._complete_with)
        self.textEdited.connect(self._follow_typing)
        self.returnPressed.connect(self.submit)
        self._seen = 0
        bench.history_changed.connect(self._learn_history)

    def submit(self) -> None:
        if line := self.text().strip():
            self._remember(line)
            self.clear()
            self._bench.submit(line)

    def put(self, line: str) -> None:
        self.setText(line)
        self.setFocus()

    def insert_words(self, words: str) -> None:
        before = self.text()[: self.cursorPosition()]
        self.insert(f"{' ' if before[-1:].isalnum() else ''}{words} ")
        self.setFocus()
        self.deselect()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if self._completing() and event.key() in (*ENTER, Key.Key_Tab, Key.Key_Escape):
                event.ignore()  # The list of choices takes it.
                return True
            if event.key() == Key.Key_Tab and self.text():
                self._complete()
                return True
        if isinstance(event, QKeyEvent) and self._is_for_the_window(event):
            event.ignore()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        pasted = (
            QApplication.clipboard().text().strip() if event.matches(QKeySequence.StandardKey.Paste) else ""
        )
        if event.key() in (Key.Key_Up, Key.Key_PageUp):
            self._recall(1)
        elif event.key() in (Key.Key_Down, Key.Key_PageDown):
            self._recall(-1)
        elif event.key() == Key.Key_Escape and self.text() and not self._bench.busy:
            self.clear()
        elif event.matches(QKeySequence.StandardKey.Copy) and not self.hasSelectedText():
            event.ignore()  # The window copies the chosen result.
        elif "\n" in pasted:
            self.script_pasted.emit(pasted)
        else:
            super().keyPressEvent(event)

    def _is_for_the_window(self, event: QKeyEvent) -> bool:
        """The focus rests here, so while the box is empty, Undo and Redo mean the session's.

        Ctrl+E then exports, although on Linux a text box takes it for End.
        """
        keys = QKeySequence.StandardKey
        is_claim = event.type() == QEvent.Type.ShortcutOverride and not self.text()
        return is_claim and any(event.matches(key) for key in (keys.Undo, keys.Redo, keys.MoveToEndOfLine))

    def _remember(self, line: str) -> None:
        self._recalled = 0
        if self._typed[-1:] != [line]:
            self._typed.append(line)

    def _learn_history(self) -> None:
        for line in self._bench.history[self._seen :]:
            if "\n" not in line:
                self._remember(line)
        self._seen = len(self._bench.history)

    def _recall(self, step: int) -> None:
        if not self._recalled:
            self._draft = self.text()
        self._recalled = min(max(self._recalled + step, 0), len(self._typed))
        self.setText(self._typed[-self._recalled] if self._recalled else self._draft)

    def _completing(self) -> bool:
        return bool((popup := self._completer.popup()) and popup.isVisible())

    def _complete(self) -> None:
        words = self._look_up()
        if len(words) == 1:
            self._complete_with(words[0])
        elif words:
            agreeing = takewhile(lambda letters: len(set(letters)) == 1, zip(*words, strict=False))
            if len(shared := "".join(letters[0] for letters in agreeing)) > len(self._stem):
                self._replace_stem(shared)
            self._offer(words)

    def _look_up(self) -> list[str]:
        self._stem, words = completions(self.text()[: self.cursorPosition()], self._bench.state)
        return words

    def _offer(self, words: list[str]) -> None:
        self.choices.setStringList(words)
        area = self.cursorRect()
        area.setWidth(self.fontMetrics().horizontalAdvance(max(words, key=len)) + 50)
        if popup := self._completer.popup():
            popup.setFont(self.font())
            self._completer.complete(area)
            popup.setCurrentIndex(popup.model().index(0, 0))

    def _follow_typing(self) -> None:
        if self._completing() and (popup := self._completer.popup()):
            if (words := self._look_up()) and self._stem:
                self._offer(words)
            else:
                popup.hide()

    def _complete_with(self, word: str) -> None:
        is_bracketed = self.text().count("(") > self.text().count(")")
        self._replace_stem(word if word.endswith("(") or is_bracketed else f"{word} ")

    def _replace_stem(self, text: str) -> None:
        self.cursorBackward(True, len(self._stem))
        self.insert(text)
        self._stem = text
