import os
import subprocess
import sys
from pathlib import Path

import pytest

from engine.base.files import ABANDONED_AFTER, atomic_write
from engine.errors import UserError

KILLED = """
import os, sys, pathlib
from engine.base.files import atomic_write
writes = [atomic_write(pathlib.Path(name), replace=True) for name in sys.argv[1:]]
scratches = [write.__enter__() for write in writes]
print(*(scratch.name for scratch in scratches), flush=True)
os._exit(0)
"""


def test_a_save_removes_what_killed_saves_of_that_file_left(tmp_path):
    targets = [tmp_path / name for name in ("a.dta", "a.dta", "b.dta")]
    command = [sys.executable, "-c", KILLED, *targets]
    old, recent, other = subprocess.check_output(command, cwd=Path(__file__).parents[3], text=True).split()
    for name in (old, other):
        then = (tmp_path / name).stat().st_mtime - ABANDONED_AFTER - 1
        os.utime(tmp_path / name, (then, then))
    with atomic_write(targets[0], replace=True) as scratch:
        scratch.write_bytes(b"new")
    assert {path.name for path in tmp_path.iterdir()} == {"a.dta", recent, other}


def test_a_read_only_folder_is_named_as_the_cause(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError

    monkeypatch.setattr(Path, "touch", refuse)  # Permissions do not bind an administrator.
    with pytest.raises(UserError, match="folder is read-only"), atomic_write(tmp_path / "a", replace=False):
        pass
