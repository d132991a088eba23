# PyInstaller runs this file, and supplies Analysis, PYZ, EXE, COLLECT and BUNDLE.
import sys
from pathlib import Path

from engine import VERSION
from installer import macos, windows
from installer.bundle import CONSOLE, FOLDER, LICENCES, ROOT, WINDOWED, WORK, contents, licences

found = Analysis(
    [ROOT / "installer" / "bundle" / "entry.py"],
    pathex=[str(ROOT)],
    hiddenimports=contents.own_modules(),
    excludes=contents.EXCLUDED,
    datas=contents.own_data(),
    module_collection_mode=contents.collection_modes(),
)
files = contents.wanted(found.binaries + found.datas)
licences.write_licences(LICENCES, found.pure + files)
modules = PYZ(found.pure)


def program(name, **options):
    return EXE(modules, found.scripts, name=name, exclude_binaries=True, upx=False, **options)


if sys.platform == "win32":
    programs = [
        program(name, console=console, icon=str(WORK / "icon.ico"), version=windows.version_resource(name))
        for name, console in ((CONSOLE, True), (WINDOWED, False))
    ]
elif sys.platform == "darwin":
    # Qt receives Finder's documents itself, so PyInstaller must not turn them into arguments.
    signing = {"codesign_identity": macos.identity(), "entitlements_file": str(macos.ENTITLEMENTS)}
    programs = [program("intervale", console=False, argv_emulation=False, **signing)]
    files += Tree(str(LICENCES), prefix="licences")  # Nothing can be added once it is signed.
else:
    programs = [program("intervale")]

folder = COLLECT(*programs, files, name=FOLDER.name, upx=False)

if sys.platform == "darwin":
    binaries = [Path(source) for _, source, kind in folder.toc if kind in ("BINARY", "EXECUTABLE", "EXTENSION")]
    BUNDLE(
        folder,
        name=macos.APPLICATION.name,
        icon=str(WORK / "icon.icns"),
        bundle_identifier=macos.IDENTIFIER,
        version=VERSION,
        info_plist=macos.properties(binaries),
    )
