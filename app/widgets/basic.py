"""Small widgets that the panes share. None of them reads its text as markup."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QAction, QFont, QFontDatabase, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QLabel,
    QLineEdit,
    QMainWindow,
    QMenu,
    QMenuBar,
    QMessageBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolBar,
    QToolButton,
    QWidget,
)

from app.widgets.icons import icon
from engine.language.script import LONGEST_COMMAND

Keys = QKeySequence.StandardKey | str
SELECTABLE = Qt.TextInteractionFlag.TextSelectableByMouse


def application() -> QApplication:
    running = QApplication.instance()
    assert isinstance(running, QApplication)
    return running


def font(scale: float = 1.0, *, bold: bool = False, fixed: bool = False) -> QFont:
    chosen = QApplication.font()
    size = chosen.pointSizeF()
    if fixed:
        system = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        chosen.setFamilies(["Consolas", "Menlo", "DejaVu Sans Mono", system])
        chosen.setStyleHint(QFont.StyleHint.Monospace)
    chosen.setPointSizeF(size * scale)
    chosen.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    chosen.setFeature(QFont.Tag("tnum"), 1)  # Digits of one width, so that columns line up.
    return chosen


def label(text: str = "", role: str = "", face: QFont | None = None, *, wrap: bool = True) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    if wrap:
        made.setMinimumWidth(1)  # Or one long word would widen the pane.
    if face:
        made.setFont(face)
    return made


class WholeTextDelegate(QStyledItemDelegate):
    """A cell editor for long text. Qt's own would cut a cell at 32,767 characters."""

    def createEditor(
        self, parent: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget:
        editor = super().createEditor(parent, option, index)
        if isinstance(editor, QLineEdit):
            editor.setMaxLength(LONGEST_COMMAND)
        return editor


def menu_text(text: str, longest: int = 70) -> str:
    """Users' words in a menu or on a button, where & would mark a shortcut."""
    text = " ".join(text.split())
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("&", "&&")


def text_box(name: str, placeholder: str, icon_name: str = "search") -> QLineEdit:
    box = QLineEdit(placeholderText=placeholder, clearButtonEnabled=True)
    box.setAccessibleName(name)
    box.setProperty("role", "box")
    box.addAction(icon(icon_name), QLineEdit.ActionPosition.LeadingPosition)
    return box


def icon_button(icon_name: str, name: str, clicked: Callable[[], object]) -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(icon_name))
    button.setIconSize(QSize(16, 16))
    button.setProperty("role", "flat")
    button.setToolTip(name)
    button.setAccessibleName(name)
    button.clicked.connect(lambda: clicked())
    return button


def action(
    owner: QWidget, text: str, slot: Callable[[], object], keys: Keys = "", icon_name: str = ""
) -> QAction:
    """A new action, added to `owner`, which may be a menu or a tool bar."""
    made = QAction(text, owner)
    made.setMenuRole(QAction.MenuRole.NoRole)
    made.triggered.connect(lambda: slot())
    if isinstance(keys, str):
        made.setShortcut(QKeySequence(keys))
    else:
        made.setShortcuts(keys)
    if icon_name:
        made.setIcon(icon(icon_name))
        made.setIconVisibleInMenu(False)
    owner.addAction(made)
    return made


def local_action(owner: QWidget, text: str, slot: Callable[[], object], keys: Keys = "") -> QAction:
    """An action whose keys work only while the focus is in `owner`."""
    made = action(owner, text, slot, keys)
    made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    return made


def submenu(owner: QMenu | QMenuBar, title: str) -> QMenu:
    menu = owner.addMenu(title)
    # Or macOS would take a title that starts with Setup, Options or the like for its own Preferences.
    menu.menuAction().setMenuRole(QAction.MenuRole.NoRole)
    return menu


def tool_bar(window: QMainWindow, name: str) -> QToolBar:
    bar = window.addToolBar(name)
    bar.setObjectName(name)
    bar.setMovable(False)
    bar.setIconSize(QSize(18, 18))
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.toggleViewAction().setVisible(False)
    return bar


def temporary_menu(parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    menu.aboutToHide.connect(menu.deleteLater)
    return menu


def message_box(parent: QWidget | None, text: str, more: str = "") -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Intervale", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{more}" if more else text)
    return box


def tell(parent: QWidget, text: str) -> None:
    box = message_box(parent, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def as_side_view(view: QAbstractItemView, name: str) -> None:
    view.setAccessibleName(name)
    view.setProperty("role", "side")
    view.setIconSize(QSize(16, 16))
    view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
