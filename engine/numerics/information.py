"""Information matrices: which coefficients they identify, and their inverses."""

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.monitor import checkpoint

COLLINEAR = 1e-11


def identified(information: Floats, magnitude: Floats) -> Mask:
    """The coefficients that have information left, given those before them.

    `magnitude` is the diagonal before anything was subtracted from it, and so the scale of its rounding.
    """
    left = information.copy()
    kept = np.zeros(len(left), bool)
    for j in range(len(left)):
        checkpoint()
        kept[j] = left[j, j] > COLLINEAR * magnitude[j]
        if kept[j]:
            left[j:, j:] -= np.outer(left[j, j:], left[j, j:] / left[j, j])
    return kept


def inverse(information: Floats) -> Floats:
    """Invert an information matrix of any scale.

    A direction lost to rounding gets a huge variance, never a negative one.
    """
    scale = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-300))
    values, vectors = np.linalg.eigh(information / scale / scale[:, None])
    vectors = vectors / scale[:, None]
    return (vectors / np.maximum(values, 1e-15)) @ vectors.T


def positive_inverse(information: Floats) -> Floats:
    """Invert a matrix that may be indefinite, for parameters of unit scale.

    Each eigenvalue is made positive, so that a Newton step by this inverse always raises the likelihood.
    """
    root = inverse_root(information)
    return root @ root.T


def inverse_root(information: Floats) -> Floats:
    """R such that R R' is the positive inverse.

    Transform R and not the inverse, in which an infinite estimate's variance rounds away the others' digits.
    """
    values, vectors = np.linalg.eigh(information)
    sizes = np.abs(values)
    return vectors / np.sqrt(np.maximum(sizes, 1e-16 * sizes.max(initial=0) + 1e-300))


def is_semidefinite(information: Floats) -> bool:
    """Whether no eigenvalue is negative beyond rounding, for parameters of unit scale."""
    values = np.linalg.eigvalsh(information)
    return bool((values > -1e-12 * np.abs(values).max(initial=0)).all())
