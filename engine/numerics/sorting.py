"""Sorting many times together with their positions."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import kernel


def sorted_with_order(times: Floats) -> tuple[Floats, Ints]:
    """The times in rising order, and where each came from. Ties keep their order.

    sort is much quicker than argsort, so each position is stored in the last bits of its time. A second sort,
    which is quick on what is nearly in order, puts right the times that differed only in those bits.
    """
    last_bits = (1 << len(times).bit_length()) - 1
    order = (times + 0.0).view(np.int64)
    order &= ~last_bits
    order |= np.arange(len(times))
    order.sort()
    order &= last_bits
    ordered = times[order]
    if (ordered[1:] >= ordered[:-1]).all():
        return ordered, order
    repair = np.argsort(ordered, kind="stable")
    return ordered[repair], order[repair]


def visit_order(subject: Ints, time: Floats) -> Ints:
    """The order of the records by subject code and then time; many times quicker than lexsort."""
    steps = np.diff(subject)
    if ((steps > 0) | ((steps == 0) & (np.diff(time) >= 0))).all():
        return np.arange(len(subject))
    return _by_subject_and_time(subject, time, np.cumsum(np.bincount(subject)))


@kernel
def _by_subject_and_time(subject: Ints, time: Floats, stops: Ints) -> Ints:
    """A counting sort, then Shell's sort of each subject's records."""
    order, starts = np.empty(len(subject), np.int64), stops.copy()
    for row in range(len(subject) - 1, -1, -1):
        starts[subject[row]] -= 1
        order[starts[subject[row]]] = row
    for code in range(len(stops)):
        gap = stops[code] - starts[code]
        while gap > 1:
            gap = gap // 3 + 1
            for i in range(starts[code] + gap, stops[code]):
                row, j = order[i], i
                while j - gap >= starts[code] and time[order[j - gap]] > time[row]:
                    order[j] = order[j - gap]
                    j -= gap
                order[j] = row
    return order
