"""Who is at risk at each failure time, and sums over those sets in both directions.

No sum is formed by subtraction. Relative hazards can differ by more digits than a double holds, so removing
late entrants from a running total could leave only rounding.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.numerics.products import parallel_if_long
from engine.numerics.wide import covariate_blocks

Array = TypeVar("Array", Floats, Ints)


@dataclass(frozen=True, eq=False)
class RiskSets:
    """Records are sorted by stratum and exit. Record i is at risk at the times first[i] to stop[i] - 1."""

    order: Ints  # The position in the input of each sorted record.
    first: Ints
    stop: Ints
    late: Mask  # Enters after its stratum's first failure time.
    failures: Ints  # The sorted records that fail.
    times: Floats  # The distinct failure times of one stratum after another.
    bounds: Ints  # Where each stratum starts in `times`, and where the last one ends.

    @staticmethod
    def of(entry: Floats, exit: Floats, failed: Mask, strata: Ints | None) -> "RiskSets":
        order = np.argsort(exit)
        sizes = np.array([len(exit)])
        if strata is not None:
            sizes = np.bincount(strata)
            # numpy sorts 16-bit keys by radix.
            keys = strata[order].astype(np.uint16 if len(sizes) <= 2**16 else np.int64)
            order = order[np.argsort(keys, kind="stable")]
        fails = failed[order]
        entries = entry[order] if entry.any() else entry
        first, stop, late, times, bounds = _index(entries, exit[order], fails, np.cumsum(sizes))
        return RiskSets(
            order=order,
            first=first,
            stop=stop,
            late=late,
            failures=np.flatnonzero(fails),
            times=times,
            bounds=bounds,
        )

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def failure_times(self) -> Ints:
        """For each failure, its place in `times`."""
        return self.stop[self.failures] - 1

    @cached_property
    def failure_starts(self) -> Ints:
        """Where each time starts in `failures`, and where the last one ends."""
        return np.r_[0, np.cumsum(np.bincount(self.failure_times, minlength=len(self)))]

    @cached_property
    def survivors(self) -> "RiskSets":
        """The same sets without those who fail at each time."""
        stop = self.stop.copy()
        stop[self.failures] -= 1
        return replace(self, stop=stop)

    def without_late_entry(self) -> "RiskSets":
        # A late record has passed one of its own stratum's times, so the one before its first is among them.
        stratum_starts = self.bounds[np.searchsorted(self.bounds, self.first - 1, side="right") - 1]
        return replace(
            self, first=np.where(self.late, stratum_starts, self.first), late=np.zeros_like(self.late)
        )

    @cached_property
    def late_records(self) -> Ints:
        return np.flatnonzero(self.late & (self.first < self.stop))

    @cached_property
    def _early_stop(self) -> Ints:
        """`stop`, but zero for a record that enters late or is never at risk."""
        return self.stop * ((self.first < self.stop) & ~self.late)

    def over_failures(self, values: Floats) -> Floats:
        """Sum values, which have one entry for each failure along the last axis, at each failure time."""
        if len(self) == len(self.failures):
            return values.copy()
        return np.add.reduceat(values, self.failure_starts[:-1], axis=-1)

    def sums(self, risk: Floats, columns: Floats) -> Floats:
        """At each time, the risk set's sum of `risk`, and then of `risk` times each row of `columns`."""
        sums = np.zeros((1 + len(columns), len(self)))

        def add(j: int) -> None:
            _sum_early(self._early_stop, self.bounds, risk, columns[j - 1] if j else risk[:0], sums[j])

        parallel_if_long(add, range(len(sums)), len(risk))
        if len(self.late_records):
            for part in covariate_blocks(*columns.shape):
                # Each block sums `risk` itself into its first row, so only the first block may keep that.
                own = sums[part.start : part.stop + 1]
                before = own[0].copy() if part.start else None
                _sum_late(self.first, self.stop, self.late_records, risk, columns[part], own)
                if before is not None:
                    own[0] = before
        return sums

    def exposure(self, per_time: Floats) -> Floats:
        """For each row of `per_time` and each record, the sum over the times at which it is at risk."""
        exposure = np.empty((len(per_time), len(self.order)))
        for part in covariate_blocks(*exposure.shape):
            _exposure_early(self._early_stop, self.bounds, per_time[part], exposure[part])
            if len(self.late_records):
                _exposure_late(self.first, self.stop, self.late_records, per_time[part], exposure[part])
        return exposure

    def unsorted(self, values: Array) -> Array:
        """Put values, along the last axis, back from the sorted order into that of the input."""
        restored = np.empty_like(values)
        restored[..., self.order] = values
        return restored


