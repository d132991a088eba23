"""The Results pane: a card for each of the session's entries, built when it comes into view."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from app.catalogue import spec_for
from app.results.card import Card, LiveCard
from app.results.clipboard import copy_blocks
from app.results.column import Item, LazyColumn
from app.results.long_text import LongText
from app.results.parts import Part, parts_of
from app.results.table_view import TableView
from app.running.workbench import Workbench
from app.widgets.basic import action, temporary_menu
from engine.output.result import Entry, Note, is_warning

TOO_FAST_TO_READ = 3  # Results in one tick. They are listed once the flood slackens or ends.


class ResultsPane(LazyColumn):
    dialog_requested = Signal(str)  # A command's name, or a whole line to fill the dialog from.
    export_requested = Signal(object, str)  # An entry, and a suffix.
    block_opened = Signal(object)
    told = Signal(str)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(self._new_card)
        self._bench = bench
        self._parts: dict[Entry, list[Part]] = {}
        self._is_listed, self._is_flooded = True, False
        self.chosen: Entry | None = None
        self.setAccessibleName("Results")
        self.live, self._live_item = LiveCard(), Item(0)
        self.live.setParent(self.viewport())
        self.live.hide()
        self.widgets[self._live_item] = self.live
        self.lasting.add(self._live_item)
        bench.results_changed.connect(self.refresh)
        bench.state_changed.connect(self._follow_data)
        bench.ticked.connect(self._follow)
        bench.step_ended.connect(self._reveal_new)
        bench.runner.busy_changed.connect(self._work_changed)
        QApplication.instance().focusChanged.connect(self._focus_moved)  # type: ignore[union-attr]
        self.refresh()

    @property
    def cards(self) -> dict[Entry, Card]:
        """The card that heads each entry, of those that are built."""
        return {card.entry: card for card in self._built() if not card.part.blocks.start}

    def refresh(self) -> None:
        known = self._parts
        self._parts = {entry: known.get(entry) or parts_of(entry) for entry in self._bench.results}
        if self.chosen not in self._parts:
            self.chosen = None
        self._is_listed = False
        self._is_flooded = not self.live.isHidden() and len(self._parts) - len(known) > TOO_FAST_TO_READ
        if not self._is_flooded:
            self._list_items()

    def choose(self, entry: Entry | None) -> None:
        self.chosen = entry
        for card in self._built():
            card.set_chosen(card.entry is entry)

    def copy(self) -> None:
        """The selected text or cells if there are any, else the chosen result."""
        focus = QApplication.focusWidget()
        if isinstance(focus, QLabel) and focus.hasSelectedText():
            QApplication.clipboard().setText(focus.selectedText())
        elif isinstance(focus, LongText):
            focus.copy()
        elif isinstance(focus, TableView) and self.chosen:
            warnings = [b for b in self.chosen.blocks if is_warning(b)]
            copy_blocks([focus.selected_part() or focus.table, *warnings])
            self.told.emit("Copied the table. Paste it into Word or Excel.")
        elif self.chosen:
            self._copy_entry(self.chosen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in steps and (entries := self._bench.results):
            place = entries.index(self.chosen) + steps[event.key()] if self.chosen else len(entries) - 1
            self._go_to(entries[min(max(place, 0), len(entries) - 1)])
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End) and self._bench.results:
            self._go_to(self._bench.results[0 if event.key() == Qt.Key.Key_Home else -1])
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and self.chosen:  # A Mac's "delete".
            self._bench.remove_results([self.chosen])
        else:
            super().keyPressEvent(event)

    def _list_items(self) -> None:
        self._is_listed = True
        items: list[Item] = [part for parts in self._parts.values() for part in parts]
        self.set_items(items if self.live.isHidden() else [*items, self._live_item])

    def _built(self) -> list[Card]:
        return [widget for widget in self.widgets.values() if isinstance(widget, Card)]

    def _reveal_part(self, part: Part) -> None:
        if not self._is_listed:
            self._list_items()
        self.reveal(part)

    def _go_to(self, entry: Entry) -> None:
        self._reveal_part(self._parts[entry][0])
        self.widget_of(self._parts[entry][0]).setFocus()

    def _new_card(self, part: Item) -> Card:
        assert isinstance(part, Part)
        card = Card(part)
        card.setProperty("chosen", part.entry is self.chosen)
        card.menu_requested.connect(self._show_menu)
        card.copy_requested.connect(self._copy_entry)
        card.dialog_requested.connect(self.dialog_requested)
        card.run_requested.connect(self._bench.submit)
        card.follow_data(self._bench.state.data)
        card.block_opened.connect(self.block_opened)
        for table in card.findChildren(TableView):
            table.copy_requested.connect(self.copy)
        return card

    def _follow_data(self) -> None:
        for card in self._built():
            card.follow_data(self._bench.state.data)

    def _copy_entry(self, entry: Entry) -> None:
        copy_blocks(entry.blocks or [Note(entry.error or entry.command)])
        self.told.emit("Copied. Paste it into Word or Excel.")

    def _show_menu(self, entry: Entry, position: QPoint) -> None:
        self.choose(entry)
        menu, spec = temporary_menu(self), spec_for(entry.command, self._bench.state)
        focus = QApplication.focusWidget()
        if isinstance(focus, TableView) and (card := _card_of(focus)) and card.entry is entry:
            action(menu, "Copy &table", self.copy)
        action(menu, "&Copy result", lambda: self._copy_entry(entry))
        if entry.command:
            action(menu, "Copy co&mmand", lambda: QApplication.clipboard().setText(entry.command))
        menu.addSeparator()
        if entry.is_exportable:
            action(menu, "Export to &Excel…", lambda: self.export_requested.emit(entry, ".xlsx"))
            action(menu, "Export to &Word…", lambda: self.export_requested.emit(entry, ".docx"))
        if spec and spec.menu:
            action(menu, "&Open in its dialog…", lambda: self.dialog_requested.emit(entry.command))
        menu.addSeparator()
        action(menu, "&Remove", lambda: self._bench.remove_results([entry]))
        menu.popup(position)

    def _focus_moved(self, before: QWidget | None, widget: QWidget | None) -> None:
        card = _card_of(widget)
        if widget and card and card.part in self.widgets and card.entry in self._parts:
            if QApplication.mouseButtons():
                self.hold_still()
            elif before and before.isVisible() and widget is not card:  # Tab has led here.
                self.bring_into_view(card.part, widget)
            self.choose(card.entry)

    def _work_changed(self, busy: bool) -> None:
        if not busy and not self.live.isHidden():
            self.live.hide()
            self._list_items()

    def _follow(self) -> None:
        self.live.follow(self._bench.activity)
        if self.live.isHidden():
            self.live.show()
            self._list_items()
            self.reveal(self._live_item)
        elif not (self._is_listed or self._is_flooded):
            self._list_items()
        self._is_flooded = False

    def _reveal_new(self, entries: list[Entry]) -> None:
        """Show the start of what is new, or the error that ended it."""
        shown = [entry for entry in entries if entry in self._parts]
        if shown:
            first = next((entry for entry in shown if entry.error), shown[0])
            self.choose(next((entry for entry in reversed(shown) if entry.is_exportable), self.chosen))
            self._reveal_part(self._parts[first][-1 if first.error else 0])


def _card_of(widget: QWidget | None) -> Card | None:
    while widget is not None and not isinstance(widget, Card):
        widget = widget.parentWidget()
    return widget
