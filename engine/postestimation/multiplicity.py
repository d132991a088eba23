"""P-values and confidence intervals adjusted for making several tests."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.inference.wald import Degrees, joint_critical_values, joint_p_values

ADJUSTMENTS = {"noadjust": "Unadjusted", "bonferroni": "Bonferroni", "sidak": "Šidák", "holm": "Holm"}


def adjusted_p_values(p: Floats, method: str) -> Floats:
    """The p-values adjusted for their number, in which missing ones do not count."""
    count = int(np.isfinite(p).sum())
    if method == "holm":
        order = np.argsort(p)
        stepped = np.maximum.accumulate(p[order] * (count - np.arange(len(p))))
        return np.minimum(stepped, 1)[np.argsort(order)]
    return _for_count(p, method, count)


def _for_count(p: Floats, method: str, count: int) -> Floats:
    if method == "bonferroni":
        return np.minimum(p * count, 1)
    if method == "sidak":
        with np.errstate(divide="ignore"):
            return -np.expm1(count * np.log1p(-p))
    return p


@dataclass(frozen=True)
class Family:
    """Comparisons that are judged together. Scheffé's method needs their rank, and the others their count."""

    method: str = "noadjust"
    count: int = 1
    rank: int = 1

    def p_values(self, wald: Floats | float, size: int = 1, degrees: Degrees = None) -> Floats:
        """Adjusted p-values of Wald statistics of `size` constraints each."""
        if self.method == "scheffe":
            return joint_p_values(wald, max(self.rank, 1), degrees)
        return _for_count(joint_p_values(wald, size, degrees), self.method, self.count)

    def critical_values(self, level: float, degrees: Degrees = None) -> Floats:
        alpha, count = 1 - level / 100, max(self.count, 1)
        each = {"bonferroni": alpha / count, "sidak": -np.expm1(np.log1p(-alpha) / count)}
        size = max(self.rank, 1) if self.method == "scheffe" else 1
        return np.sqrt(joint_critical_values(each.get(self.method, alpha), size, degrees))
