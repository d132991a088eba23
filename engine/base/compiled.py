"""Compiled kernels, and the thread pool that runs them."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

from engine import VERSION
from engine.base.kernel_cache import with_cache

Function = TypeVar("Function", bound=Callable[..., object])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# An installed or frozen application cannot write beside its source.
if not os.environ.get("NUMBA_CACHE_DIR"):
    os.environ["NUMBA_CACHE_DIR"] = str(user_cache_path("Intervale", appauthor=False) / VERSION / "kernels")
    numba.config.reload_config()

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_worker = threading.local()
_pools: dict[int, ThreadPoolExecutor] = {}


def kernel(function: Function) -> Function:
    """Compile a function on first use, release the GIL in it, and cache it for the user.

    The cache notices edits to the kernel's own file only, so a kernel calls no kernel of another file.
    """
    return cast(Function, with_cache(numba.njit(**_OPTIONS)(function)))


def borrowing_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so can do without counting references to those that it is given.

    The counting is atomic, and dominates a loop that hands an array to another function at every turn.
    """
    options: dict[str, Any] = {**_OPTIONS, "_nrt": False}
    return cast(Function, with_cache(numba.njit(**options)(function)))


def thread_count() -> int:
    chosen = os.environ.get("INTERVALE_THREADS", "")
    return max(1, int(chosen)) if chosen.isdigit() else os.cpu_count() or 1


def chunks(length: int, size: int) -> list[tuple[int, int]]:
    """Start and stop of fixed pieces. Summed in order, they give one result on any number of cores."""
    return [(start, min(start + size, length)) for start in range(0, length, size)]


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Apply `work` to each item on the pool, keeping their order."""
    items = list(items)
    threads = thread_count()
    # A worker that waited for the pool could deadlock it, so nested work runs in place.
    if threads == 1 or len(items) < 2 or getattr(_worker, "in_pool", False):
        return [work(item) for item in items]
    if threads not in _pools:
        _pools[threads] = ThreadPoolExecutor(
            threads, initializer=setattr, initargs=(_worker, "in_pool", True)
        )
    return list(_pools[threads].map(work, items))
