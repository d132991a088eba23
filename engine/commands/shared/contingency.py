"""Tests of independence in a two-way table of counts."""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.output.table import COUNT, P_VALUE, STATISTIC, Heading, Row, Table

LARGEST_EXACT_MARGIN = 10_000_000
LARGEST_EXACT_TOTAL = 10_000_000_000  # The time taken grows with the total, to seconds at this one.
SMALL_EXPECTED_COUNT = 5


class ChiSquaredTest(NamedTuple):
    statistic: float
    p: float
    small_cells: int  # How many expect fewer than SMALL_EXPECTED_COUNT.


def association_tests(counts: Floats, call: Call) -> tuple[Table | None, dict[str, float]]:
    """The tests that the options chi2, lrchi2 and exact ask for, and their stored results."""
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    stored: dict[str, float] = {}
    rows, notes, small = [], [], 0
    for option, name, suffix in (("chi2", "Pearson", ""), ("lrchi2", "Likelihood ratio", "_lr")):
        if call[option]:
            chi2, p, small = chi_squared_test(counts, likelihood_ratio=option == "lrchi2")
            rows.append(Row((name, chi2, df, p)))
            stored |= {f"chi2{suffix}": chi2, f"p{suffix}": p}
    if not df:
        notes.append("A test needs at least two values of each variable.")
    elif small:
        notes.append(
            f"{small} of {counts.size} cells expect fewer than 5, so chi-squared is only a rough guide."
        )
    if call["exact"]:
        stored["p_exact"], stored["p1_exact"] = fisher_exact(counts) if df else (math.nan, math.nan)
        rows.append(Row(("Fisher's exact", None, None, stored["p_exact"])))
        rows.append(Row(("Fisher's exact, one-sided", None, None, stored["p1_exact"])))
    headings = (
        Heading("Test"),
        Heading("Chi-squared", STATISTIC),
        Heading("df", COUNT),
        Heading("p", P_VALUE),
    )
    return Table("Tests of independence", headings, tuple(rows), tuple(notes)) if rows else None, stored


def chi_squared_test(counts: Floats, *, likelihood_ratio: bool) -> ChiSquaredTest:
    """Pearson's test or the likelihood-ratio test, with no continuity correction. No margin may be zero."""
    from scipy import stats

    if min(counts.shape) < 2:
        return ChiSquaredTest(math.nan, math.nan, 0)
    form = "log-likelihood" if likelihood_ratio else "pearson"
    statistic, _, df, expected = stats.chi2_contingency(counts, correction=False, lambda_=form)
    statistic = max(float(statistic), 0.0)  # Rounding can leave the likelihood ratio below zero.
    small_cells = int((expected < SMALL_EXPECTED_COUNT).sum())
    return ChiSquaredTest(statistic, float(stats.chi2.sf(statistic, df)), small_cells)


def fisher_exact(counts: Floats) -> tuple[float, float]:
    """Two-sided, summing the tables that are no more likely than this one; and the smaller tail."""
    from scipy import stats

    if counts.shape != (2, 2):  # For a larger table, scipy's p is simulated and not exact.
        raise UserError("Fisher's exact test is offered for 2 x 2 tables only. Use chi2.", field="exact")
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    if min(*rows, *columns) > LARGEST_EXACT_MARGIN or counts.sum() > LARGEST_EXACT_TOTAL:
        raise UserError(
            "The counts are too large for an exact test. Use chi2.", Code.TOO_LARGE, field="exact"
        )
    # scipy multiplies the first row's total by the first column's, in 64 bits, so the smaller go first.
    counts = counts[np.ix_(rows.argsort(), columns.argsort())]
    two_sided, *tails = (stats.fisher_exact(counts, side).pvalue for side in ("two-sided", "less", "greater"))
    return float(two_sided), float(min(tails))
