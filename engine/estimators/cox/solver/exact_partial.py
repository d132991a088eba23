"""The exact partial likelihood: the chance of the tied set among all sets of its size from those at risk."""

import math

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import kernel
from engine.base.monitor import Monitor
from engine.estimators.cox.solver.layout import Layout
from engine.estimators.cox.solver.likelihood import CoxDerivatives, Likelihood

WORK_BETWEEN_CHECKS = 20_000_000


def exact_partial(layout: Layout, b: Floats, monitor: Monitor) -> CoxDerivatives:
    sets, deaths = layout.sets, layout.deaths.astype(np.int64)
    # A time with one failure has Breslow's term.
    untied = Likelihood(layout, b, deaths=(deaths == 1).astype(np.float64))
    base = untied.derivatives()
    log_likelihood, gradient, information = base.log_likelihood, base.gradient, base.information
    magnitude = base.magnitude.copy()
    linear = layout.linear(b) - untied.risk.shift
    early = np.flatnonzero(~sets.late & (sets.first < sets.stop))
    early_stops, late = sets.stop[early], sets.late_records
    for begin, end in zip(sets.bounds[:-1], sets.bounds[1:], strict=True):
        tied = begin + np.flatnonzero(deaths[begin:end] > 1)
        if not len(tied):
            continue
        # Going back in time the set of early entrants only grows, so one recursion serves all times.
        growing = _Subsets.empty(int(deaths[tied].max()), len(b))
        added = np.searchsorted(early_stops, end, side="right")
        for time in tied[::-1]:
            reached = np.searchsorted(early_stops, time, side="right")
            growing.add(early[reached:added], linear, layout.columns, monitor)
            added, count = reached, deaths[time]
            subsets = growing.up_to(count)
            subsets.add(
                late[(sets.first[late] <= time) & (time < sets.stop[late])], linear, layout.columns, monitor
            )
            log_likelihood -= subsets.log_total[count]
            gradient -= subsets.mean[count]
            information += subsets.covariance[count]
            magnitude += np.diag(subsets.covariance[count]) + subsets.mean[count] ** 2 / count
    return CoxDerivatives(
        log_likelihood=float(log_likelihood), gradient=gradient, information=information, magnitude=magnitude
    )


class _Subsets:
    """The subsets of each size, weighted by their product of relative hazards.

    It holds the log of their total weight, and the mean and covariance of a subset's summed covariates.
    None of these can overflow.
    """

    def __init__(self, log_total: Floats, mean: Floats, covariance: Floats) -> None:
        self.log_total, self.mean, self.covariance = log_total, mean, covariance

    @staticmethod
    def empty(largest: int, width: int) -> "_Subsets":
        log_total = np.r_[0.0, np.full(largest, -np.inf)]
        return _Subsets(log_total, np.zeros((largest + 1, width)), np.zeros((largest + 1, width, width)))

    def up_to(self, size: int) -> "_Subsets":
        return _Subsets(*(part[: size + 1].copy() for part in (self.log_total, self.mean, self.covariance)))

    def add(self, records: Ints, linear: Floats, columns: Floats, monitor: Monitor) -> None:
        batch = 1 + WORK_BETWEEN_CHECKS // (self.covariance.size + 10 * len(self.log_total))
        for start in range(0, len(records), batch):
            monitor.check()
            _add(records[start : start + batch], linear, columns, self.log_total, self.mean, self.covariance)


@kernel
def _add(
    records: Ints, linear: Floats, columns: Floats, log_total: Floats, mean: Floats, covariance: Floats
) -> None:
    """The subsets of each size become a mixture of those without the record and those with it."""
    width = len(columns)
    gap = np.empty(width)
    for i in records:
        for size in range(len(log_total) - 1, 0, -1):
            log_with = log_total[size - 1] + linear[i]
            if log_with == -np.inf:
                continue
            odds = math.exp(-abs(log_with - log_total[size]))
            larger, smaller = 1 / (1 + odds), odds / (1 + odds)
            share, rest = (larger, smaller) if log_with > log_total[size] else (smaller, larger)
            log_total[size] = max(log_with, log_total[size]) + math.log1p(odds)
            for j in range(width):
                gap[j] = mean[size - 1, j] + columns[j, i] - mean[size, j]
                mean[size, j] += share * gap[j]
            for j in range(width):
                for k in range(width):
                    with_it = covariance[size - 1, j, k] + rest * gap[j] * gap[k]
                    covariance[size, j, k] = rest * covariance[size, j, k] + share * with_it
