"""Files that ship with the application: its icon, examples and manual."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent
ICON_SVG = FOLDER / "icon.svg"
ICON_PNG = FOLDER / "icon.png"
# These pages of docs/ are no part of the manual. pyproject.toml keeps them out of the wheel.
DEVELOPER_PAGES = ("architecture.md", "benchmarks.md", "building.md", "file-format.md")


def manual_folder() -> Path:
    """Where the manual's pages are: inside this package once installed, in docs/ in a checkout."""
    installed = FOLDER / "manual"
    return installed if installed.is_dir() else FOLDER.parent / "docs"


def manual_files() -> list[Path]:
    """The manual's pages and pictures."""
    files = (file for file in sorted(manual_folder().rglob("*")) if file.is_file())
    return [file for file in files if file.name not in DEVELOPER_PAGES and not file.name.startswith(".")]
