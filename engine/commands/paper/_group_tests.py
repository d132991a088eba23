"""Tests of whether groups differ in one variable. Each gives a P value, or NaN if it has none."""

import math
from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.contingency import chi_squared_test, fisher_exact
from engine.errors import UserError

CONTINUOUS_TESTS = {"regress": "analysis of variance", "kwallis": "the Kruskal–Wallis test"}
FACTOR_TESTS = {
    "pearson": "Pearson's chi-squared test",
    "lrchi2": "the likelihood-ratio chi-squared test",
    "fisher": "Fisher's exact test",
}


def continuous_p(test: str, samples: Sequence[Floats]) -> float:
    from scipy import stats

    samples = [sample for sample in samples if len(sample)]
    if len(samples) < 2 or np.ptp(values := np.concatenate(samples)) == 0:
        return math.nan
    # Where the groups agree exactly, rounding can leave a statistic below zero, and scipy's own p undefined.
    df = len(samples) - 1
    if test == "kwallis":
        return float(stats.chi2.sf(stats.kruskal(*samples).statistic, df))
    if not any(np.ptp(sample) for sample in samples):  # F is infinite, unless each group is one subject.
        return 0.0 if len(values) > len(samples) else math.nan
    return float(stats.f.sf(abs(stats.f_oneway(*samples).statistic), df, len(values) - len(samples)))


def factor_p(test: str, counts: Floats, name: str) -> tuple[float, bool]:
    """Also whether the counts are too small for the test to be more than a guide."""
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        return math.nan, False
    if test == "fisher":
        if counts.shape != (2, 2):
            message = f"Fisher's exact test is offered for two levels in two groups, and {name} has more."
            raise UserError(message, field="factor")
        return fisher_exact(counts)[0], False
    result = chi_squared_test(counts, likelihood_ratio=test == "lrchi2")
    return result.p, result.small_cells > 0
