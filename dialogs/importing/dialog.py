"""Choose a file, see how it will be read, change that, and open it."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget
from shiboken6 import isValid

from dialogs.host import DialogHost
from dialogs.importing.preview import SHOWN_COLUMNS, SHOWN_ROWS, Preview
from dialogs.importing.reading import BackgroundRead, Choices, detected_texts, spec_for, texts_of_line
from dialogs.importing.remarks import Remarks
from dialogs.importing.settings import Settings
from dialogs.line_dialog import LineDialog, Role
from dialogs.lines import read_line
from dialogs.macros import KeptMacros, with_macros_in
from dialogs.widgets.basic import Scroller, button, column, plain_label, row
from engine.commands.file import use
from engine.commands.shared.reading_remedies import COLUMN_OPTIONS, advised
from engine.data.dataset import Dataset
from engine.data.readers import TEXT_FILES, WORKBOOKS, Loaded
from engine.data.readers.options import Advice
from engine.errors import Code, UserError
from engine.language.literals import as_run
from engine.language.scanning import quote
from engine.language.spec import Command
from engine.language.syntax import Texts, compose_command

SIZE = QSize(980, 640)
# These describe one sheet, and mean nothing on another.
_OF_ONE_SHEET = ("varnames", "rowrange", "colrange", *COLUMN_OPTIONS)


class ImportDialog(LineDialog):
    def __init__(
        self, spec: Command, host: DialogHost, parent: QWidget | None = None, line: str = ""
    ) -> None:
        super().__init__(spec, host, parent)
        self.choices: Choices | None = None
        self.loaded: Loaded | None = None
        self._trial: BackgroundRead | None = None
        self._sheets: tuple[str, ...] = ()
        self._macros = KeptMacros({}, {})
        self._poll = QTimer(self, interval=30)
        self._poll.timeout.connect(self._collect)
        self._build()
        self.fit_screen(SIZE)
        self._display()
        try:
            self._fill(line)
        except UserError as error:
            self._display(str(error))

    def _build(self) -> None:
        self.file = QLineEdit(placeholderText="A text file or a workbook")
        self.file.setAccessibleName("File")
        self.file.editingFinished.connect(self._file_typed)
        self.settings, self.preview, self.remarks = Settings(), Preview(), Remarks()
        self.settings.chosen.connect(self.choose)
        self.remarks.answered.connect(self.choose)
        self.remarks.advice_taken.connect(self._follow)
        self.preview.type_chosen.connect(self._set_type)
        self.status = plain_label(muted=True)
        self._remarks_area = Scroller(self.remarks)
        shown = column(self.preview, self.status, self._remarks_area, grow=self.preview)
        middle = row(self.settings, shown, grow=shown)
        self.browse = button("Browse…", self._browse)
        top = row(plain_label("File"), self.file, self.browse)
        column(
            top,
            middle,
            self.command,
            self.button_box,
            parent=self,
            margins=(12,) * 4,
            spacing=10,
            grow=middle,
        )

        self.add_buttons(
            ("OK", Role.AcceptRole, self._open, "Open the data as they are shown."),
            ("Cancel", Role.RejectRole, self.reject, "Close the dialog without opening anything."),
            ("Reset", Role.ResetRole, self._reset, "Go back to what was detected."),
        )

    def line(self) -> str:
        if not self.choices:
            return ""
        return compose_command(self.choices.spec, self._macros.restored(self.choices.written(self.loaded)))

    def _fill(self, line: str) -> None:
        given = read_line(self.spec, line, self.host.state) if line else {}
        texts = {name: with_macros_in(typed, self.host.state) for name, typed in given.items()}
        if "file" in texts:
            self.set_file(self._path(str(texts["file"])), texts_of_line(self.spec, texts))
        if self.choices:
            shown = self.choices.written(None)
            self._macros = KeptMacros({name: given[name] for name in given.keys() & shown.keys()}, shown)

    def _path(self, typed: str) -> Path:
        return Path(self.spec.arguments[-1].parse(as_run(typed), Dataset()))

    def set_file(self, path: Path, texts: Texts | None = None) -> None:
        self.file.setText(str(path))
        self.choices, self.loaded, self._sheets = None, None, ()
        self._abandon()
        try:
            self.spec = spec_for(path)
        except UserError as error:
            self._display(str(error))
            return
        self._read(Choices(self.spec, path, texts or {}))

    def _file_typed(self) -> None:
        if self.file.isModified() and self.file.text().strip():
            try:
                self.set_file(self._path(quote(self.file.text().strip(' "'))))
            except UserError as error:
                self._display(str(error))

    def _browse(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in TEXT_FILES | WORKBOOKS)
        kinds = f"Text files and workbooks ({patterns});;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Choose a file", self.file.text(), kinds)[0]:
            self.set_file(Path(name))

    def choose(self, option: str, text: str) -> None:
        if self.choices:
            dropped = (option, *_OF_ONE_SHEET) if option == "sheet" else (option,)
            kept = {name: typed for name, typed in self.choices.texts.items() if name not in dropped}
            self._read(replace(self.choices, texts=kept | {option: text} if text else kept))

    def _set_type(self, place: int, chosen: str) -> None:
        self._follow(Advice("", chosen, str(place)))

    def _follow(self, advice: Advice) -> None:
        if self.choices and self.loaded:
            self._read(replace(self.choices, texts=advised(self.choices.texts, advice, self.loaded.places)))

    def _reset(self) -> None:
        if self.choices:
            self.set_file(self.choices.path)

    def _read(self, choices: Choices) -> None:
        self._abandon()
        self.choices, self._trial = choices, BackgroundRead(choices)
        self.buttons["OK"].setEnabled(False)
        self._poll.start()

    def _abandon(self) -> None:
        self._poll.stop()
        if self._trial:
            self._trial.abandon()
        self._trial = None

    @property
    def is_reading(self) -> bool:
        return self._trial is not None

    def _collect(self) -> None:
        if (trial := self._trial) is None:
            return
        if not trial.outcome.done():
            self.status.setText(f"Reading the file… {trial.percent}%")
            return
        self._abandon()
        self.loaded, problem = None, ""
        try:
            self.loaded = trial.outcome.result()
        except (UserError, MemoryError) as error:
            problem = str(error) or "There is not enough memory to read this file."
        self._display(problem)

    def _display(self, problem: str = "") -> None:
        loaded, texts = self.loaded, self.choices.texts if self.choices else {}
        self._sheets = loaded.sheets if loaded else self._sheets
        self.setWindowTitle(f"Import data ({self.spec.name})")
        self.settings.display(
            self.spec, {**(detected_texts(loaded.detected) if loaded else {}), **texts}, self._sheets
        )
        self.settings.setEnabled(self.choices is not None and self.spec is not use.SPEC)
        self.preview.display(loaded)
        self.status.setText(
            _size(loaded.data) if loaded else "" if problem else "Choose a file to see it here."
        )
        self.command.setPlainText(self.line())
        self.buttons["OK"].setEnabled(loaded is not None and not loaded.questions and not problem)
        self._remark(problem)

    def _remark(self, problem: str) -> None:
        self.remarks.display(self.loaded, problem)
        needed = self.remarks.heightForWidth(self.width() - self.settings.sizeHint().width() - 50)
        self._remarks_area.setFixedHeight(min(max(needed, 0) + 4, self.height() // 3))

    def _open(self) -> None:
        line = self.line()

        def go_on() -> None:
            if isValid(self) and self.isVisible():
                self.hide()  # It comes back, as it was, if the command fails.
                self.host.submit(line, self._finished)

        self.host.before_replacing_data(go_on)

    def _finished(self, error: UserError | None) -> None:
        if not isValid(self):
            return
        if error and error.code != Code.CANCELLED:
            self.show()
            self._remark(str(error))
        else:
            self.accept()

    def done(self, result: int) -> None:
        self._abandon()
        super().done(result)


def _size(data: Dataset) -> str:
    sizes = ((len(data), SHOWN_ROWS, "rows"), (len(data.columns), SHOWN_COLUMNS, "variables"))
    cut = [f"{most} {noun}" for size, most, noun in sizes if size > most]
    shown = f" The first {' and '.join(cut)} are shown." if cut else ""
    return f"{data.size}.{shown}"
