"""The times at which the baseline may jump.

They are numbered as nodes. Each stratum has an origin node, which never jumps, and then its times in order.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.numerics.sorting import sorted_with_order
from engine.numerics.tied_times import SAME_TIME


@dataclass(frozen=True)
class Grid:
    """Subject i is known to pass the nodes up to lower[i], and to fail at one in (lower[i], upper[i]].

    `starts` holds each stratum's origin, then the number of nodes. `last_time` and `last_after` place each
    stratum's infinite jump, which is no node; they are NaN if it has none.
    """

    times: Floats
    after: Floats
    starts: Ints
    lower: Ints
    upper: Ints
    exact: Mask
    last_time: Floats
    last_after: Floats
    resolution: float


def make_grid(left: Floats, right: Floats, strata: Ints, *, full: bool, infinite_jumps: bool) -> Grid:
    """With `infinite_jumps`, a subject whose interval holds an infinite jump becomes right-censored."""
    opens, closes = np.flatnonzero((left > 0) | (right == 0)), np.flatnonzero(np.isfinite(right))
    ends = np.concatenate((left[opens], right[closes]))
    # An upper end such as 1e99, written for "never", must not make all the real times one.
    resolution = SAME_TIME * float(np.minimum(ends, left.max() or ends.min()).mean()) if len(ends) else 0.0
    count = int(strata.max()) + 1
    times, stratum, rank = _distinct(ends, np.concatenate((strata[opens], strata[closes])), resolution)
    low, high = np.full(len(left), -1), np.full(len(left), -2)
    low[opens], high[closes] = rank[: len(opens)], rank[len(opens) :]
    exact = low == high

    is_left, is_right, is_exact = (_flags(len(times), at) for at in (low[opens], high[closes], low[exact]))
    first = np.diff(stratum, prepend=-1) != 0
    after = np.where(is_exact, times, np.where(first, 0.0, np.roll(times, 1)))
    chosen = (is_right & (first | np.roll(is_left, 1))) | is_exact | full
    last_time, last_after = np.full(count, np.nan), np.full(count, np.nan)
    if infinite_jumps:
        beyond = _beyond_every_left_end(is_left, stratum, count)
        earliest = np.flatnonzero(beyond & (first | ~np.roll(beyond, 1)))
        last_time[stratum[earliest]], last_after[stratum[earliest]] = times[earliest], after[earliest]
        chosen &= ~beyond
        closes = closes[~beyond[high[closes]]]

    node, chosen_at = np.cumsum(chosen) + stratum, np.flatnonzero(chosen)
    starts = np.concatenate(([0], np.cumsum(np.bincount(stratum[chosen_at], minlength=count) + 1)))
    lower = starts[strata]
    lower[opens] = node[low[opens]]
    upper = lower.copy()
    upper[closes] = node[high[closes]]
    node_times, node_after = np.zeros(starts[-1]), np.zeros(starts[-1])
    node_times[node[chosen_at]], node_after[node[chosen_at]] = times[chosen_at], after[chosen_at]
    return Grid(
        node_times, node_after, starts, lower - exact, upper, exact, last_time, last_after, resolution
    )


def origins(starts: Ints) -> Mask:
    return _flags(int(starts[-1]), starts[:-1])


@kernel
def node_at(times: Floats, starts: Ints, strata: Ints, wanted: Floats) -> Ints:
    """The last node of each stratum that is no later than the wanted time; the origin if there is none."""
    found = np.empty(len(wanted), np.int64)
    for i in range(len(wanted)):
        node, length = starts[strata[i]], starts[strata[i] + 1] - starts[strata[i]]
        while length > 1:
            half = length // 2
            node += half * (times[node + half] <= wanted[i])
            length -= half
        found[i] = node
    return found


def _distinct(ends: Floats, strata: Ints, resolution: float) -> tuple[Floats, Ints, Ints]:
    """The distinct times of each stratum, their strata, and the position of each end among them."""
    ordered, order = sorted_with_order(ends)
    new = np.diff(ordered, prepend=-np.inf) > resolution
    times = ordered[new]
    rank = np.empty(len(ends), np.int64)
    rank[order] = np.cumsum(new) - 1
    if not strata.any():
        return times, np.zeros(len(times), np.int64), rank
    keys, rank = np.unique(strata * len(times) + rank, return_inverse=True)
    return times[keys % len(times)], keys // len(times), rank


def _beyond_every_left_end(is_left: Mask, stratum: Ints, count: int) -> Mask:
    latest = np.full(count, -1)
    positions = np.flatnonzero(is_left)
    np.maximum.at(latest, stratum[positions], positions)
    return np.arange(len(is_left)) > latest[stratum]


def _flags(length: int, positions: Ints) -> Mask:
    flags = np.zeros(length, np.bool_)
    flags[positions] = True
    return flags
