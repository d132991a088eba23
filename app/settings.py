"""What the application remembers for its user. INTERVALE_SETTINGS names another file to keep it in."""

import os
from pathlib import Path
from typing import Any

from platformdirs import user_config_path, user_documents_path
from PySide6.QtCore import QObject, QSettings, Signal

MOST_RECENT = 10


class Settings(QObject):
    recent_changed = Signal()
    told = Signal(str)  # Once, if they cannot be written.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        usual = user_config_path("Intervale", appauthor=False) / "settings.ini"
        self.file = Path(os.environ.get("INTERVALE_SETTINGS") or usual)
        self._store = QSettings(str(self.file), QSettings.Format.IniFormat, self)
        self._has_told = False

    def get(self, key: str, default: Any) -> Any:
        """The stored value, or the default if there is none or it is of the wrong type."""
        value = self._store.value(key, default)
        return value if isinstance(value, type(default)) else default

    def put(self, key: str, value: object) -> None:
        self._store.setValue(key, value)
        self._store.sync()
        if self._store.status() == QSettings.Status.AccessError and not self._has_told:
            self._has_told = True
            self.told.emit(
                f"Your settings and recent files cannot be kept in {self.file}: its disk is full, or it is "
                "read-only. They last until Intervale closes."
            )

    @property
    def recent(self) -> list[Path]:
        """The recent files, latest first.

        They are not looked for: an absent network drive would stall the start.
        """
        return [Path(name) for name in self.get("recent", "").split("\n") if name]

    def set_recent(self, paths: list[Path]) -> None:
        self.put("recent", "\n".join(map(str, list(dict.fromkeys(paths))[:MOST_RECENT])))
        self.recent_changed.emit()

    def add_recent(self, path: Path) -> None:
        self.set_recent([path.absolute(), *self.recent])

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        if last := self.get("folder", ""):
            return Path(last)
        return user_documents_path() if user_documents_path().is_dir() else Path.home()

    @folder.setter
    def folder(self, path: Path) -> None:
        self.put("folder", str(path))
