"""`python -m engine.help [FOLDER]` writes the command reference, by default into docs/."""

import re
import sys
from pathlib import Path

from engine.help.pages import command_page, functions_page, index_page, page_title, specs_by_menu
from engine.language.spec import Command

NOTICE = "<!-- Generated from the commands' specs by `python -m engine.help`. Edit those, not this. -->\n"
# A command goes into the first chapter that is named in its menu path.
CHAPTERS = {
    "Survival analysis": "Survival analysis",
    "Postestimation": "Postestimation",
    "Statistics": "Summaries",
    "Graphics": "Graphs",
    "Data": "Data",
    "File": "Files",
}


def reference_pages() -> dict[str, str]:
    """The text of each page of the reference, by its file's name."""
    pages = {"commands.md": index_page(_link, "functions.md"), "functions.md": functions_page()}
    for spec in (spec for specs in specs_by_menu().values() for spec in specs):
        heading = f"# Commands: {_chapter(spec).lower()}\n\nThe [index](commands.md) lists all commands.\n"
        pages[_file(spec)] = f"{pages.get(_file(spec), heading)}\n{command_page(spec, depth=2)}"
    return {name: NOTICE + page for name, page in pages.items()}


def write_reference(folder: Path) -> None:
    for name, page in reference_pages().items():
        (folder / name).write_text(page, encoding="utf-8", newline="\n")


def _chapter(spec: Command) -> str:
    return next((chapter for menu, chapter in CHAPTERS.items() if menu in spec.menu), "Scripts")


def _file(spec: Command) -> str:
    return f"commands-{_chapter(spec).split()[0].lower()}.md"


def _link(spec: Command) -> str:
    anchor = re.sub(r"[^\w\- ]", "", page_title(spec).lower()).replace(" ", "-")
    return f"{_file(spec)}#{anchor}"


if __name__ == "__main__":
    write_reference(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "docs")
