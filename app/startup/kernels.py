"""Fills numba's cache by running the examples. A child process does it, so that the window never stalls."""

import hashlib
import sys
from contextlib import chdir, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import numba

import engine.base.compiled  # Chooses the cache folder.
from engine.base.files import is_file
from engine.base.kernel_cache import KernelCache
from engine.data.readers import delimited
from engine.errors import UserError
from engine.output.figure import Figure
from engine.runtime.registry import all_commands
from engine.scripts import read_script
from engine.session import Session
from resources.examples import EXAMPLES


def prepare_kernels() -> int:
    """Compile every kernel, starting with those that a new user is likeliest to need."""
    first, *others = (read_script(example.script) for example in EXAMPLES.values())
    _run_to_compile(first)
    delimited.compile_kernels()
    for script in (*others, *("\n".join(command.spec.examples) for command in all_commands())):
        _run_to_compile(script)
        if KernelCache.has_failed_to_save:  # With no marker, the next start tries again.
            return 1
    with suppress(OSError):
        marker = _marker()
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()
    return 0


def _run_to_compile(script: str) -> None:
    """Run a script for its kernels. What fails here is compiled, or reported, when the user asks for it."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder), suppress(Exception):
        Session(painter=_paint_nothing).run(script)


def _paint_nothing(figure: Figure, kind: str, width: int | None) -> bytes:
    raise UserError("Painting has no kernels, and needs Qt.")


def kernels_are_prepared() -> bool:
    return is_file(_marker())


def cache_has_room() -> bool:
    """Whether the cache can be written to. If not, what a child process compiled would be thrown away."""
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        with TemporaryFile(dir=_folder()) as trial:
            trial.write(bytes(2**16))
    except OSError:
        return False
    return True


def _folder() -> Path:
    return Path(vars(numba.config)["CACHE_DIR"])


def _marker() -> Path:
    """The file that says that the kernels are prepared.

    Its name changes with whatever makes numba compile again.
    """
    sources = Path(engine.base.compiled.__file__).parents[1]
    files = [Path(sys.executable)] if getattr(sys, "frozen", False) else sources.rglob("*.py")
    newest = max((file.stat().st_mtime for file in files), default=0)
    stamp = f"{sources} {newest} {sys.version} {numba.__version__}".encode(errors="replace")
    return _folder() / f"prepared-{hashlib.sha256(stamp).hexdigest()[:16]}"
