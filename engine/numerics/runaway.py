"""Coefficients that have no finite estimate.

At a finite maximum Newton's steps vanish. Towards an infinite one they keep their length.
"""

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.numerics.newton import Maximum
from engine.numerics.whitening import Whitening

# These two are in units of the linear predictor.
RUNNING_STEP = 0.05
OUT_OF_RANGE = 200.0
FLAT = 1e-7  # Information, as a share of one row's.
INVOLVED = 1e-4


def infinite_if_concave(best: Maximum, max_effect_per_unit: Floats) -> Mask:
    """The infinite coefficients of a concave likelihood, in which a search can only stick by overflowing."""
    if best.converged:
        return np.abs(best.step) * max_effect_per_unit > RUNNING_STEP
    return (np.abs(best.parameters) * max_effect_per_unit > OUT_OF_RANGE) & best.stuck


def infinite_if_whitened(
    best: Maximum, start: Floats, whitening: Whitening, weight: float, running_step: float
) -> Mask:
    """The infinite coefficients of a search in whitened parameters.

    `weight` is that of a typical row. Steps into a light tail shorten as they go, so it is for the model to
    say how long a `running_step` is.
    """
    matrix, effects = whitening.matrix, whitening.max_effect_per_unit
    if not best.converged:
        # A curve can steepen without end and gain all the way, so that the search never settles.
        far = np.abs(best.parameters - start).max(initial=0) > OUT_OF_RANGE
        return far & (np.abs(matrix @ best.parameters) * effects > OUT_OF_RANGE)
    moving = np.abs(matrix @ best.step) * effects > running_step
    # Once a group's level has run off, nothing holds its other coefficients, though they may not move.
    return moving | in_flat_directions(best.at.information / weight, matrix) if moving.any() else moving


def in_flat_directions(information: Floats, whitening: Floats) -> Mask:
    """The coefficients that change along a direction in which whitened parameters have no information."""
    values, vectors = np.linalg.eigh(information)
    shares = (whitening @ vectors) ** 2
    return shares[:, values < FLAT].sum(axis=1) > INVOLVED * shares.sum(axis=1)
