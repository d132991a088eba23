"""Finite differences and sums, for the plain implementations that the models are checked against."""

import numpy as np
from numpy.testing import assert_allclose


def slopes(function, at, step=1e-5):
    """Central differences, with one more axis, the last, for the parameters."""
    shifts = step * np.eye(len(at))
    return np.stack([(function(at + shift) - function(at - shift)) / (2 * step) for shift in shifts], axis=-1)


def scores(terms, at):
    """Each row's gradient, from a function that gives each row's log likelihood.

    A step along the imaginary axis needs no subtraction, so it loses no digits.
    """
    return np.column_stack([terms(at + 1e-20j * unit).imag / 1e-20 for unit in np.eye(len(at))])


def information(terms, at, weights):
    return -slopes(lambda moved: weights @ scores(terms, moved), at, 1e-6)


def sums_by(units, values):
    return np.array([values[units == unit].sum(axis=0) for unit in np.unique(units)])


def check_variance(found, expected):
    """Each covariance to 0.001% of the product of its standard errors."""
    products = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert_allclose(found / products, expected / products, rtol=0, atol=1e-5)
