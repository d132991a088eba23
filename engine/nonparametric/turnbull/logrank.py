"""The generalized log-rank test: Finkelstein's (1986) score test of equal hazards."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.inference.wald import ChiSquaredTest
from engine.nonparametric.turnbull.estimate import Turnbull
from engine.nonparametric.turnbull.variance import LevelInformation

NO_INFORMATION = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class LogRank(ChiSquaredTest):
    """A group's score is its excess of events. `df` is zero if the data cannot compare the groups."""

    scores: Floats
    variance: Floats


def log_rank(pooled: Turnbull, groups: Ints) -> LogRank:
    """Test that the groups, coded from 0, have equal hazards.

    With only exact and right-censored times it is the usual log-rank test.
    """
    members = groups[:, None] == np.arange(groups.max() + 1)
    scores, variance = (_from_risk_sets if pooled.is_product_limit else _from_intervals)(pooled, members)
    # Dropping a group removes the constraint that the scores sum to zero, which holds only up to rounding.
    kept = np.argsort(np.diag(variance))[:-1]
    eigenvalues, directions = np.linalg.eigh(variance[np.ix_(kept, kept)])
    used = eigenvalues > NO_INFORMATION * max(eigenvalues.max(initial=0), 1)
    df = int(used.sum())
    chi2 = float(((scores[kept] @ directions[:, used]) ** 2 / eigenvalues[used]).sum()) if df else math.nan
    return LogRank(chi2, df, scores=scores, variance=variance)


def _from_risk_sets(pooled: Turnbull, members: np.ndarray) -> tuple[Floats, Floats]:
    own = np.array([pooled.risk_sets(among=member) for member in members.T])
    events, at_risk = own.sum(axis=0)
    shares = own[:, 1] / at_risk
    hypergeometric = events * (at_risk - events) / np.maximum(at_risk - 1, 1)
    variance = np.diag(shares @ hypergeometric) - (shares * hypergeometric) @ shares.T
    return own[:, 0].sum(axis=1) - shares @ events, variance


def _from_intervals(pooled: Turnbull, members: np.ndarray) -> tuple[Floats, Floats]:
    """The derivatives of the sum of ln(S_l^r - S_u^r) in ln r at r = 1, with the levels S profiled out."""
    levels, lower, upper, probabilities = pooled.levels, pooled.lower, pooled.upper, pooled.probabilities
    logs = np.log(np.where(levels > 0, levels, 1.0))
    first, second = levels * logs, levels * logs * (1 + logs)
    scores = (first[lower] - first[upper]) / probabilities
    curvatures = scores**2 - (second[lower] - second[upper]) / probabilities
    by_lower, by_upper = ((1 + logs[end] - scores) / probabilities for end in (lower, upper))
    cross = [
        np.bincount(lower, by_lower * member, len(levels))
        - np.bincount(upper, by_upper * member, len(levels))
        for member in members.T
    ]
    explained = LevelInformation(pooled).explained(np.array(cross).T)
    return scores @ members, np.diag(curvatures @ members) - explained
