"""What goes into the bundle, beyond what PyInstaller finds, and what stays out."""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from engine.data.month_names import LOCALES
from installer.bundle import ROOT
from resources import manual_files, manual_folder

Entry = tuple[str, str, str]  # PyInstaller's name in the bundle, source, and kind.

PACKAGES = ("app", "dialogs", "engine", "plots", "resources")
# The libraries can use these, and Intervale never asks them to. Python has its own hashes without OpenSSL.
EXCLUDED = [
    *("_hashlib", "_ssl", "ssl", "curses", "readline", "sqlite3", "tkinter", "pydoc_data"),
    *("pip", "pkg_resources", "setuptools", "_distutils_hack", "numpy.distutils"),
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool", "numba.pycc", "numba.tests"),
    *("pyqtgraph.examples", "pyqtgraph.opengl"),
    *("PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtUiTools"),
]

# pyqtgraph imports the two OpenGL modules whether or not it draws with them.
QT_LIBRARIES = {"Core", "DBus", "Gui", "OpenGL", "OpenGLWidgets", "Svg", "WaylandClient", "Widgets", "XcbQpa"}
QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(cocoa|offscreen|wayland(-generic)?|windows|xcb)\."
    r"|imageformats/(lib)?q(jpeg|svg|tiff)\."
    r"|iconengines/|styles/|wayland-decoration-client/"
    r"|platforminputcontexts/lib(compose|ibus)"
    r"|platformthemes/libqxdgdesktopportal"
    r"|wayland-shell-integration/libxdg-shell"
)
# Of a Linux system's own libraries, only those that a desktop may lack. An old copy of the others, such as
# libstdc++ or fontconfig, breaks a newer system's graphics drivers and fonts.
SYSTEM_LIBRARIES = re.compile(
    r"lib(python|bz2|expat|ffi|lzma|mpdec|uuid|xcb-(cursor|icccm|image|keysyms|render-util|util)\.)"
)


def own_modules() -> list[str]:
    """All of our modules, since commands, dialogs and the painter are imported by name."""
    return [_module_name(file) for file in _own_files() if file.suffix == ".py" and file.stem != "__main__"]


def own_data() -> list[tuple[str, str]]:
    """Each of our data files, with its folder in the bundle."""
    data = [file for file in _own_files() if file.suffix != ".py"]
    beside_code = [(str(file), file.parent.relative_to(ROOT).as_posix()) for file in data]
    manual = [
        (file, "resources/manual" / file.parent.relative_to(manual_folder())) for file in manual_files()
    ]
    return [*beside_code, *((str(file), folder.as_posix()) for file, folder in manual)]


def collection_modes() -> dict[str, str]:
    """The modules that keep their source: numba caches in our folder only a kernel whose file it can find."""
    sources = (file for file in _own_files() if file.suffix == ".py")
    kernels = [file for file in sources if re.search(r"^\s*@kernel\b", file.read_text("utf-8"), re.MULTILINE)]
    # python-docx reaches its templates through parts/.., so that folder has to exist.
    return {_module_name(file): "py" for file in kernels} | {"docx.parts": "pyz+py"}


def wanted(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if _is_wanted(*entry)]


def is_system_library(source: str) -> bool:
    return source.startswith(("/lib/", "/lib64/", "/usr/lib/", "/usr/lib64/")) and "/python3" not in source


def _is_wanted(name: str, source: str, kind: str) -> bool:
    # A link goes with the file that it points to.
    path = PurePosixPath((f"{name}/{source}" if kind == "SYMLINK" else name).replace("\\", "/"))
    if sys.platform == "linux" and kind == "BINARY" and is_system_library(source):
        return bool(SYSTEM_LIBRARIES.match(path.name))
    if "locale-data" in path.parts:  # Babel's, for a thousand locales. All of them inherit from root.
        return path.stem in (*LOCALES, "root")
    if "PySide6" not in path.parts:
        return True
    if "plugins" in path.parts:
        return bool(QT_PLUGINS.search(str(path)))
    libraries = set(re.findall(r"(?:^|/)(?:lib)?Qt6?([A-Z]\w+)", str(path)))
    return libraries <= QT_LIBRARIES and "translations" not in path.parts and path.name != "opengl32sw.dll"


def _own_files() -> Iterator[Path]:
    for package in PACKAGES:
        for file in sorted((ROOT / package).rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith("."):
                yield file


def _module_name(file: Path) -> str:
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
