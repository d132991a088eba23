"""Tests of independence in a two-way table of counts."""

import math

import numpy as np
from scipy import special

from engine.base.arrays import Floats
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.output.table import COUNT, P_VALUE, STATISTIC, Heading, Row, Table

LARGEST_EXACT_MARGIN = 10_000_000
SMALL_EXPECTED_COUNT = 5


def association_tests(counts: Floats, call: Call) -> tuple[Table | None, dict[str, float]]:
    """The tests that the options chi2, lrchi2 and exact ask for, and their stored results."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    statistics = (
        ("chi2", "Pearson", "", ((counts - expected) ** 2 / expected).sum()),
        ("lrchi2", "Likelihood ratio", "_lr", max(2 * special.xlogy(counts, counts / expected).sum(), 0)),
    )
    stored: dict[str, float] = {}
    rows, notes = [], []
    for option, name, suffix, value in statistics:
        if call[option]:
            chi2, p = (float(value), float(special.chdtrc(df, value))) if df else (math.nan, math.nan)
            rows.append(Row((name, chi2, df, p)))
            stored |= {f"chi2{suffix}": chi2, f"p{suffix}": p}
    if not df:
        notes.append("A test needs at least two values of each variable.")
    elif rows and (small := int((expected < SMALL_EXPECTED_COUNT).sum())):
        notes.append(
            f"{small} of {expected.size} cells expect fewer than 5, so chi-squared is only a rough guide."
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


def fisher_exact(counts: Floats) -> tuple[float, float]:
    """Two-sided, summing the tables that are no more likely than this one; and the smaller tail."""
    if counts.shape != (2, 2):
        raise UserError("Fisher's exact test is offered for 2 x 2 tables only. Use chi2.", field="exact")
    (a, b), (c, d) = counts
    if min(a, d) + min(b, c) > LARGEST_EXACT_MARGIN:
        raise UserError(
            "The counts are too large for an exact test. Use chi2.", Code.TOO_LARGE, field="exact"
        )
    shifts = np.arange(-min(a, d), min(b, c) + 1)
    logs = -sum(special.gammaln(cell + 1) for cell in (a + shifts, b - shifts, c - shifts, d + shifts))
    chances = special.softmax(logs)
    two_sided = chances[chances <= chances[shifts == 0] * (1 + 1e-7)].sum()
    return min(float(two_sided), 1.0), float(min(chances[shifts <= 0].sum(), chances[shifts >= 0].sum()))
