"""Writing do-files and reports, and reading an example's commentary."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from engine import VERSION
from engine.base.files import atomic_write
from engine.language.scanning import quote
from engine.language.script import commands_in

DO_FILES = {".do": "Do-file"}


def quoted(path: Path) -> str:
    """A path for a command line, with forward slashes, which every system reads."""
    return quote(path.absolute().as_posix())


def write_text(path: Path, text: str, *, replace: bool = True) -> None:
    with atomic_write(path, replace=replace) as scratch:
        scratch.write_text(text, encoding="utf-8")


def history_as_script(history: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in (f"* Written by Intervale {VERSION}.", *history))


def commented_commands(script: str) -> Iterator[tuple[str, str]]:
    """Each command, after the * comments that lead up to it, joined as a paragraph."""
    lines = script.splitlines()
    previous = 0
    for number, command in commands_in(script):
        comments = [line[1:].strip() for line in lines[previous : number - 1] if line.startswith("*")]
        yield " ".join(comments), command
        previous = number
