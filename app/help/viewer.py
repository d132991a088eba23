"""The manual and the commands' pages. Everything is read from this computer."""

import re
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QListWidget, QMainWindow, QSplitter, QWidget

from app.catalogue import spec_for
from app.help.page_view import PageView
from app.running.workbench import Workbench
from app.widgets.basic import action, as_side_view, font, icon_button, submenu, text_box
from app.widgets.edit_menu import EditMenu, Keys
from app.widgets.window_keys import WindowKeys
from dialogs.widgets.basic import column, row
from engine.errors import UserError
from engine.help.pages import command_page, index_page
from engine.language.spec import Command
from engine.output.result import Page
from engine.runtime.registry import all_commands
from engine.session import Session
from resources import manual_files

FIRST_PAGES = (
    "tutorial", "window", "data-files", "intervals", "study-checks", "choosing-a-model",
    "diagnostics", "postestimation", "graphs-and-export", "scripts", "functions",
)  # fmt: skip
LAST_PAGES = ("installing",)
COMMAND_INDEX = "All commands"


class HelpViewer(QMainWindow):
    def __init__(self, bench: Workbench, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._bench = bench
        self._visited: list[tuple[Page, int]] = []  # The pages visited, and how far down each was left.
        self.setWindowTitle("Intervale help")
        self.search = text_box("Search the help", "Search the help")
        self.contents = QListWidget()
        as_side_view(self.contents, "Contents")
        self.view = PageView()
        self.back = icon_button("back", "Back", self._go_back)
        side = QWidget()
        top = row(self.back, self.search, spacing=2)
        column(top, self.contents, parent=side, margins=(6, 8, 2, 0))
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(side)
        splitter.addWidget(self.view)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([250, 730])
        self.setCentralWidget(splitter)
        self.search.textChanged.connect(self._list_pages)
        self.search.returnPressed.connect(lambda: self.contents.setCurrentRow(0))
        self.contents.currentRowChanged.connect(self._open_listed)
        self.view.anchorClicked.connect(self.follow)
        self._add_menus()
        self._listed: list[Page] = []
        self._list_pages()
        self.resize(980, 640)
        self.move(parent.geometry().center() - self.rect().center())

    @cached_property
    def manual(self) -> dict[str, Page]:
        """The manual's pages by file name, less the suffix.

        The commands' pages come from their specs instead.
        """
        files = sorted((file for file in manual_files() if file.suffix == ".md"), key=_reading_order)
        return {file.stem: _manual_page(file) for file in files if not file.stem.startswith("commands")}

    @cached_property
    def pages(self) -> list[Page]:
        specs = sorted((command.spec for command in all_commands()), key=lambda spec: spec.name)
        return [*self.manual.values(), Page(COMMAND_INDEX, index_page()), *map(self._page_of, specs)]

    def show_manual(self, name: str = "") -> None:
        self.show_page(self.manual.get(name) or self.pages[0])

    def show_index(self) -> None:
        self.show_page(self.pages[len(self.manual)])

    def show_command(self, spec: Command) -> None:
        self.show_page(self._page_of(spec))

    def show_page(self, page: Page) -> None:
        if self._visited:
            self._visited[-1] = (self._visited[-1][0], self.view.verticalScrollBar().value())
        if not self._visited or self._visited[-1][0] != page:
            self._visited.append((page, 0))
        self._display()
        self.show()
        self.raise_()
        self.activateWindow()

    def follow(self, url: QUrl) -> None:
        if url.scheme() == "help":
            self._show_topic(unquote(url.path()))
        elif url.scheme() == "https":
            QDesktopServices.openUrl(url)
        elif Path(url.path()).stem == "commands":
            self.show_index()
        elif not url.scheme():
            if page := self.manual.get(Path(url.path()).stem):
                self.show_page(page)
            self.view.go_to_heading(url.fragment())

    def _add_menus(self) -> None:
        """Give the window menus of its own, or macOS would give it the main one's."""
        file, edit, go = (submenu(self.menuBar(), title) for title in ("&File", "&Edit", "&Go"))
        action(file, "&Close", self.close, Keys.Close)
        action(self, "Close", self.close, "Esc")
        shared = EditMenu(edit, self).entries
        action(edit, "&Find in the help", self.search.setFocus, Keys.Find)
        action(go, "&Back", self._go_back, Keys.Back)
        go.addSeparator()
        action(go, "&Manual", self.show_manual)
        action(go, "All &commands", self.show_index)
        WindowKeys(self, shared)

    def _show_topic(self, topic: str) -> None:
        if spec := spec_for(topic, self._bench.state):
            self.show_command(spec)
            return
        try:
            blocks = Session().run(f"help {topic}").blocks
        except UserError:
            blocks = ()
        self.show_page(
            next((block for block in blocks if isinstance(block, Page)), self.pages[len(self.manual)])
        )

    def _page_of(self, spec: Command) -> Page:
        has_namesakes = sum(command.spec.name == spec.name for command in all_commands()) > 1
        after = f" after {', '.join(spec.after)}" if has_namesakes and spec.after else ""
        return Page(f"{spec.name}{after}", command_page(spec))

    def _display(self) -> None:
        page, scrolled = self._visited[-1]
        self.view.show_markdown(page.markdown)
        self.view.verticalScrollBar().setValue(scrolled)
        self.back.setEnabled(len(self._visited) > 1)
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(self._listed.index(page) if page in self._listed else -1)

    def _go_back(self) -> None:
        if len(self._visited) > 1:
            self._visited.pop()
            self._display()

    def _list_pages(self) -> None:
        words = self.search.text().casefold().split()
        found = [page for page in self.pages if all(word in page.markdown.casefold() for word in words)]
        self._listed = sorted(found, key=lambda page: -sum(word in page.topic.casefold() for word in words))
        with QSignalBlocker(self.contents):
            self.contents.clear()
            self.contents.addItems([page.topic for page in self._listed])
        for place, page in enumerate(self._listed):
            if page in self.pages[: len(self.manual) + 1]:
                self.contents.item(place).setFont(font(bold=True))

    def _open_listed(self, row: int) -> None:
        if 0 <= row < len(self._listed):
            self.show_page(self._listed[row])


def _reading_order(file: Path) -> tuple[int, int, str]:
    order = (*FIRST_PAGES, "others", *LAST_PAGES)
    return order.index(file.stem if file.stem in order else "others"), len(file.parts), file.name


def _manual_page(file: Path) -> Page:
    text = re.sub(r"\A<!--.*-->\n", "", file.read_text(encoding="utf-8"))
    title = re.search(r"^# (.+)", text, re.MULTILINE)
    return Page(title[1].replace("`", "") if title else file.stem, text)
