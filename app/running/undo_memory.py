"""How much memory a step of undo keeps alive: an estimate, since it is made while the window waits."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from types import FunctionType, ModuleType

import numpy as np

from engine.data.dataset import Dataset
from engine.output.result import Entry
from engine.runtime.state import State

SAMPLE = 128  # Of the items of a longer sequence, only so many are looked at.
DEEPEST = 12


def bytes_held(
    old: State, old_results: Sequence[Entry], new: State, new_results: Sequence[Entry] | None = None
) -> int:
    """The size of the data, models and results that `old` has and `new` has not."""
    kept = _contents(new)
    seen = {id(thing) for thing in kept}
    gone = [thing for thing in _contents(old) if id(thing) not in seen]
    if gone:
        seen |= {id(_owner(array)) for data in kept if isinstance(data, Dataset) for array in _arrays(data)}
    size = sum(_size(thing, seen) for thing in gone)
    if new_results is not None and old_results != new_results[: len(old_results)]:
        staying = set(new_results)
        size += _size([entry for entry in old_results if entry not in staying], seen)
    return round(size)


def _contents(state: State) -> list[object]:
    """All that a state holds, with its frames, stored models and the like one by one."""
    things: list[object] = []
    for field in fields(state):
        value = getattr(state, field.name)
        things += (
            value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else [value]
        )
    return things


def _size(thing: object, seen: set[int], depth: int = 0) -> float:
    """The bytes of an object and all that it holds. Each object counts once."""
    thing = _owner(thing) if isinstance(thing, np.ndarray) else thing
    if id(thing) in seen or depth > DEEPEST or isinstance(thing, type | FunctionType | ModuleType):
        return 0
    seen.add(id(thing))
    if isinstance(thing, np.ndarray):
        return thing.nbytes + (_text_size(thing) if thing.dtype == object else 0)
    if isinstance(thing, Dataset):
        return sum(_size(array, seen) for array in _arrays(thing))
    if isinstance(thing, tuple | list):
        parts = thing
    else:
        parts = list((thing if isinstance(thing, Mapping) else getattr(thing, "__dict__", {})).values())
    sample = parts[:: len(parts) // SAMPLE + 1]
    inside = sum(_size(part, seen, depth + 1) for part in sample)
    return sys.getsizeof(thing) + inside * len(parts) / max(len(sample), 1)


def _text_size(texts: np.ndarray) -> float:
    """The bytes of an array's strings.

    An edited or sorted column shares its strings with the old one, so each row bears only its share.
    """
    flat = texts.flat
    places = np.random.default_rng(0).integers(texts.size, size=SAMPLE) if texts.size > SAMPLE else None
    sample = range(texts.size) if places is None else places.tolist()
    shares = sum(sys.getsizeof(flat[i]) / max(sys.getrefcount(flat[i]) - 1, 1) for i in sample)
    return shares * texts.size / max(len(sample), 1)


def _arrays(data: Dataset) -> Iterable[np.ndarray]:
    return (data.row_ids, *(column.values for column in data.columns))


def _owner(array: np.ndarray) -> np.ndarray:
    """The array that owns the memory, since a view keeps the whole of it alive."""
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array
