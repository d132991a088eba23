"""Statistics within groups, for all groups at once. Each gives one value a group and passes over missing."""

import numpy as np

from engine.base.arrays import Floats, Ints


class GroupedValues:
    def __init__(self, values: Floats, codes: Ints, groups: int) -> None:
        known = ~np.isnan(values)
        self._values, self._codes, self._groups = values[known], codes[known], groups

    def count(self) -> Floats:
        return self._sum(np.ones(len(self._values)))

    def total(self) -> Floats:
        return self._sum(self._values)

    def mean(self) -> Floats:
        rough = self._over(self.total(), self.count())
        return rough + self._over(self._sum(self._values - rough[self._codes]), self.count())

    def sd(self) -> Floats:
        return np.sqrt(
            self._over(self._sum((self._values - self.mean()[self._codes]) ** 2), self.count() - 1)
        )

    def min(self) -> Floats:
        return self._extreme(np.fmin)

    def max(self) -> Floats:
        return self._extreme(np.fmax)

    def median(self) -> Floats:
        return self.percentile(50)

    def iqr(self) -> Floats:
        return self.percentile(75) - self.percentile(25)

    def percentile(self, percent: float) -> Floats:
        """Each group's percentile, by the rule of engine.data.centiles."""
        ordered = np.append(self._values[np.lexsort([self._values, self._codes])], np.nan)
        count = self.count()
        start, share = np.cumsum(count) - count, count * percent / 100
        places = (np.ceil(share - 1e-12 * count) - 1, np.floor(share + 1e-12 * count))
        below, above = (ordered[(start + np.minimum(p, count - 1).clip(0)).astype(np.int64)] for p in places)
        return np.where(count > 0, (below + above) / 2, np.nan)

    def _sum(self, terms: Floats) -> Floats:
        return np.bincount(self._codes, terms, self._groups).astype(float)

    def _over(self, top: Floats, bottom: Floats) -> Floats:
        return np.divide(top, bottom, out=np.full(self._groups, np.nan), where=bottom > 0)

    def _extreme(self, choose: np.ufunc) -> Floats:
        result = np.full(self._groups, np.nan)
        choose.at(result, self._codes, self._values)
        return result
