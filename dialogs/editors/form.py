"""A set of fields as controls: their layout, which of them are enabled, and the texts that they hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from dialogs.commas import as_written, check_numbers
from dialogs.editors.base import Context, Editor
from dialogs.macros import KeptMacros, with_macros_in
from dialogs.widgets.basic import Notice, plain_label, tip
from engine.errors import UserError
from engine.language.binding import is_enabled, switch_values
from engine.language.fields import Choice, Field, Switch
from engine.language.syntax import Texts, Typed

LABEL_CHARACTERS = 38


class Form(QObject):
    changed = Signal()

    def __init__(
        self, arguments: Sequence[Field], options: Sequence[Field], context: Context, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.arguments = arguments
        self.fields = {field.name: field for field in (*arguments, *options)}
        self.editors: dict[str, Editor] = {}
        self.labels: dict[str, QWidget] = {}
        self.notices: dict[str, Notice] = {}
        self._typed_only: Texts = {}  # Options that have no control, from a line that was typed.
        self._filling = False
        self._host, self._macros = context.host, KeptMacros({}, {})
        context = replace(context, siblings=self.editors)
        for field in self.shown_fields():
            self.editors[field.name] = context.make_editor(field, context)
            self.editors[field.name].changed.connect(partial(self._edited, field.name))

    def shown_fields(self) -> list[Field]:
        return [field for field in self.fields.values() if not field.hidden]

    def page(self, fields: Sequence[Field], *, first_label: bool = True) -> QWidget:
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(7)
        grid.setColumnStretch(1, 1)
        for place, field in enumerate(fields):
            self._place(grid, 3 * place, self.editors[field.name], first_label or place > 0)
        if not any(self.editors[field.name].grows for field in fields):
            grid.setRowStretch(3 * len(fields), 1)
        return page

    def _place(self, grid: QGridLayout, top: int, editor: Editor, with_label: bool) -> None:
        """Put a field in three rows of the grid: for a label above it, for itself, and for its mistake."""
        field, with_label = editor.field, with_label and editor.labelled
        beside = bool(editor.heading) or (with_label and not editor.wide)
        if editor.heading:
            self.labels[field.name] = editor.heading
            grid.addWidget(editor.heading, top + 1, 0)
        elif with_label:
            label = self.labels[field.name] = plain_label(field.label)
            label.setToolTip(tip(field.help))
            if beside:
                widest = label.fontMetrics().averageCharWidth() * LABEL_CHARACTERS
                if label.sizeHint().width() > widest:
                    label.setWordWrap(True)
                    label.setFixedWidth(widest)
                label.setMinimumHeight(label.fontMetrics().height() + 8)
                grid.addWidget(label, top + 1, 0, Qt.AlignmentFlag.AlignTop)
            else:
                grid.addWidget(label, top, 0, 1, 2)
        self.notices[field.name] = Notice()
        grid.addWidget(editor, top + 1, int(beside), 1, 2 - beside)
        grid.addWidget(self.notices[field.name], top + 2, int(beside), 1, 2 - beside)
        grid.setRowStretch(top + 1, int(editor.grows))

    def entries(self) -> Texts:
        """All that is filled in, whether enabled or not."""
        return self._macros.restored(self._shown())

    def _shown(self) -> Texts:
        filled = {name: text for name, e in self.editors.items() if (text := as_written(e.field, e.text()))}
        return self._typed_only | filled

    def texts(self) -> Texts:
        """What the command gets."""
        entries, enabled = self.entries(), self._enabled()
        texts = {n: t for n, t in entries.items() if enabled[n] and not isinstance(self.fields[n], Switch)}
        # Arguments go by position, so a default choice is written if another argument follows it.
        for place, field in enumerate(self.arguments):
            followed = any(later.name in texts and not later.lead for later in self.arguments[place + 1 :])
            if followed and type(field) is Choice and field.default and enabled[field.name]:
                texts.setdefault(field.name, field.default)
        return texts

    def set_texts(self, texts: Mapping[str, Typed]) -> None:
        texts = switch_values(list(self.fields.values()), texts) | dict(texts)
        self._typed_only = {n: t for n, t in texts.items() if n in self.fields and n not in self.editors}
        self._filling = True
        for name, editor in self.editors.items():
            typed = texts.get(name, "")
            editor.set_text(typed if editor.shows_macros else with_macros_in(typed, self._host.state))
        self._filling = False
        self._macros = KeptMacros(texts, self._shown())
        self._update()

    def refresh(self) -> None:
        for editor in self.editors.values():
            editor.refresh()
        self._update()

    def first_problem(self) -> UserError | None:
        """The first field that is needed and empty, only partly filled in, or has an unclear number."""
        enabled, texts = self._enabled(), self.texts()
        for name in self.notices:
            editor = self.editors[name]
            if enabled[name] and editor.field.required and not editor.text():
                return UserError(f'Fill in "{editor.field.label}".', field=name)
            if enabled[name] and (gap := editor.unfinished()):
                return UserError(gap, field=name)
            try:
                check_numbers(editor.field, texts.get(name, ""))
            except UserError as error:
                return UserError(str(error), field=name)
        return None

    def _enabled(self) -> dict[str, bool]:
        entries, enabled = self._shown(), dict.fromkeys(self.fields, True)
        for _ in self.fields:  # A disabled field can disable others in turn.
            values: dict[str, Any] = {
                name: entries[name] if name in entries and enabled[name] else field.default
                for name, field in self.fields.items()
            }
            before, enabled = enabled, {name: is_enabled(f, values) for name, f in self.fields.items()}
            if enabled == before:
                break
        return enabled

    def _edited(self, name: str) -> None:
        for editor in self.editors.values():
            editor.sibling_changed(name)
        if not self._filling:
            self._update()

    def _update(self) -> None:
        enabled, texts = self._enabled(), self.texts()
        for name, editor in self.editors.items():
            field = self.fields[name]
            conflicting = [n for n in texts if n in field.excludes or name in self.fields[n].excludes]
            switched_off = not enabled[name] and self._is_switched(field)
            for widget in filter(None, (editor, self.labels.get(name))):
                widget.setEnabled(enabled[name] and (name in texts or not conflicting))
                widget.setHidden(switched_off or not editor.applies())
        self.changed.emit()

    def _is_switched(self, field: Field) -> bool:
        controlling = field.when and self.fields[field.when.field]
        return isinstance(controlling, Switch) or (isinstance(controlling, Choice) and controlling.hides)
