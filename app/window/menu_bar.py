"""The menu bar and the tool bar. The commands' entries come from their specs."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton

from app.catalogue import Branch, applies, branch, other_graphs
from app.help.about import show_about
from app.widgets import theme
from app.widgets.basic import action, menu_text, submenu, tool_bar
from app.widgets.icons import icon
from app.widgets.window_keys import WindowKeys
from app.window.edit_keys import MainEditMenu
from app.window.pane_window import DATA, PaneWindow
from engine.commands.shared import menus
from engine.language.spec import Command
from resources.examples import EXAMPLES

Keys = QKeySequence.StandardKey
MOST_VARIABLES = 60
OWN_ENTRIES = ("export results",)  # The File menu has simpler entries of its own.


class Menus(QObject):
    def __init__(self, window: PaneWindow) -> None:
        super().__init__(window)
        self._window, self._bench = window, window.bench
        self._commands: list[tuple[QAction, Command]] = []
        bar = window.menuBar()
        self._add_file(submenu(bar, "&File"))
        self._add_edit(submenu(bar, "&Edit"))
        graphics = Branch(menus.GRAPHICS, (other_graphs(),), branch(menus.GRAPHICS).commands)
        self._add_data(submenu(bar, "&Data"))
        for tree in (graphics, branch(menus.STATISTICS)):
            self._add_branch(submenu(bar, f"&{tree.title}"), tree)
        self._add_view(submenu(bar, "&View"))
        self._add_help(submenu(bar, "&Help"))
        self._add_tool_bar()
        WindowKeys(window, shared=[*self._edit.entries, self._quit])
        bench = self._bench
        for signal in (bench.published, bench.runner.busy_changed):
            signal.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        bench = self._bench
        self._edit.refresh()
        for entry in (self.save, self.save_as):
            entry.setEnabled(bool(bench.state.data.columns or bench.results))
        for item in (self.save_data, self._variables):
            item.setEnabled(bool(bench.state.data.columns))
        for entry in (self.to_excel, self.to_word):
            entry.setEnabled(any(result.is_exportable for result in bench.results))
        self.save_history.setEnabled(bool(bench.history))
        self.clear_results.setEnabled(bool(bench.results))
        self.stop.setEnabled(bench.busy)
        for entry, spec in self._commands:
            entry.setEnabled(applies(spec, bench.state))

    def _add_branch(self, menu: QMenu, tree: Branch) -> None:
        for below in tree.branches:
            self._add_branch(submenu(menu, menu_text(below.title)), below)
        group = None
        for spec in (spec for spec in tree.commands if spec.name not in OWN_ENTRIES):
            before, group = group, (spec.menu, spec.order // 10 if spec.menu == tree.path else 0)
            if group != before and not menu.isEmpty():
                menu.addSeparator()
            entry = action(menu, f"{menu_text(spec.title)}…", partial(self._window.open_dialog, spec.name))
            entry.setObjectName(spec.name)
            if spec.after:
                self._commands.append((entry, spec))

    def _add_file(self, menu: QMenu) -> None:
        window, documents = self._window, self._window.documents
        action(menu, "&New project", documents.new, Keys.New)
        self.open = action(menu, "&Open…", documents.open, Keys.Open, "open")
        self._recent = submenu(menu, "Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        examples = submenu(menu, "E&xamples")
        for name, example in EXAMPLES.items():
            action(examples, menu_text(example.title), partial(documents.open_example, name))
        self._add_branch(submenu(menu, "&Import"), branch(menus.IMPORT))
        menu.addSeparator()
        self.save = action(menu, "&Save project", documents.saving.save, Keys.Save, "save")
        self.save_as = action(
            menu, "Save project &as…", lambda: documents.saving.save(rename=True), "Ctrl+Shift+S"
        )
        self.save_data = action(menu, "Save data as a S&tata file…", documents.saving.save_data)
        self._add_export(submenu(menu, "&Export"))
        menu.addSeparator()
        self.editor = action(menu, "&Do-file editor", lambda: window.editor.present(), "Ctrl+9", "script")
        self.save_history = action(menu, "Save &History as a do-file…", documents.saving.save_history)
        self._add_branch(menu, Branch(menus.FILE, (), branch(menus.FILE).commands))
        menu.addSeparator()
        self._quit = action(menu, "&Quit", window.close, "Ctrl+Q")
        self._quit.setMenuRole(QAction.MenuRole.QuitRole)

    def _add_export(self, menu: QMenu) -> None:
        export, results = self._window.documents.saving.export_results, self._window.results
        self.to_excel = action(menu, "All results to &Excel…", export, "Ctrl+E", "export")
        self.to_word = action(menu, "All results to &Word…", lambda: export(None, ".docx"))
        self._selected = [
            action(menu, "&Selected result to Excel…", lambda: export(results.chosen)),
            action(menu, "Selected result to W&ord…", lambda: export(results.chosen, ".docx")),
        ]
        menu.aboutToShow.connect(self._offer_selected)
        self._add_branch(menu, branch(menus.EXPORT))

    def _add_edit(self, menu: QMenu) -> None:
        window, bench = self._window, self._bench
        self._edit = MainEditMenu(menu, window)
        self.undo, self.redo = self._edit.undo, self._edit.redo
        action(menu, "&Find in the data", window.find_in_data, Keys.Find)
        menu.addSeparator()
        self.stop = action(menu, "Ca&ncel the running command", bench.cancel, "Esc")
        self.clear_results = action(menu, "Re&move all results", lambda: bench.remove_results(bench.results))

    def _add_data(self, menu: QMenu) -> None:
        action(menu, "&Show and edit the data", partial(self._window.go_to_tab, DATA))
        self._variables = submenu(menu, "&Properties and value labels of")
        self._variables.aboutToShow.connect(self._list_variables)
        menu.addSeparator()
        self._add_branch(menu, branch(menus.DATA))

    def _add_view(self, menu: QMenu) -> None:
        window = self._window
        for place, tab in enumerate(("&Results", "&Data", "&Graphs")):
            action(menu, tab, partial(window.go_to_tab, place), f"Ctrl+{place + 1}")
        menu.addSeparator()
        action(menu, "&Command box", window.command.setFocus, "Ctrl+L")
        for (name, dock), key in zip(window.docks.items(), "K456", strict=True):
            title = "&Search the menus" if name == "Menus" else f"&{name}"
            action(menu, title, partial(window.go_to_dock, dock), f"Ctrl+{key}")
        menu.addSeparator()
        action(menu, "Reset the &layout", window.reset_layout)
        themes, group = submenu(menu, "&Theme"), QActionGroup(menu)
        for choice, text in theme.CHOICES.items():
            entry = group.addAction(action(themes, text, partial(window.choose_theme, choice)))
            entry.setCheckable(True)
            entry.setChecked(choice == window.settings.get("theme", "system"))

    def _add_help(self, menu: QMenu) -> None:
        window = self._window
        action(menu, "&Help for the current item", window.show_context_help, "F1")
        action(menu, "&Manual", lambda: window.help.show_manual())
        action(menu, "All &commands", lambda: window.help.show_index())
        menu.addSeparator()
        action(menu, "Check this &installation…", lambda: window.selftest.start())
        action(menu, "&About Intervale", lambda: show_about(window)).setMenuRole(QAction.MenuRole.AboutRole)

    def _add_tool_bar(self) -> None:
        bar = tool_bar(self._window, "Tools")
        models = QMenu(bar)
        self._add_branch(models, branch(menus.REGRESSION_MODELS))
        fit = QToolButton(toolButtonStyle=bar.toolButtonStyle())
        fit.setText("Fit a model")
        fit.setIcon(icon("model"))
        fit.setIconSize(bar.iconSize())
        fit.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        fit.setMenu(models)
        self.save.setIconText("Save")
        self.to_excel.setIconText("Export to Excel")
        for group in ([self.open, self.save], [self._edit.undo_step, self._edit.redo_step]):
            bar.addActions(group)
            bar.addSeparator()
        bar.addWidget(fit)
        bar.addAction(self.to_excel)
        bar.addSeparator()
        bar.addAction(self.editor)

    def _offer_selected(self) -> None:
        chosen = self._window.results.chosen
        for entry in self._selected:
            entry.setEnabled(bool(chosen and chosen.is_exportable))

    def _list_variables(self) -> None:
        window, names = self._window, self._bench.state.data.names
        self._variables.clear()
        for name in names[:MOST_VARIABLES]:
            action(self._variables, f"{name}…", partial(window.data.editing.open_properties, name))
        if len(names) > MOST_VARIABLES:
            more = partial(window.go_to_dock, window.docks["Variables"])
            action(self._variables, "Others: right-click one under Variables", more)

    def _list_recent(self) -> None:
        settings = self._window.settings
        self._recent.clear()
        for path in settings.recent:
            text = f"{menu_text(path.name)}   ({menu_text(str(path.parent), 50)})"
            action(self._recent, text, partial(self._window.documents.open_path, path))
        self._recent.addSeparator()
        action(self._recent, "Clear this list", lambda: settings.set_recent([])).setEnabled(
            bool(settings.recent)
        )
