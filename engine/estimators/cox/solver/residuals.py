"""Residuals and the baseline hazard at given coefficients."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import SILENT, Monitor
from engine.estimators.cox.solver.layout import Layout
from engine.estimators.cox.solver.likelihood import Likelihood
from engine.estimators.cox.solver.problem import Problem
from engine.numerics.wide import covariate_blocks

MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Baseline:
    """Jumps at the failure times, for covariates and offset of zero.

    They are kept as logarithms, because zero may be so far from the data that they would overflow.
    """

    times: Floats
    bounds: Ints  # Where each stratum starts in `times`, and where the last one ends.
    log_hazard: Floats  # Of Breslow's or Efron's estimate.
    log_product_limit: (
        Floats  # ln(-ln a), with a the chance of surviving that time (Kalbfleisch and Prentice).
    )

    def of_stratum(self, stratum: int) -> slice:
        return slice(*self.bounds[[min(stratum + k, len(self.bounds) - 1) for k in (0, 1)]])


class Residuals:
    """A fit's residuals, unweighted and in the order of the problem's records.

    Exact ties use Breslow's formulas. A coefficient that has run off to infinity may overflow them.
    """

    def __init__(self, problem: Problem, b: Floats, monitor: Monitor = SILENT) -> None:
        self._layout, self._b, self._sets = Layout.of(problem), b, problem.risk_sets
        with np.errstate(all="ignore"):
            self._likelihood = Likelihood(self._layout, b, monitor=monitor)

    @np.errstate(all="ignore")
    def cox_snell(self) -> Floats:
        return self._sets.unsorted(np.maximum(self._likelihood.expected[0], 0))

    @np.errstate(all="ignore")
    def schoenfeld(self) -> Floats:
        """Schoenfeld residuals, records by covariates; NaN for those that do not fail."""
        values = np.empty_like(self._layout.columns, order="C")
        for part in covariate_blocks(*values.shape):
            values[part] = np.nan
            values[part, self._sets.order[self._sets.failures]] = self._schoenfeld(part)
        return values.T

    @np.errstate(all="ignore")
    def scores(self) -> Floats:
        values = self._likelihood.compensators()
        for part in covariate_blocks(*values.shape):
            own = -values[part]
            own[:, self._sets.failures] += self._schoenfeld(part)
            values[part] = self._sets.unsorted(own)
        return values.T

    @np.errstate(all="ignore")
    def information(self) -> Floats:
        """The information matrix. Unlike the residuals, it is weighted."""
        return self._likelihood.derivatives().information

    def baseline(self) -> Baseline:
        layout, likelihood, b = self._layout, self._likelihood, self._b
        fixed, timed = slice(layout.fixed), slice(layout.fixed, None)
        centre = (
            b[fixed] @ layout.means[fixed] + layout.offset_mean + b[timed] @ layout.means[timed] * layout.g
        )
        with np.errstate(all="ignore"):
            jumps = likelihood.by_time(likelihood.hazard[None])[0], self._product_limit()
            logs = [np.log(jump) - centre - likelihood.risk.shift for jump in jumps]
        return Baseline(self._sets.times, self._sets.bounds, *logs)

    def at_exits(self, jumps: Floats) -> tuple[Floats, Floats]:
        """For each record, the sum of its stratum's jumps up to its exit; and the last, if it fails."""
        sets = self._sets
        own = np.full(len(sets.order), np.nan)
        own[sets.failures] = jumps[sets.failure_times]
        return sets.unsorted(sets.without_late_entry().exposure(jumps[None])[0]), sets.unsorted(own)

    def _schoenfeld(self, part: slice) -> Floats:
        """The failures' residuals for some of the covariates."""
        likelihood, layout = self._likelihood, self._layout
        means = likelihood.by_time(likelihood.means[part] * likelihood.counts) / layout.deaths
        return layout.at_failures[part] - means[:, self._sets.failure_times]

    def _product_limit(self) -> Floats:
        """At each time, the h at which the failures' sum of w r / (exp(h r) - 1) is the survivors' of w r."""
        layout, sets, risk = self._layout, self._sets, self._likelihood.risk
        own, relative = sets.failure_times, np.exp(risk.log_at_failures)
        weighted = layout.failure_weights * relative
        failing, everyone = sets.over_failures(weighted), risk.sums(layout.columns[:0])[0]
        anyone = sets.survivors.sums(np.ones(len(sets.order)), layout.columns[:0])[0] > 0
        surviving = np.maximum(everyone - failing, 1e-16 * everyone)
        # Exact if the failures are alike. The equation's log is convex, so Newton's method cannot go astray
        # once it is left of the root; `least` is known to be.
        least = layout.deaths / everyone
        jump = np.log1p(failing / surviving) * layout.deaths / failing
        for _ in range(MOST_STEPS):
            rate = jump[own] * relative
            terms = weighted / np.expm1(rate)
            total, slope = sets.over_failures(terms), sets.over_failures(terms * relative / -np.expm1(-rate))
            step = np.where(anyone, np.nan_to_num(np.log(total / surviving) * total / slope), 0.0)
            jump = np.maximum(jump + step, least)
            if (np.abs(step) <= 1e-12 * jump).all():
                break
        return np.where(anyone, jump, np.inf)
