"""P-values and confidence intervals adjusted for making several tests."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri

from engine.base.arrays import Floats

ADJUSTMENTS = {"noadjust": "Unadjusted", "bonferroni": "Bonferroni", "sidak": "Šidák", "holm": "Holm"}


def adjusted_p_values(p: Floats, method: str) -> Floats:
    """Missing p-values do not count as tests."""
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

    def p_values(self, chi2: Floats, df: Floats | int = 1) -> Floats:
        if self.method == "scheffe":
            return chdtrc(self.rank, chi2)
        return _for_count(chdtrc(df, chi2), self.method, self.count)

    def critical_value(self, level: float) -> float:
        alpha, count = 1 - level / 100, max(self.count, 1)
        each = {"bonferroni": alpha / count, "sidak": -np.expm1(np.log1p(-alpha) / count)}
        df = max(self.rank, 1) if self.method == "scheffe" else 1
        return float(np.sqrt(chdtri(df, each.get(self.method, alpha))))
