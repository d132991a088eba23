"""Tests of whether groups differ in one variable. Each gives a P value, or NaN if it has none."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from engine.base.arrays import Floats
from engine.commands.shared.contingency import SMALL_EXPECTED_COUNT, fisher_exact
from engine.errors import UserError

CONTINUOUS_TESTS = {"regress": "analysis of variance", "kwallis": "the Kruskal–Wallis test"}
FACTOR_TESTS = {
    "pearson": "Pearson's chi-squared test",
    "lrchi2": "the likelihood-ratio chi-squared test",
    "fisher": "Fisher's exact test",
}


def continuous_p(test: str, samples: Sequence[Floats]) -> float:
    samples = [sample for sample in samples if len(sample)]
    if len(samples) < 2 or np.ptp(values := np.concatenate(samples)) == 0:
        return math.nan
    codes = np.repeat(np.arange(len(samples)), [len(sample) for sample in samples])
    if test == "kwallis":
        _, place, tied = np.unique(values, return_inverse=True, return_counts=True)
        values = (np.cumsum(tied) - (tied - 1) / 2)[place]
    centred = values - values.mean()
    means = (np.bincount(codes, centred) / np.bincount(codes))[codes]
    between, within = means @ means, (centred - means) @ (centred - means)
    df, residual_df = len(samples) - 1, len(values) - len(samples)
    if test == "kwallis":  # On midranks, this ratio is the statistic with its correction for ties.
        return float(special.chdtrc(df, (len(values) - 1) * between / (between + within)))
    if not residual_df or not within:
        return math.nan
    return float(special.fdtrc(df, residual_df, between / df / (within / residual_df)))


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
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    pearson, ratio = (counts - expected) ** 2 / expected, 2 * special.xlogy(counts, counts / expected)
    chi2 = max((pearson if test == "pearson" else ratio).sum(), 0)
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return float(special.chdtrc(df, chi2)), bool((expected < SMALL_EXPECTED_COUNT).any())
