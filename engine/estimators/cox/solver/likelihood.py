"""The partial likelihood under Breslow's and Efron's methods, with its derivatives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import kernel
from engine.base.monitor import SILENT, Monitor
from engine.estimators.cox.solver.layout import Layout
from engine.estimators.cox.solver.relative_risk import relative_risk
from engine.numerics.newton import Derivatives
from engine.numerics.products import dot, gram
from engine.numerics.wide import by_covariates, covariate_blocks


@dataclass(frozen=True, eq=False)
class CoxDerivatives(Derivatives):
    magnitude: Floats  # The diagonal of the information before means are removed: the scale of its rounding.


class Likelihood:
    """The model at one value of b.

    The likelihood has a term for each failure time, or under Efron's method for each failure. A term's set is
    the risk set, less a share of those who fail at that time.
    """

    def __init__(
        self,
        layout: Layout,
        b: Floats,
        extra: Floats | None = None,
        monitor: Monitor = SILENT,
        deaths: Floats | None = None,
    ) -> None:
        """`extra` adds to the log relative hazards. `deaths` replaces the weight of each time's term."""
        self.layout = layout
        self.risk = relative_risk(layout, b, extra, monitor)
        self._shares = layout.efron_shares
        self.counts = layout.deaths if deaths is None else deaths
        self._g = layout.g
        if self._shares is not None:
            self.counts, self._g = layout.failure_weights, layout.g_at_failures
        totals = self.totals(layout.columns)
        self.size, self.means = totals[0], totals[1:]
        self.means /= self.size
        self.means[layout.fixed :] *= self._g
        self.hazard = self.counts / self.size

    @cached_property
    def log_likelihood(self) -> float:
        return dot(self.layout.failure_weights, self.risk.log_at_failures) - dot(
            self.counts, np.log(self.size)
        )

    def totals(self, columns: Floats) -> Floats:
        """For each term, its set's sum of the relative hazards, and then of those times each column."""
        sums, sets = self.risk.sums(columns), self.layout.sets
        if self._shares is None:
            return sums
        totals = np.empty((len(sums), len(sets.failures)))
        for part in covariate_blocks(*totals.shape):
            _efron_totals(
                sums,
                sets.failures,
                sets.failure_starts,
                self._failure_risk,
                self._shares,
                columns,
                part.start,
                part.stop,
                totals,
            )
        return totals

    def accumulated(self, per_term: Floats) -> Floats:
        """For each record, the sum over the terms of `per_term` times its relative hazard in their sets."""
        exposure, sets = self.risk.exposure(self.by_time(per_term)), self.layout.sets
        if self._shares is not None:
            gone = self.by_time(per_term * self._shares)
            for row, own in zip(exposure, gone, strict=True):
                row[sets.failures] -= own[sets.failure_times] * self._failure_risk
        return exposure

    def by_time(self, per_term: Floats) -> Floats:
        return per_term if self._shares is None else self.layout.sets.over_failures(per_term)

    @cached_property
    def expected(self) -> Floats:
        """Each record's expected number of failures; with tvc(), also weighted by g and by its square."""
        powers = [self.hazard * self._g**power for power in (1, 2)] if self.layout.varies else []
        return self.accumulated(np.array([self.hazard, *powers]))

    def compensators(self) -> Floats:
        """For each covariate and record, what its time at risk takes from its score."""
        layout = self.layout
        powers = (np.arange(len(layout.columns)) >= layout.fixed).astype(np.int64)

        def of(part: slice) -> Floats:
            own = layout.columns[part] * self.expected[powers[part]]
            return own - self.accumulated(self.means[part] * self.hazard)

        return by_covariates(of, *layout.columns.shape)

    def derivatives(self) -> CoxDerivatives:
        layout = self.layout
        x, z = layout.columns[: layout.fixed], layout.columns[layout.fixed :]
        expected = layout.weighted(self.expected)
        squares = gram(x, expected[0], x)
        if layout.varies:
            cross = gram(x, expected[1], z)
            squares = np.block([[squares, cross], [cross.T, gram(z, expected[2], z)]])
        return CoxDerivatives(
            log_likelihood=self.log_likelihood,
            gradient=layout.observed - np.einsum("jk,k->j", self.means, self.counts),
            information=squares - gram(self.means, self.counts, self.means),
            magnitude=np.diag(squares),
        )

    @cached_property
    def _failure_risk(self) -> Floats:
        return np.exp(self.risk.log_at_failures)


@kernel
def _efron_totals(
    sums: Floats,
    failures: Ints,
    starts: Ints,
    risk: Floats,
    shares: Floats,
    columns: Floats,
    first: int,
    stop: int,
    totals: Floats,
) -> None:
    for j in range(first, stop):
        for time in range(len(starts) - 1):
            failing = 0.0
            for i in range(starts[time], starts[time + 1]):
                failing += risk[i] * columns[j - 1, failures[i]] if j else risk[i]
            for i in range(starts[time], starts[time + 1]):
                totals[j, i] = sums[j, time] - shares[i] * failing
