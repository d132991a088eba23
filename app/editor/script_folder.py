"""Lets a do-file find the data that lie beside it."""

from contextlib import suppress
from pathlib import Path

from app.running.scripts import quoted
from app.running.workbench import Workbench
from dialogs.lines import without_quiet_prefixes
from engine.base.files import is_file
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.language.fields import File
from engine.language.script import commands_in
from engine.language.syntax import split_command
from engine.runtime.registry import find_command
from engine.scripts import read_script


def work_in(bench: Workbench, folder: Path) -> None:
    """Change folder by a command, so that it waits its turn, shows in Results and is kept in History."""
    if not _is_working_folder(folder):
        bench.submit(f"cd {quoted(folder)}")


def follow_script(bench: Workbench, script: Path) -> None:
    """Work in the script's folder, but only if it cannot run from this one: one that can may be meant to."""
    with suppress(UserError):
        name = first_file_read(read_script(script))
        if name and not is_file(name) and is_file(script.parent / name):
            work_in(bench, script.parent)


def first_file_read(script: str) -> Path | None:
    """The first file that the script reads. None if it first changes folder, or writes that file itself."""
    written = set()
    for _, line in commands_in(script):
        with suppress(UserError):  # Such as a line that means nothing until its macros are in.
            command, rest = find_command(without_quiet_prefixes(line))
            if command.spec.name == "cd":
                return None
            for field in command.spec.arguments:
                if isinstance(field, File) and (text := split_command(command.spec, rest).get(field.name)):
                    name = field.parse(str(text), Dataset.of([]))
                    if field.mode == "read":
                        return None if name in written else name
                    written.add(name)
    return None


def _is_working_folder(folder: Path) -> bool:
    try:
        return folder.samefile(".")
    except OSError:
        return False
