"""A problem's arrays, sorted and centred once for all the iterations."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.estimators.cox.solver.problem import Problem
from engine.numerics.risk_sets import RiskSets
from engine.numerics.wide import by_covariates, covariate_blocks


@dataclass(frozen=True, eq=False)
class Layout:
    sets: RiskSets
    columns: Floats  # Covariates by sorted records, centred.
    means: Floats
    fixed: int  # So many come first; the others are multiplied by g.
    g: Floats  # At each failure time.
    weights: Floats | None
    offset: Floats | None  # Centred.
    offset_mean: float
    ties: str

    @staticmethod
    def of(problem: Problem) -> "Layout":
        sets = problem.risk_sets
        blocks = [np.ascontiguousarray(x, np.float64) for x in (problem.x, problem.z) if x is not None]
        columns = np.empty((sum(x.shape[1] for x in blocks), len(sets.order)))
        for matrix, own in zip(blocks, np.split(columns, [problem.x.shape[1]]), strict=False):
            for part in covariate_blocks(*own.shape):
                _gather(matrix, sets.order, part.start, own[part])
        # Those who are in no risk set count for nothing, however wild their values.
        never_at_risk = np.flatnonzero(sets.first >= sets.stop)
        means = _centre(columns, never_at_risk)
        g = np.ones(len(sets)) if problem.g is None else problem.g(sets.times)
        weights = None if problem.weights is None else problem.weights[sets.order]
        offset = None if problem.offset is None else problem.offset[sets.order].astype(np.float64, copy=False)
        offset_mean = 0.0 if offset is None else float(_centre(offset[None], never_at_risk)[0])
        return Layout(
            sets=sets,
            columns=columns,
            means=means,
            fixed=problem.x.shape[1],
            g=g,
            weights=weights,
            offset=offset,
            offset_mean=offset_mean,
            ties=problem.ties,
        )

    def only(self, kept: Mask) -> "Layout":
        fixed, places = int(kept[: self.fixed].sum()), np.flatnonzero(kept)
        columns = by_covariates(lambda part: self.columns[places[part]], len(places), self.columns.shape[1])
        return replace(self, columns=columns, means=self.means[kept], fixed=fixed)

    @property
    def varies(self) -> bool:
        return self.fixed < len(self.columns)

    @cached_property
    def failure_weights(self) -> Floats:
        failures = self.sets.failures
        return np.ones(len(failures)) if self.weights is None else self.weights[failures]

    @cached_property
    def deaths(self) -> Floats:
        """The weight of the failures at each time."""
        return self.sets.over_failures(self.failure_weights)

    @cached_property
    def g_at_failures(self) -> Floats:
        return self.g[self.sets.failure_times]

    @cached_property
    def at_failures(self) -> Floats:
        """Each failure's covariates at its own time."""
        values = by_covariates(
            lambda part: self.columns[part].take(self.sets.failures, axis=1), *self.columns.shape
        )
        if self.varies:
            values[self.fixed :] *= self.g_at_failures
        return values

    @cached_property
    def observed(self) -> Floats:
        return np.einsum("ji,i->j", self.at_failures, self.failure_weights)

    @cached_property
    def max_effect_per_unit(self) -> Floats:
        """How far a unit of each coefficient can move a log relative hazard."""
        effects = np.maximum(self.columns.max(axis=1), -self.columns.min(axis=1))
        effects[self.fixed :] *= np.abs(self.g).max(initial=0)
        return effects

    @cached_property
    def efron_shares(self) -> Floats | None:
        """For each failure, the share of its tied set that Efron's method takes as already gone."""
        times = self.sets.failure_times
        if self.ties != "efron" or len(times) == len(self.sets):
            return None
        return (np.arange(len(times)) - self.sets.failure_starts[times]) / self.deaths[times]

    def weighted(self, values: Floats) -> Floats:
        return values if self.weights is None else values * self.weights

    def linear(self, b: Floats, extra: Floats | None = None) -> Floats:
        """The part of the log relative hazard that does not change with time."""
        linear = np.einsum("j,ji->i", b[: self.fixed], self.columns[: self.fixed])
        for addition in (self.offset, extra):
            if addition is not None:
                linear += addition
        return linear


def _centre(columns: Floats, never_at_risk: Ints) -> Floats:
    """Centre the columns in place, and return their means."""
    columns[:, never_at_risk] = 0.0
    means = columns.sum(axis=1) / max(columns.shape[1] - len(never_at_risk), 1)
    columns -= means[:, None]
    columns[:, never_at_risk] = 0.0
    return means


@kernel
def _gather(matrix: Floats, order: Ints, first: int, columns: Floats) -> None:
    for i, row in enumerate(order):
        for j in range(len(columns)):
            columns[j, i] = matrix[row, first + j]
