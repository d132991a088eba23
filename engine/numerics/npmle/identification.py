"""Coefficients that the data do not determine."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.numerics.npmle.ascent import DIVERGED, Ascent
from engine.numerics.npmle.em import EStep
from engine.numerics.npmle.quadratic import profile_information, quadratic_model

COLLINEAR = 1e-11
FLAT_FRACTION = 1e-6
FLAT_WALD = 1e-3
MIN_LOADING = 1e-4


def not_collinear(expected: EStep) -> Ints:
    """The coefficients whose covariate varies within some risk set, given the covariates before it."""
    residual = expected.information.copy()
    kept = []
    for j in range(len(residual)):
        if residual[j, j] > COLLINEAR * expected.magnitude[j]:
            kept.append(j)
            residual -= np.outer(residual[j], residual[j] / residual[j, j])
    return np.array(kept, np.int64)


def _information_fractions(information: Floats, complete_information: Floats) -> tuple[Floats, Floats]:
    """The generalised eigenvalues and eigenvectors of the observed information against the complete.

    Each eigenvalue is the fraction of the complete-data information that is left in its direction.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(complete_information))
    fractions, vectors = np.linalg.eigh(whiten @ information @ whiten.T)
    return fractions, whiten.T @ vectors


def undetermined(
    ascent: Ascent, estimated: Ints, complete_information: Floats, monitor: Monitor
) -> list[int]:
    """The coefficients that can move without lowering the likelihood: to infinity, or over a plateau.

    `complete_information` is the complete-data information at zero, which makes the test free of units.
    """
    if not len(estimated):
        return []
    point, information = ascent.point, ascent.information
    # A zero jump with a zero gradient is free to rise, as at the edge of a plateau, so it counts too.
    on_boundary = (point.jumps == 0) & ~point.risks.origin & (point.gradient > -1e-7 * point.risks.at_risk)
    if information is None or on_boundary.any():
        information, _ = profile_information(
            quadratic_model(point.restricted_to(on_boundary)[0], estimated, monitor)
        )
    if not np.isfinite(information).all():
        return estimated.tolist()
    complete_information = complete_information[np.ix_(estimated, estimated)]
    fractions, directions = _information_fractions(information, complete_information)
    distance = point.risks.coefficients[estimated] @ complete_information @ directions
    # An outlying covariate also shrinks the fraction, but leaves the estimate many standard errors from zero.
    flat = (fractions < FLAT_FRACTION) & ((fractions * distance**2 < FLAT_WALD) | (not ascent.converged))
    loading = (directions[:, flat] ** 2).sum(axis=1) / (directions**2).sum(axis=1)
    diverged = (np.abs(point.risks.coefficients[estimated]) > DIVERGED) & (not ascent.converged)
    return estimated[(loading > MIN_LOADING) | diverged].tolist()
