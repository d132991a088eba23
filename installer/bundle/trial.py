"""Tries an installed copy: `python -m installer.bundle.trial PROGRAM`, with the console program's path.

It needs a display, and only Python's standard library. It leaves the user's settings and cache alone.
"""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from engine import VERSION
from installer.bundle import WINDOWED
from installer.launcher import LaunchError, say

LONGEST_WAIT = 1200  # Seconds.
EXPORTS = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF", "tif": b"II*"}


class Copy:
    """An installed Intervale, run in `folder` with no Python within its reach."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder, self.cache = program, folder, folder / "kernels"
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self.variables.pop("LD_LIBRARY_PATH", None)
        self.variables |= {"PATH": str(folder), "NUMBA_CACHE_DIR": str(self.cache)}
        self.variables["INTERVALE_SETTINGS"] = str(folder / "settings.ini")

    def run(self, *arguments: str) -> str:
        command = [str(self.program), *arguments]
        done = subprocess.run(
            command, cwd=self.folder, env=self.variables, capture_output=True, timeout=LONGEST_WAIT
        )
        log = (done.stdout + done.stderr).decode("utf-8", "replace")
        require(done.returncode == 0, f"{log}\nintervale {' '.join(arguments)} failed.")
        return log

    def open_window(self) -> subprocess.Popen[bytes]:
        program = self.program.with_name(WINDOWED) if sys.platform == "win32" else self.program
        return subprocess.Popen([program], cwd=self.folder, env=self.variables)

    def is_prepared(self) -> bool:
        return any(self.cache.glob("prepared-*"))

    def kernels(self) -> dict[Path, int]:
        return {file: file.stat().st_mtime_ns for file in self.cache.rglob("*.nbc")}


@contextmanager
def in_scratch_folder(program: Path) -> Iterator[Copy]:
    with TemporaryDirectory(prefix="Études cliniques ", ignore_cleanup_errors=True) as scratch:
        yield Copy(program.absolute(), Path(scratch))


def try_copy(copy: Copy) -> None:
    _try_window(copy)
    compiled = copy.kernels()
    require(bool(compiled), "No kernel was cached.")
    say(f"The window opened, and cached {len(compiled)} kernels.")
    try_console(copy)
    require(compiled.items() <= copy.kernels().items(), "The window's kernels were compiled again.")
    say("The installed copy works.")


def try_console(copy: Copy) -> None:
    """The part that needs no display."""
    require(copy.run("--version").strip() == f"Intervale {VERSION}", "This is another version.")
    say(copy.run("selftest").strip().splitlines()[-1])
    _try_script(copy)


def _try_window(copy: Copy) -> None:
    """Check that the window opens, which shows by its starting to prepare the kernels."""
    window, deadline = copy.open_window(), time.monotonic() + LONGEST_WAIT
    try:
        while not copy.is_prepared():
            require(window.poll() is None, f"The window closed, with status {window.returncode}.")
            require(time.monotonic() < deadline, "The window never prepared its kernels.")
            time.sleep(0.5)
    finally:
        window.kill()
        window.wait()


def _try_script(copy: Copy) -> None:
    shutil.copyfile(Path(__file__).with_suffix(".do"), copy.folder / "première analyse.do")
    shutil.copyfile(Path(__file__).with_suffix(".sav"), copy.folder / "âges.sav")
    require("données.csv" in copy.run("run", "première analyse.do"), "The log lost its accents.")
    for kind, start in EXPORTS.items():
        require((copy.folder / f"courbe é.{kind}").read_bytes().startswith(start), f"The {kind} is wrong.")


def require(condition: bool, problem: str) -> None:
    if not condition:
        raise LaunchError(problem)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    try:
        with in_scratch_folder(Path(sys.argv[1])) as installed:
            try_copy(installed)
    except LaunchError as error:
        sys.exit(str(error))
