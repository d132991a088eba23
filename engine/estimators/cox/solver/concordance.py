"""How well a linear predictor orders the failure times."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import chunks, in_parallel, kernel
from engine.base.monitor import SILENT, Monitor

PAIRS_IN_A_CHUNK = 4_000_000
SHARP = 8.5  # Beyond so many bandwidths the normal distribution function is 0 or 1 to rounding.


@dataclass(frozen=True)
class Pairs:
    usable: int
    concordant: int
    tied: int

    @property
    def c(self) -> float:
        return (self.concordant + self.tied / 2) / self.usable if self.usable else math.nan


def harrell(times: Floats, failed: Mask, linear: Floats, strata: Ints) -> Pairs:
    """Counts pairs within strata in n log n steps."""
    ranks = np.unique(linear, return_inverse=True)[1]
    order = np.argsort(-times)
    if strata.any():
        order = order[np.argsort(strata[order], kind="stable")]
    return Pairs(*_count_pairs(times[order], failed[order], ranks[order], np.cumsum(np.bincount(strata))))


def gonen_heller(linear: Floats, monitor: Monitor = SILENT) -> float:
    values, counts = np.unique(linear, return_counts=True)
    totals = _over_pairs(values, counts, 0.0, monitor)[0]
    return float(counts @ totals / (len(linear) * (len(linear) - 1.0)))


def smoothed_gonen_heller(
    linear: Floats, x: Floats, covariance: Floats, monitor: Monitor = SILENT
) -> tuple[float, float]:
    """The smooth estimate and its standard error: a U-statistic's variance, and that due to b."""
    n = len(linear)
    values, places, counts = np.unique(linear, return_inverse=True, return_counts=True)
    bandwidth = 0.5 * float(linear.std(ddof=1)) * n ** (-1 / 3)
    totals, squares, slopes = _over_pairs(values, counts, bandwidth, monitor)
    pairs = n * (n - 1.0)
    k = float(counts @ totals / pairs)
    sharing = (totals - (n - 1) * k) ** 2 - (squares - 2 * k * totals + (n - 1) * k**2)
    gradient = 2 * slopes[places] @ (x - x.mean(axis=0)) / pairs
    variance = 4 * (counts @ sharing) / pairs**2 + gradient @ covariance @ gradient
    return k, math.sqrt(variance) if variance >= 0 else math.nan


def _over_pairs(values: Floats, counts: Ints, bandwidth: float, monitor: Monitor) -> Floats:
    """For each distinct value, sums over the other subjects of the pair's chance, its square and slope."""
    weights = counts.astype(np.float64)
    # Clipping keeps the ratio of two relative hazards finite.
    risk = np.exp(np.clip(values - values[len(values) // 2], -340, 340))
    pieces = chunks(len(values), 1 + PAIRS_IN_A_CHUNK // len(values))

    def work(place: int) -> Floats:
        monitor.progress(place + 1, len(pieces))
        return _pair_sums(values, risk, weights, bandwidth, *pieces[place])

    return np.hstack(in_parallel(work, range(len(pieces))))


@kernel
def _pair_sums(
    values: Floats, risk: Floats, counts: Floats, bandwidth: float, begin: int, end: int
) -> Floats:
    sums = np.empty((3, end - begin))
    for i in range(begin, end):
        total, squares, slopes = -0.5, -0.25, 0.0  # Takes out the subject's pair with itself.
        for j in range(len(values)):
            higher = risk[i] / (risk[i] + risk[j])
            gap, slope_of_higher = values[i] - values[j], higher * (1 - higher)
            if abs(gap) < SHARP * bandwidth:
                sign = math.erf(gap / bandwidth / math.sqrt(2))
                density = math.exp(-((gap / bandwidth) ** 2) / 2) / (bandwidth * math.sqrt(2 * math.pi))
            else:
                sign, density = np.sign(gap), 0.0
            chance = 0.5 + sign * (higher - 0.5)
            total += counts[j] * chance
            squares += counts[j] * chance * chance
            slopes += counts[j] * (sign * slope_of_higher + density * (2 * higher - 1))
        sums[0, i - begin], sums[1, i - begin], sums[2, i - begin] = total, squares, slopes
    return sums


@kernel
def _add_to_tree(tree: NDArray[np.int32], rank: int, change: int) -> None:
    place = rank + 1
    while place < len(tree):
        tree[place] += change
        place += place & -place


@kernel
def _count_pairs(times: Floats, failed: Mask, ranks: Ints, ends: Ints) -> tuple[int, int, int]:
    """Goes back in time, with the ranks of those who lasted longer in a Fenwick tree."""
    tree, equal = np.zeros(ranks.max() + 2, np.int32), np.zeros(ranks.max() + 1, np.int32)
    usable = concordant = tied = begin = 0
    for end in ends:
        start, longer = begin, 0
        while start < end:
            stop = start
            while stop < end and times[stop] == times[start]:
                stop += 1
            # One who is censored at a time outlasts those who fail at it; they do not outlast each other.
            for adding_failures in (False, True):
                for i in range(start, stop):
                    if failed[i] == adding_failures:
                        _add_to_tree(tree, ranks[i], 1)
                        equal[ranks[i]] += 1
                        longer += 1
                for i in range(start, stop):
                    if failed[i] and not adding_failures:
                        usable, tied, place = usable + longer, tied + equal[ranks[i]], ranks[i]
                        while place > 0:
                            concordant += tree[place]
                            place -= place & -place
            start = stop
        for i in range(begin, end if end < len(times) else begin):
            _add_to_tree(tree, ranks[i], -1)
            equal[ranks[i]] = 0
        begin = end
    return usable, concordant, tied
