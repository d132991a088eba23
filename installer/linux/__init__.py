"""The Linux archive: the frozen folder, and a script that puts it in the applications menu."""

import platform
import shutil
import tarfile
from pathlib import Path

from installer.bundle import FOLDER, LICENCES, download
from installer.launcher import LaunchError, linux
from resources import ICON_SVG

PROGRAM = FOLDER / "intervale"
HERE = Path(__file__).parent


def check_tools() -> None:
    """Require Qt's X11 libraries, which PyInstaller copies from this system and only warns of if missing."""
    if not linux.provide_qt_libraries(window=True, variables={"DISPLAY": "any"}):
        raise LaunchError("The bundle cannot be built without them.")


def package() -> Path:
    shutil.copytree(LICENCES, FOLDER / "licences")
    add_desktop_files(FOLDER)
    archive = download(f"linux-{platform.machine()}", ".tar.gz")
    with tarfile.open(archive, "w:gz", compresslevel=6) as tar:
        tar.add(FOLDER, FOLDER.name, filter=_without_owner)
    return archive


def add_desktop_files(folder: Path) -> None:
    (folder / "desktop").mkdir()
    for file in (HERE / "intervale.desktop", HERE / "intervale.xml"):
        shutil.copyfile(file, folder / "desktop" / file.name)
    shutil.copyfile(ICON_SVG, folder / "desktop" / "intervale.svg")
    shutil.copyfile(HERE / "install.sh", folder / "install.sh").chmod(0o755)


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member
