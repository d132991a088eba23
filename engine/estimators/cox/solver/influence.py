"""Measures of influence and of fit, made from other residuals."""

import numpy as np

from engine.base.arrays import Floats
from engine.numerics.wide import cross_products, product


def likelihood_displacement(scores: Floats, covariance: Floats) -> Floats:
    return np.einsum("ij,ij->i", product(scores, covariance), scores)


def lmax(scores: Floats, covariance: Floats, copies: Floats | None = None) -> Floats:
    """The leading eigenvector of S V S'. With V = R R' it is S R v, where v leads the small R' S' S R."""
    scale = np.sqrt(np.diag(covariance))
    scale[scale == 0] = 1.0
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    rooted = product(scores, scale[:, None] * vectors * np.sqrt(np.maximum(values, 0)))
    sizes, directions = np.linalg.eigh(cross_products(rooted, copies))
    if not sizes[-1] > 0:
        return np.full(len(scores), np.nan)
    return np.abs(rooted @ directions[:, -1]) / np.sqrt(sizes[-1])