@kernel
def _index(entry: Floats, exit: Floats, failed: Mask, ends: Ints) -> tuple[Ints, Ints, Mask, Floats, Ints]:
    """The fields first, stop, late, times and bounds of RiskSets, from sorted records."""
    first, stop = np.empty(len(exit), np.int64), np.empty(len(exit), np.int64)
    late = np.zeros(len(exit), np.bool_)
    times, bounds = np.empty(failed.sum()), np.zeros(len(ends) + 1, np.int64)
    count = begin = 0
    for stratum, end in enumerate(ends):
        stratum_start = count
        for i in range(begin, end):
            if failed[i] and (count == stratum_start or times[count - 1] != exit[i]):
                times[count] = exit[i]
                count += 1
        passed = stratum_start
        for i in range(begin, end):
            while passed < count and times[passed] <= exit[i]:
                passed += 1
            first[i], stop[i] = stratum_start, passed
            if count > stratum_start and entry[i] >= times[stratum_start]:
                late[i] = True
                first[i] += np.searchsorted(times[stratum_start:passed], entry[i], side="right")
        bounds[stratum + 1], begin = count, end
    return first, stop, late, times[:count], bounds


@kernel
def _sum_early(stop: Ints, bounds: Ints, risk: Floats, column: Floats, sums: Floats) -> None:
    """Risk-set sums of risk times `column` over the records without late entry. No column means ones."""
    for i in range(len(risk)):
        if stop[i]:
            sums[stop[i] - 1] += risk[i] * column[i] if len(column) else risk[i]
    for stratum in range(len(bounds) - 1):
        total = 0.0
        for k in range(bounds[stratum + 1] - 1, bounds[stratum] - 1, -1):
            total += sums[k]
            sums[k] = total


@kernel
def _sum_late(first: Ints, stop: Ints, records: Ints, risk: Floats, columns: Floats, sums: Floats) -> None:
    """Add the late entrants to the sums, through a segment tree over the failure times."""
    width, size = sums.shape
    tree, own = np.zeros((2 * size, width)), np.empty(width)
    for i in records:
        own[0] = risk[i]
        for j in range(1, width):
            own[j] = risk[i] * columns[j - 1, i]
        low, high = first[i] + size, stop[i] + size
        while low < high:
            if low & 1:
                for j in range(width):
                    tree[low, j] += own[j]
            if high & 1:
                for j in range(width):
                    tree[high - 1, j] += own[j]
            low, high = (low + 1) >> 1, high >> 1
    for node in range(2, 2 * size):
        for j in range(width):
            tree[node, j] += tree[node >> 1, j]
    for k in range(size):
        for j in range(width):
            sums[j, k] += tree[size + k, j]


@kernel
def _exposure_early(stop: Ints, bounds: Ints, per_time: Floats, exposure: Floats) -> None:
    running = np.zeros(per_time.shape[1] + 1)
    for j in range(len(per_time)):
        for stratum in range(len(bounds) - 1):
            total = 0.0
            for k in range(bounds[stratum], bounds[stratum + 1]):
                total += per_time[j, k]
                running[k + 1] = total
        for i in range(len(stop)):
            exposure[j, i] = running[stop[i]]


@kernel
def _exposure_late(first: Ints, stop: Ints, records: Ints, per_time: Floats, exposure: Floats) -> None:
    size = per_time.shape[1]
    tree = np.empty(2 * size)
    for j in range(len(per_time)):
        for k in range(size):
            tree[size + k] = per_time[j, k]
        for node in range(size - 1, 0, -1):
            tree[node] = tree[2 * node] + tree[2 * node + 1]
        for i in records:
            low, high, total = first[i] + size, stop[i] + size, 0.0
            while low < high:
                total += tree[low] if low & 1 else 0.0
                total += tree[high - 1] if high & 1 else 0.0
                low, high = (low + 1) >> 1, high >> 1
            exposure[j, i] = total
