"""The macOS application and its disk image, for the processor that builds them."""

import os
import platform
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine import VERSION
from installer.bundle import DIST, WORK, call, download
from installer.launcher import LaunchError, say, systems
from installer.macos.binaries import oldest_system

APPLICATION = DIST / "Intervale.app"
PROGRAM = APPLICATION / "Contents" / "MacOS" / "intervale"
IDENTIFIER = "org.intervale.Intervale"
PROJECT_TYPE = "org.intervale.project"
OTHER_DOCUMENTS = "csv do dta ods sas7bdat sav tsv xls xlsx xpt"
# numba runs code that it writes into memory, and the LGPL lets a user put in another build of Qt.
ENTITLEMENTS = Path(__file__).with_name("entitlements.plist")
NOTARY = {"--apple-id": "APPLE_ID", "--team-id": "APPLE_TEAM_ID", "--password": "APPLE_APP_PASSWORD"}


def identity() -> str | None:
    """The Developer ID certificate's name. With none, PyInstaller signs ad hoc, as Apple silicon requires."""
    return os.environ.get("MACOS_SIGNING_IDENTITY") or None


def check_tools() -> None:
    """Refuse half a set of credentials, which would end in a download that macOS refuses."""
    missing = [name for name in (*NOTARY.values(), "MACOS_SIGNING_IDENTITY") if not os.environ.get(name)]
    if missing and _notarises():
        raise LaunchError(f"Notarisation also needs {', '.join(missing)}.")


def properties(binaries: Iterable[Path]) -> dict[str, Any]:
    """What Info.plist holds beyond PyInstaller's own entries."""
    project = {"CFBundleTypeName": "Intervale project", "CFBundleTypeIconFile": "icon.icns"}
    others = {"CFBundleTypeName": "Data or do-file", "CFBundleTypeExtensions": OTHER_DOCUMENTS.split()}
    return {
        "CFBundleVersion": VERSION,
        "LSApplicationCategoryType": "public.app-category.medical",
        "LSMinimumSystemVersion": _minimum_system(binaries),
        "NSPrincipalClass": "NSApplication",
        "CFBundleDocumentTypes": [
            project
            | {"CFBundleTypeRole": "Editor", "LSHandlerRank": "Owner", "LSItemContentTypes": [PROJECT_TYPE]},
            # Offered under Open With and on the Dock, while Excel and Stata keep their files.
            others | {"CFBundleTypeRole": "Viewer", "LSHandlerRank": "Alternate"},
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": PROJECT_TYPE,
                "UTTypeDescription": "Intervale project",
                "UTTypeConformsTo": ["public.data", "public.content"],
                "UTTypeTagSpecification": {"public.filename-extension": ["intervale"]},
            }
        ],
    }


def _minimum_system(binaries: Iterable[Path]) -> str:
    needed = oldest_system(binaries, platform.machine())
    version = "{}.{}".format(*needed)
    if needed > systems.MACOS:
        say(f"This build needs macOS {version}, which is later than docs/installing.md says.")
    return version


def package() -> Path:
    call("codesign", "--verify", "--deep", "--strict", APPLICATION)
    if _notarises():
        # A ticket on the application itself lets its first start succeed with no network.
        call("ditto", "-c", "-k", "--keepParent", APPLICATION, WORK / "Intervale.zip")
        _notarise(WORK / "Intervale.zip", APPLICATION)
    image = download("macos-apple-silicon" if platform.machine() == "arm64" else "macos-intel", ".dmg")
    _make_image(image)
    if name := identity():
        call("codesign", "--sign", name, "--timestamp", image)
    if _notarises():
        _notarise(image, image)
    else:
        say("The application is not notarised, so macOS will ask users to allow it.")
    return image


def _make_image(image: Path) -> None:
    volume = WORK / "volume"
    volume.mkdir()
    call("ditto", APPLICATION, volume / APPLICATION.name)
    (volume / "Applications").symlink_to("/Applications")
    create = ["hdiutil", "create", "-volname", "Intervale", "-fs", "HFS+", "-format", "ULMO", "-ov"]
    # hdiutil fails with "Resource busy" while macOS scans the new files.
    for _ in range(2):
        with suppress(LaunchError):
            call(*create, "-srcfolder", volume, image)
            return
        time.sleep(15)
    call(*create, "-srcfolder", volume, image)


def _notarises() -> bool:
    return any(os.environ.get(name) for name in NOTARY.values())


def _notarise(upload: Path, stapled: Path) -> None:
    """Notarise the upload and staple its ticket.

    A refusal leaves no ticket, so stapling is what fails then.
    """
    account = [word for option, name in NOTARY.items() for word in (option, os.environ[name])]
    call("xcrun", "notarytool", "submit", upload, *account, "--wait")
    call("xcrun", "stapler", "staple", stapled)
