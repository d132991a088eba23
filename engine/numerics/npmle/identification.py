"""Coefficients that the data do not determine."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.numerics.npmle.ascent import RUNAWAY, Ascent
from engine.numerics.npmle.em import Expected
from engine.numerics.npmle.quadratic import profile_information, quadratic_model

COLLINEAR = 1e-11
FLAT = 1e-6
FLAT_WALD = 1e-3
INVOLVED = 1e-4


def distinguishable(expected: Expected) -> Ints:
    """The coefficients whose covariate varies within some risk set, given the covariates before it."""
    residual = expected.information.copy()
    kept = []
    for j in range(len(residual)):
        if residual[j, j] > COLLINEAR * expected.magnitude[j]:
            kept.append(j)
            residual -= np.outer(residual[j], residual[j] / residual[j, j])
    return np.array(kept, np.int64)


def flat_directions(information: Floats, yardstick: Floats) -> tuple[Floats, Floats]:
    """The share of the `yardstick` information that is left along each of its principal directions."""
    whiten = np.linalg.inv(np.linalg.cholesky(yardstick))
    shares, vectors = np.linalg.eigh(whiten @ information @ whiten.T)
    return shares, whiten.T @ vectors


def undetermined(ascent: Ascent, moving: Ints, yardstick: Floats, monitor: Monitor) -> list[int]:
    """The coefficients that can move without lowering the likelihood: to infinity, or over a plateau.

    `yardstick` is the complete-data information at zero, which makes the test free of units.
    """
    if not len(moving):
        return []
    point, information = ascent.point, ascent.information
    # At the edge of a plateau, a zero jump is about to take over.
    tied = (point.jumps == 0) & ~point.risks.origin & (point.gradient > -1e-7 * point.risks.at_risk)
    if information is None or tied.any():
        information, _ = profile_information(quadratic_model(point.on(tied)[0], moving, monitor))
    if not np.isfinite(information).all():
        return moving.tolist()
    yardstick = yardstick[np.ix_(moving, moving)]
    shares, directions = flat_directions(information, yardstick)
    distance = point.risks.coefficients[moving] @ yardstick @ directions
    # A wild covariate value also shrinks the share, but leaves the estimate many standard errors from zero.
    flat = (shares < FLAT) & ((shares * distance**2 < FLAT_WALD) | (not ascent.converged))
    involvement = (directions[:, flat] ** 2).sum(axis=1) / (directions**2).sum(axis=1)
    runaway = (np.abs(point.risks.coefficients[moving]) > RUNAWAY) & (not ascent.converged)
    return moving[(involvement > INVOLVED) | runaway].tolist()
