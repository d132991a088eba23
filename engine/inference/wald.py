"""Wald tests, and the normal and chi-squared figures that go with them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtri

from engine.base.arrays import Floats

RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class ChiSquaredTest:
    chi2: float
    df: int

    @property
    def p(self) -> float:
        return float(chdtrc(self.df, max(self.chi2, 0))) if self.df else math.nan


def critical_value(level: float) -> float:
    return float(ndtri(0.5 + level / 200))


def wald_test(values: Floats, variance: Floats) -> ChiSquaredTest:
    """That all the values are zero. The statistic is missing if their variance is singular."""
    if not len(values) or rank_of(variance) < len(values):
        return ChiSquaredTest(math.nan, len(values))
    scale = np.sqrt(np.diag(variance))
    z = values / scale
    return ChiSquaredTest(float(z @ np.linalg.solve(variance / np.outer(scale, scale), z)), len(values))


def rank_of(variance: Floats) -> int:
    """Judged on the correlations, so that units do not matter."""
    kept = np.flatnonzero(np.isfinite(np.diag(variance)) & (np.diag(variance) > 0))
    scale = np.sqrt(np.diag(variance)[kept])
    correlation = np.nan_to_num(variance[np.ix_(kept, kept)] / np.outer(scale, scale))
    return int((np.linalg.eigvalsh(correlation) > RANK_TOLERANCE).sum())
