"""The times at which the baseline may jump.

They are numbered as nodes. Each stratum has an origin node, which never jumps, and then its times in order.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.numerics.sorting import sorted_with_order
from engine.numerics.tied_times import interval_resolution


@dataclass(frozen=True)
class Grid:
    """Subject i is event-free at the nodes up to lower[i], and fails at one in (lower[i], upper[i]].

    A jump at node k lies somewhere in (after[k], times[k]]. `starts` holds each stratum's origin, then the
    number of nodes. `last_time` and `last_after` place each stratum's infinite jump, which is no node; they
    are NaN if it has none.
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
    """The nodes: every distinct end if `full`, and otherwise the ends of Turnbull's innermost intervals.

    With `infinite_jumps`, a subject whose interval holds an infinite jump becomes right-censored.
    """
    has_left, has_right = np.flatnonzero((left > 0) | (right == 0)), np.flatnonzero(np.isfinite(right))
    ends = np.concatenate((left[has_left], right[has_right]))
    resolution = interval_resolution(ends, left)
    count = int(strata.max()) + 1
    times, stratum, rank = _distinct_times(
        ends, np.concatenate((strata[has_left], strata[has_right])), resolution
    )
    # The rank of each end. A missing end gets a rank that equals no other.
    low, high = np.full(len(left), -1), np.full(len(left), -2)
    low[has_left], high[has_right] = rank[: len(has_left)], rank[len(has_left) :]
    exact = low == high

    is_left, is_right, is_exact = (
        _mask(len(times), at) for at in (low[has_left], high[has_right], low[exact])
    )
    first = np.diff(stratum, prepend=-1) != 0
    after = np.where(is_exact, times, np.where(first, 0.0, np.roll(times, 1)))
    chosen = (is_right & (first | np.roll(is_left, 1))) | is_exact | full
    last_time, last_after = np.full(count, np.nan), np.full(count, np.nan)
    if infinite_jumps:
        beyond = _beyond_every_left_end(is_left, stratum, count)
        earliest = np.flatnonzero(beyond & (first | ~np.roll(beyond, 1)))
        last_time[stratum[earliest]], last_after[stratum[earliest]] = times[earliest], after[earliest]
        chosen &= ~beyond
        has_right = has_right[~beyond[high[has_right]]]

    node, chosen_at = np.cumsum(chosen) + stratum, np.flatnonzero(chosen)
    starts = np.concatenate(([0], np.cumsum(np.bincount(stratum[chosen_at], minlength=count) + 1)))
    lower = starts[strata]
    lower[has_left] = node[low[has_left]]
    upper = lower.copy()
    upper[has_right] = node[high[has_right]]
    node_times, node_after = np.zeros(starts[-1]), np.zeros(starts[-1])
    node_times[node[chosen_at]], node_after[node[chosen_at]] = times[chosen_at], after[chosen_at]
    return Grid(
        times=node_times,
        after=node_after,
        starts=starts,
        lower=lower - exact,
        upper=upper,
        exact=exact,
        last_time=last_time,
        last_after=last_after,
        resolution=resolution,
    )


def origins(starts: Ints) -> Mask:
    return _mask(int(starts[-1]), starts[:-1])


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


def _distinct_times(ends: Floats, strata: Ints, resolution: float) -> tuple[Floats, Ints, Ints]:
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


def _mask(length: int, positions: Ints) -> Mask:
    flags = np.zeros(length, np.bool_)
    flags[positions] = True
    return flags
