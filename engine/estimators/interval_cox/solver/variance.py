"""Covariance matrices from profile derivatives.

A coefficient whose scores are all zero (unidentified or infinite) gets a zero row and column.
"""

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import NotEstimable
from engine.numerics.npmle.results import Profile
from engine.numerics.wide import cross_products

SINGULAR = 1e-11


def opg_covariance(profile: Profile) -> Floats:
    return _inverse(cross_products(profile.scores), "outer product of the scores")


def oim_covariance(profile: Profile) -> Floats:
    assert profile.information is not None
    return _inverse(profile.information, "information matrix")


def _inverse(matrix: Floats, name: str) -> Floats:
    used = np.flatnonzero(np.diag(matrix) != 0)
    block = matrix[np.ix_(used, used)]
    scale = np.sqrt(np.abs(np.diag(block)))
    block = block / np.outer(scale, scale)
    if not np.isfinite(block).all() or (len(used) and np.linalg.eigvalsh(block)[0] < SINGULAR):
        raise NotEstimable(
            f"Standard errors cannot be computed, because the {name} is not positive definite. "
            "The data may be too few for this many covariates; try fewer, or another type of standard error."
        )
    inverse = np.zeros_like(matrix)
    inverse[np.ix_(used, used)] = np.linalg.inv(block) / np.outer(scale, scale)
    return (inverse + inverse.T) / 2
