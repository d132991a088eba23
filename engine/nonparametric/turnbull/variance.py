"""The observed information in the levels of a Turnbull curve, and their variance."""

from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from engine.base.arrays import Floats, Ints
from engine.nonparametric.turnbull.estimate import Turnbull

MOST_LEVELS = 1_500


class LevelInformation:
    """The observed information J in a curve's levels.

    Above MOST_LEVELS levels, only those at the `knots` are free parameters, and the rest are interpolated.
    """

    def __init__(self, curve: Turnbull) -> None:
        from scipy import sparse

        levels, count = curve.levels, len(curve.lower)
        self.knots = _knots(curve)
        signs = np.concatenate((1 / curve.probabilities, -1 / curve.probabilities))
        positions = np.tile(np.arange(count), 2), np.concatenate((curve.lower, curve.upper))
        slopes = sparse.csr_array((signs, positions), shape=(count, len(levels)))
        self._basis = _hat_basis(levels, self.knots)
        matrix = self._basis.T @ (slopes.T @ slopes) @ self._basis
        self._factor = cho_factor(matrix.toarray()) if len(self.knots) else None

    def covariance(self) -> Floats:
        """The covariance of the levels at the knots."""
        return cho_solve(self._factor, np.eye(len(self.knots)))

    def explained(self, cross: Floats) -> Floats:
        """cross' J^-1 cross, where `cross` has a row for each level."""
        reduced = self._basis.T @ cross
        return reduced.T @ (cho_solve(self._factor, reduced) if self._factor else reduced)


def survival_variance(curve: Turnbull) -> Floats:
    """The variance of each level; NaN where the curve is zero. It is Greenwood's for exact times."""
    survival = curve.survival
    if curve.is_product_limit:
        events, at_risk = curve.risk_sets()
        with np.errstate(all="ignore"):
            return survival**2 * np.cumsum(events / (at_risk * (at_risk - events)))
    variance, information = np.full(len(survival), np.nan), LevelInformation(curve)
    knots = information.knots
    if len(knots):
        covariance = information.covariance()
        whole = len(knots) == knots[-1]
        variance[: knots[-1]] = np.diag(covariance) if whole else _between_knots(curve, knots, covariance)
    return variance


def _between_knots(curve: Turnbull, knots: Ints, covariance: Floats) -> Floats:
    """The variance of the interpolated level, plus that of a Brownian bridge pinned at the two knots."""
    before, share = _interpolation_weights(curve.levels, knots)
    own, shared = np.diag(covariance), np.diag(covariance, 1)
    weights, size = curve.probabilities**-2, len(curve.levels)
    precisions = np.cumsum(np.bincount(curve.lower, weights, size) - np.bincount(curve.upper, weights, size))
    bridges = np.diff(np.cumsum(1 / precisions[: knots[-1]])[knots - 1])
    mixed = share * (1 - share) * (2 * shared + bridges)[before]
    return (1 - share) ** 2 * own[before] + share**2 * own[before + 1] + mixed


def _knots(curve: Turnbull) -> Ints:
    free = np.count_nonzero(curve.survival > 0)
    if free <= MOST_LEVELS:
        return np.arange(1, free + 1)
    # The variance changes fastest at both ends of the curve, and bends where many intervals end.
    shares = (1 - np.cos(np.linspace(0, np.pi, MOST_LEVELS * 2 // 3))) / 2
    wide = curve.upper - curve.lower > 1
    ends, weights = np.append(curve.lower[wide], curve.upper[wide]), curve.probabilities[wide] ** -2
    heaviest = np.argsort(-np.bincount(ends, np.tile(weights, 2), free + 1)[1 : free + 1], kind="stable")
    return 1 + np.union1d(np.round(shares * (free - 1)).astype(np.int64), heaviest[: MOST_LEVELS // 3])


def _hat_basis(levels: Floats, knots: Ints) -> Any:
    """The linear interpolation from knots to levels, as a sparse matrix with a row for each level."""
    from scipy import sparse

    if len(knots) < 2:
        return sparse.csr_array((np.ones(len(knots)), (knots, knots - 1)), shape=(len(levels), len(knots)))
    free, (before, share) = np.arange(1, knots[-1] + 1), _interpolation_weights(levels, knots)
    entries = np.concatenate((1 - share, share)), (np.tile(free, 2), np.concatenate((before, before + 1)))
    return sparse.csr_array(entries, shape=(len(levels), len(knots)))


def _interpolation_weights(levels: Floats, knots: Ints) -> tuple[Ints, Floats]:
    """For each free level, the knot before it and how far it is on the way to the next."""
    free = np.arange(1, knots[-1] + 1)
    before = (np.searchsorted(knots, free, side="right") - 1).clip(max=len(knots) - 2)
    high, low = levels[knots[before]], levels[knots[before + 1]]
    share = np.divide(high - levels[free], high - low, out=1.0 * (free > knots[before]), where=high > low)
    return before, share
