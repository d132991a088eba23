"""_t0 and _t as the analyses read them, with times that are equal but for rounding made equal."""

from weakref import WeakKeyDictionary

import numpy as np

from engine.base.arrays import Floats
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.numerics.tied_times import tied

# By the column _t; the column _t0 is kept to see that it is still the same.
_cache: WeakKeyDictionary[Column, tuple[Column, Floats, Floats]] = WeakKeyDictionary()


def entries_and_exits(data: Dataset) -> tuple[Floats, Floats]:
    """_t0 and _t for every row. Ties are found over all rows, so every subsample has the same times."""
    cached = _cache.get(data["_t"])
    if cached is None or cached[0] is not data["_t0"]:
        cached = _cache[data["_t"]] = (data["_t0"], *_tied(data.numbers("_t0"), data.numbers("_t")))
    return cached[1], cached[2]


def _tied(entry: Floats, exit: Floats) -> tuple[Floats, Floats]:
    late, used = entry > 0, exit > 0
    given = np.concatenate((entry[late], exit[used]))
    if (merged := tied(given)) is given:
        return entry, exit
    new_entry, new_exit = entry.copy(), exit.copy()
    new_entry[late], new_exit[used] = np.split(merged, [int(late.sum())])
    # A record shorter than the rounding keeps its own times, or its event would be lost.
    vanishing = new_entry >= new_exit
    new_entry[vanishing], new_exit[vanishing] = entry[vanishing], exit[vanishing]
    return new_entry, new_exit
