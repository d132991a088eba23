"""One entry in the Results pane, and the card of the command that is running."""

from collections.abc import Sequence
from functools import partial
from html import escape
from textwrap import shorten

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from app.catalogue import spec_for
from app.results.blocks import FigureView, FoldedText, facts_widget, note_widget, table_widget, text_label
from app.results.parts import Part
from app.running.activity import Activity
from app.widgets.basic import font, icon_button, label, menu_text
from dialogs.lines import without_by
from dialogs.widgets.basic import button, column, row
from engine.data.dataset import Dataset
from engine.output.figure import Figure
from engine.output.result import Block, Note, Page, Remedy
from engine.output.table import Facts, Table
from engine.runtime.state import State

MARGINS = (18, 10, 16, 10)
REMEDY_CHARACTERS = 85
COMPILING = "Preparing this method for your computer. That happens once, and later runs start at once."


class Card(QFrame):
    menu_requested = Signal(object, QPoint)
    copy_requested = Signal(object)
    dialog_requested = Signal(str)
    run_requested = Signal(str)
    block_opened = Signal(object)  # A Figure or a Page.

    def __init__(self, part: Part) -> None:
        """The cards of one entry's parts join without a seam."""
        super().__init__()
        self.part = part
        self.entry = entry = part.entry
        self._blocks = entry.blocks[part.blocks.start : part.blocks.stop]
        self.remedy_buttons: dict[QPushButton, Remedy] = {}
        self.setProperty("role", "card")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName(entry.title or entry.command)
        self._layout = column(parent=self, margins=MARGINS)
        if not entry.command:
            self._add_remarks()
            return
        is_first, is_last = not part.blocks.start, part.blocks.stop == len(entry.blocks)
        edge = MARGINS[1] if entry.is_exportable else 6
        self._layout.setContentsMargins(
            MARGINS[0], edge if is_first else self._layout.spacing(), MARGINS[2], edge if is_last else 0
        )
        if is_first:
            self._add_heading()
        if is_first and entry.log.strip():
            self._layout.addWidget(FoldedText(entry.log, "Iteration log"))
        for block in self._blocks:
            if widget := self._widget_for(block):
                self._layout.addWidget(widget)
            if isinstance(block, Note) and block.remedies:
                self._add_remedies(block.remedies)
        if is_last and entry.error:
            self._add_error()

    def set_chosen(self, chosen: bool) -> None:
        if bool(self.property("chosen")) == chosen:
            return
        self.setProperty("chosen", chosen)
        self.style().unpolish(self)
        self.style().polish(self)
        self.update()

    def follow_data(self, data: Dataset) -> None:
        for each, remedy in self.remedy_buttons.items():
            each.setEnabled(remedy.suits(data))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_requested.emit(self.entry, event.globalPos())

    def _add_remarks(self) -> None:
        self._layout.setContentsMargins(MARGINS[0], 16, MARGINS[2], 0)
        for note in self._blocks:
            if isinstance(note, Note):
                self._layout.addWidget(text_label(note.text, "remark"))

    def _add_heading(self) -> None:
        command = text_label(f". {self.entry.command}", "muted", fixed=True)
        if not self.entry.is_exportable:
            self._layout.addWidget(command)
            return
        ask_to_copy = partial(self.copy_requested.emit, self.entry)
        copy = icon_button("copy", "Copy, to paste into Word or Excel", ask_to_copy)
        self._more = icon_button("more", "More for this result", self._ask_for_menu)
        title = label(self.entry.title, "title", font(1.25, bold=True))
        heading = row(title, copy, self._more, spacing=0, grow=title)
        self._layout.addLayout(column(heading, command, spacing=0))

    def _widget_for(self, block: Block) -> QWidget | None:
        match block:
            case Table():
                return table_widget(block, titled=block.title != self.entry.title)
            case Facts():
                return facts_widget(block, titled=not self._repeats_heading(block))
            case Note():
                return note_widget(block)
            case Figure():
                view = FigureView(block)
                view.clicked.connect(lambda: self.block_opened.emit(block))
                return view
            case Page():
                holder, caption = QWidget(), menu_text(f"Open the help on {block.topic}")
                row(button(caption, lambda: self.block_opened.emit(block)), None, parent=holder)
                return holder
        return None

    def _add_remedies(self, remedies: Sequence[Remedy]) -> None:
        """Add the remedies' buttons: side by side if they fit a narrow pane, else one below another."""
        buttons = [self._remedy_button(remedy) for remedy in remedies]
        fit = sum(len(each.text()) + 4 for each in buttons) <= REMEDY_CHARACTERS
        for line in [buttons] if fit else [[each] for each in buttons]:
            self._layout.addLayout(row(*line, None))

    def _remedy_button(self, remedy: Remedy) -> QPushButton:
        caption = menu_text(shorten(remedy.caption.rstrip("…"), REMEDY_CHARACTERS, placeholder="…"))
        signal = self.dialog_requested if remedy.in_dialog else self.run_requested
        made = button(f"{caption}…" if remedy.in_dialog else caption, lambda: signal.emit(remedy.commands))
        made.setToolTip(f"<pre>{escape(remedy.commands)}</pre>")
        self.remedy_buttons[made] = remedy
        return made

    def _repeats_heading(self, facts: Facts) -> bool:
        """A model's header names the model again, in other words."""
        first = next(block for block in self.entry.blocks if isinstance(block, Facts | Table))
        spec = spec_for(self.entry.command, State())
        return facts.title == self.entry.title or (facts is first and bool(spec and spec.replays))

    def _add_error(self) -> None:
        self._layout.addWidget(text_label(self.entry.error, "error"))
        if self.entry.offer and (spec := spec_for(without_by(self.entry.offer), State())):
            offer = button(menu_text(spec.title) + "…", lambda: self.dialog_requested.emit(self.entry.offer))
            self._layout.addLayout(row(offer, None))

    def _ask_for_menu(self) -> None:
        self.menu_requested.emit(self.entry, self._more.mapToGlobal(self._more.rect().bottomLeft()))


class LiveCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName("The running command")
        self.command = text_label("", "title", fixed=True)
        self.log = text_label("", fixed=True)
        self._compiling = text_label(COMPILING, "remark")
        column(self.command, self._compiling, self.log, parent=self, margins=MARGINS)

    def follow(self, activity: Activity) -> None:
        self.command.setText(f". {activity.command[:500]}")
        self.log.setText(activity.log_tail())
        self._compiling.setVisible(activity.compiling)
