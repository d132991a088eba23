"""Where a frozen Intervale starts."""

import os
import sys
from contextlib import suppress
from pathlib import Path


def prepare_environment() -> None:
    if sys.platform == "win32":
        # numba stamps its cache with this file. With two, each program would undo the other's kernels.
        sys.executable = str(Path(sys.executable).with_name("intervalew.exe"))
    elif sys.platform == "darwin":
        _leave_the_root_folder()
    else:
        _hide_own_libraries()


def _leave_the_root_folder() -> None:
    """Move to the home folder. Finder starts an application in /, where `save "results"` could not write."""
    with suppress(OSError):
        # Not Documents, because macOS would ask for permission to enter it.
        if not sys.argv[1:] and Path.cwd() == Path("/"):
            os.chdir(Path.home())


def _hide_own_libraries() -> None:
    """A browser opened from the help must not load them. This process has read its search path already."""
    os.environ.pop("QT_PLUGIN_PATH", None)
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
        os.environ["LD_LIBRARY_PATH"] = original
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # So a child Intervale sets the path again.


if __name__ == "__main__":
    prepare_environment()

    from app.cli import main

    sys.exit(main())
