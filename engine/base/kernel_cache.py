"""numba's cache of compiled kernels, made safe: whatever is wrong with it costs only a compilation."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def with_cache(kernel: Any) -> Any:
    """Give a kernel our cache. numba's `cache=True` raises on import when no folder can be written to."""
    with suppress(Exception):
        kernel._cache = KernelCache(kernel.py_func)
    return kernel


class KernelCache(FunctionCache):
    has_failed_to_save = False  # True once any kernel has, in this process.

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Plain numba cannot read these files, so they have names of their own.
        name = f"{self._impl.filename_base}c"
        self._cache_file = _CheckedFiles(self.cache_path, name, self._impl.locator.get_source_stamp())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            KernelCache.has_failed_to_save = True


class _CheckedFiles(IndexDataCacheFile):
    """Each file ends in a checksum, since damaged machine code would load, and crash or give wrong numbers.

    Each data file also says what it holds. The index is written first and with no lock, so after a failed
    write, or when two processes compile at once, it can point to the code of an older source or other types.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._identity(key), data))

    def load(self, key: Any) -> Any:
        identity, data = super().load(key) or (None, None)
        return data if identity == self._identity(key) else None

    def _identity(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key

    def _load_index(self) -> Any:
        with suppress(Exception):
            if _checksum_matches(self._index_path):
                return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _checksum_matches(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[BytesIO]:
        content = BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def _checksum_matches(path: str) -> bool:
    content = Path(path).read_bytes()
    return hashlib.sha256(content[:-_CHECKSUM_BYTES]).digest() == content[-_CHECKSUM_BYTES:]
