"""The log-rank test and its weighted relatives."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.inference.wald import ChiSquaredTest
from engine.numerics.products import gram
from engine.numerics.risk_sets import RiskSets

NO_VARIANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Comparison:
    """The sums of a rank test. Each array has an entry for each group."""

    observed: Floats
    expected: Floats
    score: Floats  # The weighted sum of observed less expected failures.
    variance: Floats

    def chi_squared(self) -> ChiSquaredTest:
        """The test of equal curves. A group that is never at risk with others adds no degree of freedom."""
        scale = np.sqrt(np.diag(self.variance).clip(min=0))
        kept = np.flatnonzero(scale > 0)
        values, vectors = np.linalg.eigh(
            self.variance[np.ix_(kept, kept)] / np.outer(scale[kept], scale[kept])
        )
        positive = values > NO_VARIANCE
        parts = (self.score[kept] / scale[kept]) @ vectors[:, positive]
        return ChiSquaredTest(float(parts**2 @ (1 / values[positive])), int(positive.sum()))

    def trend(self, values: Floats) -> ChiSquaredTest:
        """The test for a trend in the groups' `values`."""
        centred = values - values.mean()
        return ChiSquaredTest(float((centred @ self.score) ** 2 / (centred @ self.variance @ centred)), df=1)


class RankTest:
    """A weighted log-rank test.

    `method` is logrank, wilcoxon, tware, peto or fh; `powers` are Fleming and Harrington's p and q.
    """

    def __init__(
        self,
        entry: Floats,
        exit: Floats,
        failed: Mask,
        weights: Floats,
        groups: Ints,
        strata: Ints,
        method: str = "logrank",
        powers: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        self._sets = sets = RiskSets.of(entry, exit, failed, strata)
        weights, groups, none = weights[sets.order], groups[sets.order], np.empty((0, len(exit)))
        members = (weights * (groups == group) for group in range(int(groups.max()) + 1))
        pairs = [(sets.sums(own, none)[0], sets.over_failures(own[sets.failures])) for own in members]
        at_risk, self._failures = (np.array(part) for part in zip(*pairs, strict=True))
        self._size, self._deaths = at_risk.sum(axis=0), self._failures.sum(axis=0)
        self._shares = at_risk / self._size
        self._weights = self._time_weights(method, *powers)

    def compare(self, stratum: int | None = None) -> Comparison:
        own = slice(None) if stratum is None else slice(*self._sets.bounds[stratum : stratum + 2])
        size, deaths, weights = self._size[own], self._deaths[own], self._weights[own]
        failures, shares = self._failures[:, own], self._shares[:, own]
        hypergeometric = weights**2 * np.divide(
            deaths * (size - deaths), size - 1, out=0 * size, where=size > 1
        )
        variance = -gram(shares, hypergeometric, shares)
        np.fill_diagonal(variance, (shares * (1 - shares)) @ hypergeometric)
        return Comparison(
            failures.sum(axis=1), shares @ deaths, (failures - shares * deaths) @ weights, variance
        )

    def _time_weights(self, method: str, p: float, q: float) -> Floats:
        size, deaths = self._size, self._deaths
        if method in ("logrank", "wilcoxon", "tware"):
            return size ** {"logrank": 0.0, "wilcoxon": 1.0, "tware": 0.5}[method]
        factors = np.maximum(1 - deaths / (size + 1 if method == "peto" else size), 0)
        by_stratum = np.split(factors, self._sets.bounds[1:-1])
        if method == "peto":
            return np.concatenate([np.cumprod(own) for own in by_stratum])
        before = np.concatenate([np.cumprod(np.r_[1.0, own])[:-1] for own in by_stratum])
        return before**p * (1 - before) ** q
