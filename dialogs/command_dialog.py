"""The dialog that is generated from a command's spec."""

import re
from functools import partial

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QTabWidget, QWidget
from shiboken6 import isValid

from dialogs import memory
from dialogs.editors.base import Context
from dialogs.editors.choosing import make_editor
from dialogs.editors.form import Form
from dialogs.host import DialogHost
from dialogs.line_dialog import LineDialog, Role
from dialogs.lines import check_texts, obstacle, read_line, without_quiet_prefixes, write_line
from dialogs.prerequisites import Advice, top_notice
from dialogs.qualifiers import qualifier_fields, qualifier_purpose, qualifier_tab
from dialogs.widgets.basic import Scroller, column, literal, plain_label
from dialogs.widgets.tabbing import tab_in_layout_order
from engine.errors import Code, UserError
from engine.help.tabs import fields_by_tab
from engine.language.call import asks_for_replay
from engine.language.literals import uses_macros
from engine.language.spec import Command

LARGEST = QSize(980, 670)  # With its title bar, above the task bar of a screen of 1366 x 768.
NARROWEST = 600


class CommandDialog(LineDialog):
    def __init__(
        self, spec: Command, host: DialogHost, parent: QWidget | None = None, line: str = ""
    ) -> None:
        super().__init__(spec, host, parent)
        self._running = False
        self._given_line = line
        self._as_typed: dict[str, str] = {}  # A macro may stand for several fields, and so belong to none.
        self.setWindowTitle(f"{spec.title} ({spec.name})")
        qualifiers = qualifier_fields(spec)
        self.form = Form(spec.arguments, [*spec.options, *qualifiers], Context(host, make_editor), self)
        self.tabs = QTabWidget(tabBarAutoHide=True)
        self.tabs.tabBar().setAccessibleName("Pages")
        self.pages: dict[str, Scroller] = {}  # By field.
        self._add_tabs()
        self.obstacle, self.problem = Advice("remark"), Advice("error")
        for advice in (self.obstacle, self.problem):
            advice.followed.connect(self.open_other)
        self._add_buttons()
        summary = plain_label(spec.summary, wrap=True)
        parts = summary, self.obstacle, self.tabs, self.problem, self.command, self.button_box
        column(*parts, parent=self, margins=(12,) * 4, spacing=8, grow=self.tabs)
        self.tabs.setVisible(bool(self.pages))
        self.form.changed.connect(self._edited)
        host.state_changed.connect(self._follow_state)
        self._follow_state()
        self._fill(line)
        self._choose_size()

    def line(self) -> str:
        line = write_line(self.spec, self.form.texts())
        return self._as_typed.get(line, line)

    def open_other(self, line: str) -> None:
        """Open another command's dialog, if this one belongs to the main window."""
        if open_dialog := getattr(self.parentWidget(), "open_dialog", None):
            open_dialog(line)

    def _add_tabs(self) -> None:
        tabs = {title: fields for title, fields in fields_by_tab(self.spec).items() if title}
        qualifiers = qualifier_fields(self.spec)
        if self.spec.condition:
            tabs.setdefault("Main", []).extend(field for field in qualifiers if field.name == "if")
            qualifiers = [field for field in qualifiers if field.name != "if"]
        titles = list(tabs)
        if qualifiers:
            later = [
                place for place, title in enumerate(titles) if place and title in ("SE/Robust", "Reporting")
            ]
            titles.insert(min(later, default=1), qualifier_tab(self.spec))
            tabs[qualifier_tab(self.spec)] = qualifiers
        for title in titles:
            fields = tabs[title]
            # What the model explains is asked before the covariates, which can depend on it.
            needed = max((p for p, field in enumerate(fields) if field.required), default=0)
            growing = [f for f in fields[:needed] if self.form.editors[f.name].grows and not f.required]
            fields = [f for f in fields[: needed + 1] if f not in growing] + growing + fields[needed + 1 :]
            page = self.form.page(fields)
            if title == qualifier_tab(self.spec) and (purpose := qualifier_purpose(self.spec)):
                controls, page = page, QWidget()
                column(plain_label(purpose, muted=True), controls, parent=page, grow=controls)
            page.setContentsMargins(12, 12, 12, 12)
            scroller = Scroller(page)
            self.tabs.addTab(scroller, literal(title))
            self.pages |= dict.fromkeys((field.name for field in fields), scroller)

    def _add_buttons(self) -> None:
        self.add_buttons(
            ("OK", Role.AcceptRole, partial(self._run, close=True), "Run the command and close the dialog."),
            ("Cancel", Role.RejectRole, self.reject, "Close the dialog without running anything."),
            ("Submit", Role.ApplyRole, partial(self._run, close=False), "Run it and keep the dialog open."),
            ("Reset", Role.ResetRole, self._reset, "Put every field back as it started."),
        )

    def _fill(self, line: str) -> None:
        try:
            texts = (
                read_line(self.spec, line, self.host.state) if line else memory.recall(self.host, self.spec)
            )
        except UserError as error:
            self._reset()
            self.problem.say(f"The dialog could not be filled in from that command. {error}")
        else:
            self.form.set_texts(memory.with_hidden_presets(self.spec, texts) if line else texts)
            if uses_macros(line):
                self._as_typed = {self.line(): without_quiet_prefixes(line)}
                self._edited()
        usable = (self.form.editors[name] for name in self.pages)
        if first := next((editor for editor in usable if editor.isEnabled()), None):
            first.setFocus()

    def _choose_size(self) -> None:
        width = max(self.sizeHint().width() + 16, self.tabs.tabBar().sizeHint().width() + 40, NARROWEST)
        # Spare room lets a mistake or another layout's fields appear without scrolling.
        self.fit_screen(QSize(width, self.sizeHint().height() + 36 * bool(self.pages)).boundedTo(LARGEST))

    def _follow_state(self) -> None:
        if self.problem.button.text():  # The command that it offered may have run.
            self.problem.say("")
        self.form.refresh()
        self._allow_running()

    def _allow_running(self) -> None:
        for text in ("OK", "Submit"):
            self.buttons[text].setEnabled(not self._running and not obstacle(self.spec, self.host.state))

    def _edited(self) -> None:
        self.obstacle.say(*top_notice(self.spec, self.host.state, self.form.entries()))
        if self.line() != self.command.toPlainText():
            self.command.setPlainText(self.line())
            self._clear_mistake()

    def _reset(self) -> None:
        self.form.set_texts(memory.presets(self.spec))
        self._clear_mistake()

    def _run(self, *, close: bool) -> None:
        self._clear_mistake()
        try:
            if (gap := self.form.first_problem()) and not self._is_replay():
                raise gap
            check_texts(self.spec, self.form.texts(), self.host.state)
        except UserError as error:
            self.show_mistake(error)
            return
        memory.remember(self.host, self.spec, self.form.entries())
        self._running = True
        self._allow_running()
        if close:
            self.move(self.pos())  # Else it would be centred afresh, under the pointer.
            self.hide()  # It comes back, as it was, if the command fails.
        self.host.submit(self.line(), partial(self._finished, close))

    def _is_replay(self) -> bool:
        """Whether the dialog holds a replay, which needs none of the model's fields."""
        return bool(self._given_line) and asks_for_replay(self.spec, self.form.texts())

    def _finished(self, close: bool, error: UserError | None) -> None:
        if not isValid(self):
            return
        self._running = False
        self._allow_running()
        if error and error.code != Code.CANCELLED:
            if close:
                self.show()
                self.activateWindow()
            self.show_mistake(error)
        elif close:
            self.accept()

    def show_mistake(self, error: UserError) -> None:
        name = error.field
        if error.offer or name not in self.pages or self.form.editors[name].isHidden():
            self.problem.say(str(error), error.offer if error.offer != self.spec.name else "")
            return
        page, notice = self.pages[name], self.form.notices[name]
        notice.say(re.sub(r"^In \w+\(\): ", "", str(error)))
        self.tabs.setCurrentWidget(page)
        self.form.editors[name].setFocus()
        QTimer.singleShot(30, notice, lambda: page.ensureWidgetVisible(notice))  # Once it has been laid out.

    def _clear_mistake(self) -> None:
        self.problem.say("")
        for notice in self.form.notices.values():
            notice.say("")

    def done(self, result: int) -> None:
        memory.remember(self.host, self.spec, self.form.entries())
        super().done(result)

    def focusNextPrevChild(self, next: bool) -> bool:
        return tab_in_layout_order(self, next)
