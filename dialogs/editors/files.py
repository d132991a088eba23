"""Controls for a file's name, and for the sheets or datasets in that file."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from dialogs.editors.base import as_text
from dialogs.editors.plain import PickerEditor, TextEditor
from dialogs.widgets.basic import button
from dialogs.widgets.search_list import Item
from engine.data.readers.parts import part_names
from engine.errors import UserError
from engine.language.fields import File
from engine.language.literals import as_run, read_back
from engine.language.scanning import quote
from engine.language.syntax import Typed


class FileEditor(TextEditor):
    field: File

    def build(self) -> None:
        super().build()
        self.browse = button("Browse…", self._browse)
        self.browse.setAccessibleName(f"{self.field.label}: browse")
        self.line.addWidget(self.browse)
        # Leave to overwrite one file is not leave to overwrite another.
        self.box.textEdited.connect(lambda: self._allow_overwrite(False))

    def _browse(self) -> None:
        kinds = {f"{label} (*{suffix})": suffix for suffix, label in (self.field.kinds or {}).items()}
        start = self.box.text() or (str(Path(self.data.source).parent) if self.data.source else "")
        if self.field.mode == "read":
            known = (
                [f"Suitable files ({' '.join('*' + s for s in kinds.values())})"] if len(kinds) > 1 else []
            )
            filters = ";;".join([*known, *kinds, "All files (*)"])
            name, _ = QFileDialog.getOpenFileName(self, self.field.label, start, filters)
        else:
            name, kind = QFileDialog.getSaveFileName(self, self.field.label, start, ";;".join(kinds))
            if name:
                # The user was asked about the name as chosen, not about one with a suffix added.
                suffix = "" if Path(name).suffix else kinds.get(kind, "")
                self._allow_overwrite(not suffix and Path(name).exists())
                name += suffix
        if name:
            self.box.setText(name)

    def _allow_overwrite(self, allowed: bool) -> None:
        if self.field.mode == "write" and (flag := self.context.siblings.get("replace")):
            flag.set_text(allowed)


class FilePartEditor(PickerEditor):
    def items(self) -> list[Item]:
        file = self.context.siblings["file"]
        try:
            path = file.field.parse(as_run(as_text(file.text())), self.data)
            return [Item(name) for name in part_names(path)]
        except UserError:  # The name may be half typed. Running the command says what is wrong with it.
            return []

    def describe(self, text: str) -> str:
        return ""

    def text(self) -> Typed:
        return self.picker.text() and quote(self.picker.box.text())

    def set_text(self, typed: Typed) -> None:
        super().set_text(read_back(as_text(typed)))
