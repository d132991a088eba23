"""The questions that stop everything until they are answered."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from app.settings import Settings
from app.widgets.basic import message_box

Role = QMessageBox.ButtonRole


def file_to_open(parent: QWidget, settings: Settings, title: str, kinds: Mapping[str, str]) -> Path | None:
    everything = f"Files that can be opened ({' '.join(f'*{suffix}' for suffix in kinds)})"
    filters = [*([everything] if len(kinds) > 1 else []), *_filters(kinds), "All files (*)"]
    name, _ = QFileDialog.getOpenFileName(parent, title, str(settings.folder), ";;".join(filters))
    if not name:
        return None
    settings.folder = Path(name).parent
    return Path(name)


def file_to_write(
    parent: QWidget,
    settings: Settings,
    title: str,
    stem: str,
    kinds: Mapping[str, str],
    folder: Path | None = None,
) -> Path | None:
    """Ask for a file with a suffix of `kinds`. The user has agreed to replace it if it exists."""
    filters = _filters(kinds)
    start = (folder or settings.folder) / f"{stem}{next(iter(kinds))}"
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    settings.folder = path.parent
    if path.suffix.lower() in kinds:
        return path
    path = Path(name + list(kinds)[filters.index(chosen) if chosen in filters else 0])
    agreed = not path.exists() or choice(parent, f"{path.name} exists already.", "", "Replace it")
    return path if agreed else None


def copy_to_write(
    parent: QWidget, settings: Settings, original: Path, kinds: Mapping[str, str]
) -> Path | None:
    stems = (f"{original.stem} copy{f' {number}' if number > 1 else ''}" for number in count(1))
    stem = next(free for free in stems if not original.with_stem(free).exists())
    return file_to_write(parent, settings, "Save a copy", stem, kinds, original.parent)


def changed_elsewhere(path: Path) -> str:
    return f"Another window or program has changed {path.name} since you opened or saved it."


def changed_or_moved(path: Path) -> str:
    return f"Another window or program has changed or moved {path.name}."


def copy_or_replace(parent: QWidget, trouble: str) -> str:
    """Ask about a file that others changed: "accept" for a copy, "discard" to replace it, "" for Cancel."""
    more = "Save yours as a copy to keep both. If you replace the file, the other work may be lost."
    return choice(parent, trouble, more, "Save a copy…", "Replace it")


def choice(parent: QWidget, text: str, more: str, accept: str, discard: str = "") -> str:
    """Ask a question. Returns "accept", "discard", or "" for Cancel."""
    box = message_box(parent, text, more)
    answers = {box.addButton(accept, Role.AcceptRole): "accept"}
    box.setDefaultButton(next(iter(answers)))
    if discard:
        answers[box.addButton(discard, Role.DestructiveRole)] = "discard"
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    box.deleteLater()
    return next((answer for button, answer in answers.items() if button is box.clickedButton()), "")


def _filters(kinds: Mapping[str, str]) -> list[str]:
    return [f"{description} (*{suffix})" for suffix, description in kinds.items()]
