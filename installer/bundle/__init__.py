"""The frozen application, a folder that needs no Python: its contents, icons and licences, and its trial."""

import subprocess
from pathlib import Path

from engine import VERSION
from installer.launcher import LaunchError

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build" / "bundle"
DIST = ROOT / "dist"
FOLDER = DIST / "Intervale"
LICENCES = WORK / "licences"
# Named as python.exe and pythonw.exe are. Windows cannot tell Intervale.exe from intervale.exe.
CONSOLE, WINDOWED = "intervale.exe", "intervalew.exe"


def download(system: str, ending: str) -> Path:
    """The one file that a user fetches."""
    return DIST / f"Intervale-{VERSION}-{system}{ending}"


def call(*command: str | Path) -> None:
    # The message leaves out the arguments, which can hold a password.
    program = Path(command[0]).name
    try:
        status = subprocess.call(command, stdin=subprocess.DEVNULL)
    except FileNotFoundError:
        raise LaunchError(f"The build needs {program}, which was not found.") from None
    if status:
        raise LaunchError(f"{program} failed with status {status}. Its reason is above.")
