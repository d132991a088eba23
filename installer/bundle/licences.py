"""Gathers the licences of everything that is in the bundle."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

import resources
from installer.bundle.contents import Entry, is_system_library
from installer.launcher import LaunchError

NOTICE = re.compile(r"licen[cs]e|copying|notice|authors|sboms/", re.IGNORECASE)
QT_PACKAGES = ("pyside6_essentials", "shiboken6")  # Their wheels name the LGPL but leave out its text.

INTRODUCTION = """\
Other people's work in Intervale

Qt {qt} and Qt for Python (PySide6 and Shiboken6), copyright The Qt Company Ltd. and other contributors,
are used unchanged under the GNU Lesser General Public License, version 3. Its terms are in LGPL-3.txt,
which adds to GPL-3.txt. They are separate library files, in the folders PySide6 and shiboken6, and you
may replace them with your own builds. Their source is at https://download.qt.io/official_releases/qt/ and
https://download.qt.io/official_releases/QtForPython/. The code that Qt itself includes is credited at
https://doc.qt.io/qt-6/licenses-used-in-qt.html.

Three of the example data sets are under the GPL or the LGPL. example-data.md says which, and credits them.

Each of these has its licence in the folder of its name:

"""


def write_licences(folder: Path, entries: Sequence[Entry]) -> None:
    shutil.copytree(resources.FOLDER / "licences", folder)
    shutil.copyfile(resources.FOLDER / "examples" / "CREDITS.md", folder / "example-data.md")
    sources = {source for _, source, kind in entries if source and kind != "SYMLINK"}
    lines = [_copy_python(folder)]
    lines += [_copy_package(package, folder) for package in packages_holding(sources)]
    lines += [_copy_system_library(Path(source), folder) for source in sources if is_system_library(source)]
    listing = "".join(f"  {line}\n" for line in sorted(lines, key=str.casefold))
    text = INTRODUCTION.format(qt=metadata.version("PySide6_Essentials")) + listing
    (folder / "README.txt").write_text(text, encoding="utf-8")


def packages_holding(sources: set[str]) -> list[metadata.Distribution]:
    """The packages that these files belong to, and PyInstaller, whose loader starts the program."""
    paths = {Path(source) for source in sources}
    return [
        package
        for package in metadata.distributions()
        if package.name == "pyinstaller" or any(file.locate() in paths for file in package.files or ())
    ]


def _copy_package(package: metadata.Distribution, folder: Path) -> str:
    own = [file for file in package.files or () if file.parts[0].endswith(".dist-info")]
    notices = [file for file in own if NOTICE.search(file.as_posix())]
    if not notices and package.name.lower() not in QT_PACKAGES:
        raise LaunchError(f"{package.name} has no licence file, so it cannot be passed on in the bundle.")
    # The metadata holds the whole licence in some packages, and names the authors in all.
    for file in [*notices, *(file for file in own if file.name == "METADATA")]:
        _copy(Path(file.locate()), folder.joinpath(package.name, *file.parts[1:]))
    return f"{package.name} {package.version}"


def _copy_python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [file for place in places if (file := place / "LICENSE.txt").is_file()]
    if not found:
        raise LaunchError("This Python has no LICENSE.txt. Build with one from python.org.")
    _copy(found[0], folder / "Python" / "LICENSE.txt")
    return f"Python {platform.python_version()}"


def _copy_system_library(library: Path, folder: Path) -> str:
    if not shutil.which("dpkg-query"):
        raise LaunchError("Build on Debian or Ubuntu, where the system libraries' licences can be found.")
    search = ["dpkg-query", "--search", f"*/{library.resolve().parent.name}/{library.resolve().name}"]
    package = subprocess.check_output(search, encoding="utf-8").partition(":")[0]
    _copy(Path("/usr/share/doc", package, "copyright"), folder / library.name / "copyright")
    return library.name


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
