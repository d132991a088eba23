"""The Windows installer, which NSIS compiles from intervale.nsi."""

import os
import shutil
import subprocess
from pathlib import Path, PureWindowsPath

from engine import VERSION
from installer.bundle import CONSOLE, FOLDER, LICENCES, WINDOWED, WORK, call, download
from installer.launcher import LaunchError, say, systems

PROGRAM = FOLDER / CONSOLE
SCRIPT = Path(__file__).with_name("intervale.nsi")
TIMESTAMP_SERVER = "http://timestamp.digicert.com"
# Azure Artifact Signing keeps the key. Its certificates last three days, so the timestamp is what keeps a
# signature valid.
SERVICE = {"WINDOWS_SIGNING_DLIB": "/dlib", "WINDOWS_SIGNING_METADATA": "/dmdf"}
SERVICE_TIMESTAMP_SERVER = "http://timestamp.acs.microsoft.com"


def check_tools() -> None:
    _makensis()
    signing_command()


def version_resource(name: str) -> object:
    """What Explorer and the Task Manager show about a program."""
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {"ProductName": "Intervale", "FileDescription": "Intervale", "OriginalFilename": name}
    texts |= {"ProductVersion": VERSION, "FileVersion": VERSION}
    table = info.StringTable("040904B0", [info.StringStruct(*item) for item in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 0x04B0])])
    fixed = info.FixedFileInfo(filevers=numbers, prodvers=numbers)
    return info.VSVersionInfo(fixed, [info.StringFileInfo([table]), language])


def package() -> Path:
    shutil.copytree(LICENCES, FOLDER / "licences")
    if signing := signing_command():
        call(*signing, PROGRAM, FOLDER / WINDOWED)
    else:
        say("The installer is not signed, so Windows will warn users about it.")
    setup = download("windows-setup", ".exe")
    compile_installer(FOLDER, WORK, setup)
    return setup


def compile_installer(folder: Path, work: Path, setup: Path, version: str = VERSION) -> None:
    """Run NSIS; `work` holds the icons.

    The settings go in a file, where no path needs a command line's quoting.
    """
    settings = {"VERSION": version, "BUNDLE": folder, "PICTURES": work, "SETUP": setup}
    settings |= {"WINDOWS_BUILD": systems.WINDOWS_BUILD, "WINDOWS_NAME": systems.WINDOWS_NAME}
    if signing := signing_command():
        # cmd.exe drops the outer quotation marks of a line that starts with one, unless `call` comes first.
        settings["SIGN"] = ("call " if os.name == "nt" else "") + subprocess.list2cmdline(signing)
    lines = [f"!define {name} `{value}`" for name, value in settings.items()]
    lines += ["!macro DeleteOwnFiles", *deletions(folder), "!macroend", f"!include `{SCRIPT}`", ""]
    (work / "setup.nsi").write_text("\n".join(lines), encoding="utf-8-sig")
    call(_makensis(), "-V2", "-WX", work / "setup.nsi")


def deletions(folder: Path) -> list[str]:
    """The uninstaller's lines.

    They name each file, and remove only empty folders, so that what a user saved among them stays.
    """
    lines = []
    for path in sorted(folder.rglob("*"), reverse=True):
        name = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    return lines


def signing_command() -> list[str]:
    """The command that signs the files named after it. Empty if no credentials are given."""
    if any(map(os.environ.get, SERVICE)):
        key = [word for name, option in SERVICE.items() for word in (option, _file_named_by(name))]
        timestamps = SERVICE_TIMESTAMP_SERVER
    elif thumbprint := os.environ.get("WINDOWS_CERTIFICATE_THUMBPRINT"):
        key, timestamps = ["/sha1", thumbprint], TIMESTAMP_SERVER
    else:
        return []
    tool = _find("signtool", "Windows Kits/10/bin/*/x64/signtool.exe", "the Windows SDK")
    return [tool, "sign", *key, "/fd", "SHA256", "/tr", timestamps, "/td", "SHA256"]


def _file_named_by(variable: str) -> str:
    """The full path that an environment variable holds, since NSIS signs from another folder."""
    file = Path(os.environ.get(variable, ""))
    if not file.is_file():
        raise LaunchError(f"To sign through a service, {variable} must name a file. See docs/building.md.")
    return str(file.absolute())


def _makensis() -> str:
    return _find("makensis", "NSIS/makensis.exe", "NSIS 3.08 or later (winget install NSIS.NSIS)")


def _find(name: str, usual_place: str, source: str) -> str:
    """A tool's path. Neither tool's installer puts it on the PATH."""
    installed = sorted(Path(os.environ.get("PROGRAMFILES(X86)", "C:/Program Files (x86)")).glob(usual_place))
    if found := shutil.which(name) or (installed and installed[-1]):
        return str(found)
    raise LaunchError(f"The build needs {name}. Install {source}.")
