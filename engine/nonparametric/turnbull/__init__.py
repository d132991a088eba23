"""Turnbull's estimate of a survivor function, its limits, and the generalized log-rank test."""

from engine.nonparametric.turnbull.estimate import Turnbull, turnbull
from engine.nonparametric.turnbull.likelihood_ratio import LikelihoodRatio
from engine.nonparametric.turnbull.limits import Median, confidence_limits, median
from engine.nonparametric.turnbull.logrank import LogRank, log_rank
from engine.nonparametric.turnbull.variance import survival_variance

__all__ = [
    "LikelihoodRatio",
    "LogRank",
    "Median",
    "Turnbull",
    "confidence_limits",
    "log_rank",
    "median",
    "survival_variance",
    "turnbull",
]
