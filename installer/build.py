"""Builds the download for the system that it runs on. `python run.py build` runs this."""

import os
import shutil
import sys
from pathlib import Path

from installer import linux, macos, windows
from installer.bundle import DIST, WORK, call, trial
from installer.launcher import LaunchError, say


def build() -> Path:
    system = {"win32": windows, "darwin": macos}.get(sys.platform, linux)
    system.check_tools()
    from installer.bundle import icons  # It loads Qt, whose system libraries have just been checked.

    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    icons.write_icons(WORK)
    # By default PyInstaller only warns when it cannot sign an application.
    os.environ["PYINSTALLER_STRICT_BUNDLE_CODESIGN_ERROR"] = "1"
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={WORK}"]
    say("Freezing the application. This takes a few minutes.")
    call(sys.executable, "-m", "PyInstaller", *options, Path(__file__).with_name("intervale.spec"))
    say("Trying it.")
    with trial.in_scratch_folder(system.PROGRAM) as copy:
        trial.try_console(copy)
    say("Packing it.")
    return system.package()


if __name__ == "__main__":
    try:
        file = build()
    except LaunchError as error:
        sys.exit(str(error))
    say(f"Built {file} ({file.stat().st_size / 2**20:.0f} MB).")
