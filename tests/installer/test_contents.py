import ast
import importlib
import os
import shutil
import struct
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from PySide6.QtGui import QImage

from dialogs import GENERATED, HAND_BUILT
from engine.data import month_names
from engine.runtime.registry import all_commands
from installer.bundle import ROOT, contents, entry, icons, licences
from installer.launcher import LaunchError
from resources import DEVELOPER_PAGES


def test_modules_that_are_imported_by_name_are_bundled():
    commands = {command.run.__module__ for command in all_commands()}
    dialogs = {name.partition(":")[0] for name in (GENERATED, *HAND_BUILT.values())}
    assert commands | dialogs | {"plots.export"} <= set(contents.own_modules())


def test_the_manual_examples_and_theme_are_bundled():
    folders = {folder for _, folder in contents.own_data()}
    assert {"resources", "resources/manual", "resources/examples", "resources/theme"} <= folders


def test_the_developers_pages_are_not_bundled():
    bundled = {f"{folder}/{Path(file).name}" for file, folder in contents.own_data()}
    assert {"resources/manual/installing.md", "resources/manual/methods/cox.md"} <= bundled
    assert not bundled & {f"resources/manual/{page}" for page in DEVELOPER_PAGES}


def test_every_kernel_keeps_its_source():
    from numba.core.dispatcher import Dispatcher

    names = [name for name in contents.own_modules() if name.startswith("engine.")]
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    homes = {value.py_func.__module__ for value in values if isinstance(value, Dispatcher)}
    assert homes and homes == {name for name, mode in contents.collection_modes().items() if mode == "py"}


def test_the_application_imports_nothing_that_is_left_out():
    imported = set()
    for file in (file for package in contents.PACKAGES for file in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {f"{start}{alias.name}." for alias in node.names}
    assert not {name for name in imported if name.startswith(tuple(f"{n}." for n in contents.EXCLUDED))}
    qt = {name.split(".")[1].removeprefix("Qt") for name in imported if name.startswith("PySide6.Qt")}
    assert "Widgets" in qt and qt <= contents.QT_LIBRARIES


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        (r"PySide6\Qt6Widgets.dll", True),
        (r"PySide6\QtSvg.pyd", True),
        (r"PySide6\Qt6Network.dll", False),
        (r"PySide6\opengl32sw.dll", False),
        (r"PySide6\plugins\platforms\qwindows.dll", True),
        (r"PySide6\plugins\imageformats\qpdf.dll", False),
        (r"PySide6\translations\qtbase_de.qm", False),
        ("PySide6/Qt/lib/QtGui.framework/Versions/A/QtGui", True),
        ("PySide6/Qt/lib/QtQuick.framework/Versions/A/Resources/Info.plist", False),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("PySide6/Qt/plugins/platforms/libqoffscreen.so", True),
        ("PySide6/Qt/plugins/platforms/libqvnc.so", False),
        ("PySide6/Qt/lib/libicudata.so.73", True),
        ("pyqtgraph/Qt/QtCore/__init__.pyi", True),
    ],
)
def test_unused_parts_of_qt_are_left_out_with_their_links(name, kept):
    entries = [(name, "source", "BINARY"), ("link", name, "SYMLINK")]
    assert contents.wanted(entries) == (entries if kept else [])


def test_the_locales_that_are_kept_give_every_name_of_a_month(tmp_path):
    source = Path(importlib.import_module("babel").__file__).parent
    files = [file for file in source.rglob("*") if file.is_file() and "__pycache__" not in file.parts]
    entries = [(file.relative_to(source.parent).as_posix(), str(file), "DATA") for file in files]
    for name, file, _ in contents.wanted(entries):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, tmp_path / name)
    assert len(list(tmp_path.glob("babel/locale-data/*.dat"))) == len(month_names.LOCALES) + 1
    script = "from engine.data.month_names import _months; print(ascii(_months()))"
    variables = os.environ | {"PYTHONPATH": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=variables, text=True)
    assert printed.strip() == ascii(month_names._months())


def test_libraries_that_every_linux_desktop_has_are_left_out(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    names = ["libstdc++.so.6", "libfontconfig.so.1", "libxcb-cursor.so.0", "libffi.so.8"]
    entries = [(name, f"/lib/x86_64-linux-gnu/{name}", "BINARY") for name in names]
    assert contents.wanted(entries) == entries[2:]


def test_the_icons_hold_a_drawing_at_each_size(tmp_path, qapp):
    icons.write_icons(tmp_path)
    ico, icns = ((tmp_path / name).read_bytes() for name in ("icon.ico", "icon.icns"))
    for place, size in enumerate(icons.ICO_SIZES):
        length, start = struct.unpack_from("<2I", ico, 14 + 16 * place)
        image = QImage.fromData(ico[start : start + length])
        assert (image.width(), image.pixelColor(size // 2, size // 2).alpha()) == (size, 255)
    assert struct.unpack_from(">4sI", icns) == (b"icns", len(icns))
    assert QImage(str(tmp_path / "icon.ico")).width() in icons.ICO_SIZES
    assert QImage(str(tmp_path / "icon.icns")).width() in icons.ICNS_SIZES.values()


def test_what_is_bundled_has_its_licence(tmp_path, monkeypatch):
    monkeypatch.setattr(licences, "_copy_python", lambda folder: "Python")  # Debian's keeps it elsewhere.
    modules = [importlib.import_module(name) for name in ("lark", "PySide6.QtCore")]
    licences.write_licences(tmp_path / "all", [(m.__name__, m.__file__, "PYMODULE") for m in modules])
    texts = {file.relative_to(tmp_path / "all").as_posix(): file for file in tmp_path.rglob("*.*")}
    listing = texts["README.txt"].read_text(encoding="utf-8")
    assert f"lark {metadata.version('lark')}" in listing and "numpy" not in listing
    assert "Permission is hereby granted" in next(tmp_path.rglob("lark/**/LICENSE")).read_text("utf-8")
    assert {"GPL-3.txt", "LGPL-3.txt", "LGPL-2.1.txt", "example-data.md"} <= set(texts)


def test_a_package_with_no_licence_stops_the_build(tmp_path):
    about = tmp_path / "bare-1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: bare\nVersion: 1\n", encoding="utf-8")
    (about / "RECORD").write_text("bare-1.dist-info/METADATA,,\n", encoding="utf-8")
    with pytest.raises(LaunchError, match="bare has no licence"):
        licences._copy_package(metadata.PathDistribution(about), tmp_path)


def test_other_programs_get_the_users_own_library_path(monkeypatch):
    variables = {"LD_LIBRARY_PATH": "/bundle:/mine", "LD_LIBRARY_PATH_ORIG": "/mine", "QT_PLUGIN_PATH": "/b"}
    monkeypatch.setattr(os, "environ", variables)
    monkeypatch.setattr(sys, "platform", "linux")
    entry.prepare_environment()
    assert variables == {"LD_LIBRARY_PATH": "/mine", "PYINSTALLER_RESET_ENVIRONMENT": "1"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no root folder.")
@pytest.mark.parametrize(("arguments", "moves"), [([], True), (["run", "a.do"], False)])
def test_a_start_from_finder_works_in_the_home_folder(monkeypatch, tmp_path, arguments, moves):
    monkeypatch.chdir("/")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(sys, "argv", ["intervale", *arguments])
    entry.prepare_environment()
    assert tmp_path.samefile(".") == moves
