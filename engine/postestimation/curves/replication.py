"""Seeded repeats of a random computation, on all cores."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import in_parallel
from engine.base.monitor import SILENT, Monitor, NotEstimable, monitored_by
from engine.errors import Code, UserError

Value = TypeVar("Value")
MOST_FAILED = 0.2


@dataclass(frozen=True)
class Replication:
    count: int
    seed: int
    level: float
    monitor: Monitor = SILENT
    # For progress over several events: this is run number `place` of `runs`.
    place: int = 0
    runs: int = 1

    def run(self, work: Callable[[np.random.Generator], Value]) -> list[Value]:
        """The results of the repeats that could be fitted. Each has a generator of its own."""
        if _rank(self.count, self.level) < 1:
            least = int(np.ceil(200 / (100 - self.level) - 1 - 1e-9))
            raise UserError(f"{self.level:g}% limits need reps() of at least {least}.", field="reps")
        lock, done = threading.Lock(), self.place * self.count

        def one(number: int) -> Value | None:
            nonlocal done
            self.monitor.check()
            try:
                with monitored_by(self.monitor):
                    value = work(np.random.default_rng([self.seed, number]))
            except NotEstimable:
                value = None
            with lock:
                done += 1
                self.monitor.progress(done, self.runs * self.count)
            return value

        values = [value for value in in_parallel(one, range(self.count)) if value is not None]
        if len(values) < (1 - MOST_FAILED) * self.count:
            raise UserError(
                f"The model could be fitted in only {len(values):,} of {self.count:,} replications, too few "
                "for a band. The data are too sparse for it: merge rare groups, or leave covariates out.",
                Code.NOT_ESTIMABLE,
            )
        return values

    def limits(self, draws: Floats) -> tuple[Floats, Floats]:
        """Percentile limits along the first axis. They are order statistics, since draws may be infinite."""
        ordered, rank = np.sort(draws, axis=0), max(_rank(len(draws), self.level), 1)
        return ordered[rank - 1], ordered[-rank]


def joined_ranges(starts: Ints, sizes: Ints) -> Ints:
    """The positions of these ranges, one after another: the rows of some resampled units."""
    ends = np.cumsum(sizes)
    return np.repeat(starts - ends + sizes, sizes) + np.arange(ends[-1])


def _rank(count: int, level: float) -> int:
    return int((count + 1) * (100 - level) / 200 + 1e-9)
