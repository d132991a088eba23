"""Whatever is wrong with the cache of compiled kernels costs only a compilation."""

import importlib.util
import struct
import sys

import pytest
from numba.core import caching

from engine.base import compiled
from engine.base.kernel_cache import KernelCache

SOURCE = "@kernel\ndef scaled(x):\n    return x * {}\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load the kernel afresh, as a new process would."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(KernelCache, "has_failed_to_save", False)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "trial.py").write_text(SOURCE.format(1234.5))

    def load():
        spec = importlib.util.spec_from_file_location("trial", tmp_path / "trial.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "trial", module)
        module.kernel = compiled.kernel
        spec.loader.exec_module(module)
        return module.scaled

    return load


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "garbage": lambda content: content[::-1],
    "another constant": lambda content: content.replace(struct.pack("d", 1234.5), struct.pack("d", 1234.0)),
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_healed(start, tmp_path, suffix, damage):
    start()(2.0)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert start()(2.0) == 2469
    healed = start()
    assert (healed(2.0), healed.stats.cache_hits.total()) == (2469, 1)


def test_a_full_disk_costs_only_the_cache(start, room, tmp_path):
    with room(0):
        assert start()(2.0) == 2469
    assert KernelCache.has_failed_to_save
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_kernel_runs_where_no_cache_folder_can_be_made(start, monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert start()(2.0) == 2469


def test_the_code_of_an_older_source_is_not_run_after_a_failed_write(start, room, tmp_path):
    start()(2.0)
    (index,) = tmp_path.rglob("*.nbi")
    (tmp_path / "trial.py").write_text(SOURCE.format(10.0))
    with room(index.stat().st_size + 100):  # The new index fits, and the new code does not.
        assert start()(2.0) == 20
    assert start()(2.0) == 20


def test_the_code_for_other_types_is_not_run_after_a_race(start, tmp_path):
    """Two processes that compile at once both choose the first data file."""
    start()(2j)
    (index,) = tmp_path.rglob("*.nbi")
    of_the_slower_process = index.read_bytes()
    index.unlink()
    start()(2.0)
    index.write_bytes(of_the_slower_process)
    assert start()(2j) == 2469j
