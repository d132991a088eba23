from contextlib import contextmanager

import pytest

from engine.base.files import atomic_write


@pytest.fixture
def rewrite():
    """Save b"new" over a file, and give the scratch file's status while it was being written."""

    def save(path):
        with atomic_write(path, replace=True) as scratch:
            scratch.write_bytes(b"new")
            return scratch.stat()

    return save


@pytest.fixture
def old(tmp_path):
    (tmp_path / "patients.dta").write_bytes(b"old")
    return tmp_path / "patients.dta"


@pytest.fixture
def room():
    """Within `with room(100):` the system really refuses to let any file grow past 100 bytes."""
    resource = pytest.importorskip("resource")

    @contextmanager
    def limited(size):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited
