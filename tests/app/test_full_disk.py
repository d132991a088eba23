"""What the application itself writes: its output, its settings and its compiled code."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from app import cli
from app.settings import Settings
from app.startup import kernels
from app.startup.kernel_process import KernelProcess
from engine.base.kernel_cache import KernelCache
from engine.session import Session


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="There is no device that is always full.")
@pytest.mark.parametrize("words", [["run", "-"], ["selftest"], ["--version"]])
def test_output_to_a_full_disk_ends_with_one_clear_line(words):
    variables = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONUNBUFFERED": ""}
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "app", *words],
            input="display 1",
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env=variables,
        )
    said = "The output could not be written: the disk is full. Intervale stopped there.\n"
    assert (done.returncode, done.stderr) == (1, said)


def test_settings_that_cannot_be_written_say_so_once_and_still_hold(qapp, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("INTERVALE_SETTINGS", str(tmp_path / "file" / "settings.ini"))
    settings, told = Settings(), []
    settings.told.connect(told.append)
    settings.put("theme", "dark")
    settings.put("theme", "light")
    assert (len(told), settings.get("theme", "")) == (1, "light")


def test_kernels_that_were_not_kept_do_not_count_as_prepared(monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(Session, "run", lambda *_: None)
    monkeypatch.setattr(KernelCache, "has_failed_to_save", True)
    assert cli.main([cli.PREPARE]) == 1
    assert not kernels.kernels_are_prepared()


def test_no_kernels_are_prepared_for_a_cache_that_cannot_be_made(qapp, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "file" / "cache"))
    preparation, running = KernelProcess(), []
    preparation.running_changed.connect(running.append)
    preparation.start_if_needed()
    preparation.stop()
    assert running == []
