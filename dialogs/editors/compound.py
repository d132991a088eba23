"""Controls made of other controls: options with options, options that repeat, options with no value."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGroupBox, QWidget

from dialogs.editors.base import Editor, as_text
from dialogs.editors.form import Form
from dialogs.widgets.basic import button, column, discard, literal, remove_button, row
from engine.errors import UserError
from engine.language.binding import Nested
from engine.language.model_fields import Vce
from engine.language.syntax import Typed

MOST_UNFRAMED = 2


class NestedEditor(Editor[Nested]):
    """Its fields stand beside the option's label, or in a frame if there are many and no argument."""

    shows_macros = True  # Its own form deals with them, field by field.

    def build(self) -> None:
        field = self.field
        self.form = Form(field.arguments, field.options, self.context, self)
        self.form.changed.connect(self.announce)
        self._unreadable = ""  # Kept until something is filled in, so that running it says what is wrong.
        shown = self.form.shown_fields()
        unnamed = bool(shown) and (shown[0] in field.arguments or bool(getattr(shown[0], "parts", ())))
        headed = (unnamed or 0 < len(shown) <= MOST_UNFRAMED) and not isinstance(field, Vce)
        page = self.form.page(shown, first_label=not (headed and unnamed))
        self.labelled, self.wide = headed, headed and self.form.editors[shown[0].name].wide
        if headed or isinstance(field, Vce):
            column(page, parent=self)
        else:
            frame = QGroupBox(literal(field.label))
            column(page, parent=frame, margins=(9, 6, 9, 6))
            column(frame, parent=self)
        if shown:
            self.lead_with(self.form.editors[shown[0].name])

    def text(self) -> Typed:
        return self.field.compose(self.form.texts()) or self._unreadable

    def set_text(self, typed: Typed) -> None:
        try:
            self._unreadable, texts = "", self.field.split(as_text(typed))
        except UserError:
            self._unreadable, texts = as_text(typed), {}
        self.form.set_texts(texts)

    def refresh(self) -> None:
        self.form.refresh()

    def unfinished(self) -> str:
        problem = self.form.first_problem() if self.form.texts() else None
        return str(problem or "")


class RepeatedEditor(Editor):
    def build(self) -> None:
        self.editors: list[Editor] = []
        self.add = button("Add another", self._add_another)
        self.add.setAccessibleName(f"{self.field.label}: add another")
        self.stack = column(row(self.add, None), parent=self)
        first = self._append()
        self.wide = first.wide
        self.lead_with(first)

    def text(self) -> Typed:
        return [as_text(editor.text()) for editor in self.editors if editor.text()]

    def set_text(self, typed: Typed) -> None:
        texts = (typed if isinstance(typed, list) else [as_text(typed)]) or [""]
        for editor in self.editors[len(texts) :]:
            self._remove(editor)
        while len(self.editors) < len(texts):
            self._append()
        for editor, text in zip(self.editors, texts, strict=True):
            editor.set_text(text)

    def refresh(self) -> None:
        for editor in self.editors:
            editor.refresh()

    def unfinished(self) -> str:
        return next(filter(None, (editor.unfinished() for editor in self.editors)), "")

    def _append(self) -> Editor:
        editor = self.context.make_editor(replace(self.field, repeats=False, bare=None), self.context)
        holder = QWidget()
        line = row(editor, parent=holder)
        if self.editors:
            line.addWidget(
                remove_button("Remove", lambda: self._remove(editor)), 0, Qt.AlignmentFlag.AlignTop
            )
            line.setContentsMargins(0, 10 if editor.wide else 0, 0, 0)
        editor.refresh()
        editor.set_text("")
        editor.changed.connect(self.announce)
        self.stack.insertWidget(len(self.editors), holder)
        self.editors.append(editor)
        return editor

    def _add_another(self) -> None:
        self._append().setFocus()

    def _remove(self, editor: Editor) -> None:
        self.editors.remove(editor)
        discard(editor.parentWidget() or editor)
        self.announce()


class OptionalValueEditor(Editor):
    """A tick box for an option that may be given bare, beside the control for its value."""

    labelled = False

    def build(self) -> None:
        field = self.field
        self.box = QCheckBox(literal(field.label))
        self.value = self.context.make_editor(replace(field, bare=None, default=field.bare), self.context)
        self.value.setEnabled(False)
        self.box.toggled.connect(self.value.setEnabled)
        self.box.toggled.connect(self.announce)
        self.value.changed.connect(self.announce)
        if self.value.labelled and not self.value.wide:
            self.heading = self.box
            row(self.value, parent=self)
        else:
            column(self.box, self.value, parent=self)
        self.box.setToolTip(self.toolTip())
        self.lead_with(self.box)

    def text(self) -> Typed:
        return self.box.isChecked() and (self.value.text() or True)

    def set_text(self, typed: Typed) -> None:
        self.box.setChecked(bool(typed))
        self.value.set_text(as_text(typed))

    def refresh(self) -> None:
        self.value.refresh()

    def unfinished(self) -> str:
        return self.value.unfinished() if self.box.isChecked() else ""
