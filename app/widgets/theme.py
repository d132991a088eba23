"""Light and dark. Widgets take colours from the palette, or from the style sheet by their `role`."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from resources import FOLDER

STYLE_FOLDER = FOLDER / "theme"
CHOICES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    stripe: str
    button: str
    line: str
    edge: str
    text: str
    muted: str
    accent: str
    on_accent: str
    tint: str
    warning: str
    warning_ground: str
    error: str
    error_ground: str


LIGHT = Colours(
    window="#f3f5f8", base="#ffffff", stripe="#f8f9fb", button="#ffffff", line="#dde2e9", edge="#b9c1cc",
    text="#1d2530", muted="#5d6877", accent="#1f66b8", on_accent="#ffffff", tint="#e2edfa",
    warning="#6d4600", warning_ground="#fff3d6", error="#a31d1d", error_ground="#fdeceb",
)  # fmt: skip
DARK = Colours(
    window="#23272e", base="#1a1d22", stripe="#1e2228", button="#30353e", line="#353b45", edge="#555e6b",
    text="#e4e8ee", muted="#9ba5b3", accent="#6cb0f5", on_accent="#0d1b2a", tint="#26394f",
    warning="#f3cf80", warning_ground="#3a3018", error="#ffaaa3", error_ground="#402423",
)  # fmt: skip


def is_dark() -> bool:
    return QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128


def colours() -> Colours:
    return DARK if is_dark() else LIGHT


class Theme(QObject):
    def __init__(self, application: QApplication, choice: str = "system") -> None:
        super().__init__(application)
        self._application = application
        self._shown: Colours | None = None
        self.choice = choice
        application.setStyle("Fusion")
        self.choose(choice)
        application.styleHints().colorSchemeChanged.connect(self._apply)

    def choose(self, choice: str) -> None:
        self.choice = choice
        schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
        self._application.styleHints().setColorScheme(schemes.get(choice, Qt.ColorScheme.Unknown))
        self._apply()

    def _apply(self) -> None:
        system_is_dark = self._application.styleHints().colorScheme() == Qt.ColorScheme.Dark
        wanted = DARK if self.choice == "dark" or (self.choice != "light" and system_is_dark) else LIGHT
        if wanted is not self._shown:
            self._shown = wanted
            self._application.setPalette(_palette(wanted))
            self._application.setStyleSheet(_style_sheet(wanted))


def _style_sheet(shades: Colours) -> str:
    template = Template((STYLE_FOLDER / "window.qss").read_text(encoding="utf-8"))
    name = "dark" if shades is DARK else "light"
    return template.substitute(asdict(shades), images=STYLE_FOLDER.as_posix(), name=name)


def _palette(c: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(c.button), QColor(c.window))
    shades = {
        c.base: (role.Base, role.ToolTipBase),
        c.stripe: (role.AlternateBase,),
        c.text: (role.Text, role.WindowText, role.ButtonText, role.ToolTipText),
        c.muted: (role.PlaceholderText,),
        c.accent: (role.Highlight, role.Accent, role.Link, role.LinkVisited),
        c.edge: (role.Mid,),
        c.line: (role.Midlight,),
    }
    for colour, roles in shades.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor(c.on_accent))
    faded = QColor(c.muted)
    faded.setAlpha(150)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
