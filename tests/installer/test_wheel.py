import subprocess
import sys
import zipfile

import pytest

from engine import VERSION
from installer.launcher.tasks import ROOT
from resources import manual_files


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    found = {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}
    return {path for path in found if "__pycache__" not in path.parts and not path.name.startswith(".")}


@pytest.mark.parametrize("package", ["app", "dialogs", "engine", "plots", "resources"])
def test_every_file_of_a_package_is_shipped(unpacked, package):
    assert files_in(ROOT / package) <= files_in(unpacked / package)


def test_the_installed_copy_finds_its_own_manual(unpacked):
    code = (
        "import resources; print(resources.manual_folder() == resources.Path('resources/manual').resolve())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=unpacked, text=True).strip() == "True"
    assert files_in(unpacked / "resources/manual") == {
        file.relative_to(ROOT / "docs") for file in manual_files()
    }


def test_the_command_is_declared(unpacked):
    entry_points = unpacked / f"intervale-{VERSION}.dist-info/entry_points.txt"
    assert "intervale = app.cli:main" in entry_points.read_text(encoding="utf-8")
