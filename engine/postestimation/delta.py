"""The delta method: derivatives of anything that depends on the coefficients."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import SILENT, Monitor
from engine.errors import Code, UserError
from engine.inference.estimates import Estimates, standard_errors
from engine.inference.wald import degrees_for
from engine.language.design import Coefficient
from engine.language.evaluation import Scope, evaluate_scalar
from engine.language.expression import parse_expression
from engine.numerics.wide import product
from engine.postestimation.linear import refuse_infinite, single

# Errors of the five-point rule fall with the fourth power of the step, so this leaves about twelve digits.
RELATIVE_STEP = 1e-3
SMALLEST_SHARE = 1e-4


def jacobian(
    function: Callable[[Estimates], Floats], estimates: Estimates, monitor: Monitor = SILENT
) -> Floats:
    """A row for each value of the function and a column for each coefficient; zero for the fixed ones."""
    errors = np.nan_to_num(standard_errors(estimates.V))
    scales = np.where(errors > 0, errors, 1.0)
    # A step past zero would spoil a ratio or a logarithm of a small coefficient.
    steps = RELATIVE_STEP * np.clip(np.abs(estimates.b), SMALLEST_SHARE * scales, scales)
    free = estimates.free()
    columns = np.zeros((len(estimates.b), len(function(estimates))))
    for done, position in enumerate(free):
        monitor.progress(done, len(free))
        step = np.where(np.arange(len(steps)) == position, steps, 0)
        far_up, up, down, far_down = (
            function(replace(estimates, b=estimates.b + k * step)) for k in (2, 1, -1, -2)
        )
        with np.errstate(all="ignore"):
            columns[position] = (8 * (up - down) - (far_up - far_down)) / (12 * steps[position])
    return columns.T


def expression_values(texts: Sequence[str], estimates: Estimates, scope: Scope) -> tuple[Floats, Floats]:
    """The values of expressions in _b[...], and their Jacobian."""
    nodes = [parse_expression(text) for text in texts]
    for node in (inner for whole in nodes for inner in whole.walk()):
        if node.kind == "name" and node.value in scope.data:
            raise UserError(f"{node.value} is a variable. For its coefficient write _b[{node.value}].")
        if node.kind == "coefficient":
            refuse_infinite(estimates, single(estimates, estimates.find(str(node.value))[0]).weights)

    def values_at(varied: Estimates) -> Floats:
        values = [evaluate_scalar(node, replace(scope, coefficient=varied.look_up)) for node in nodes]
        if any(isinstance(value, str) for value in values):
            raise UserError("The expression gives text, not a number.", Code.TYPE_MISMATCH)
        return np.array(values)

    values, gradient = values_at(estimates), jacobian(values_at, estimates)
    for text, value, row in zip(texts, values, gradient, strict=True):
        if not np.isfinite([value, *row]).all():
            raise UserError(f"{text} has no value, or no derivative, at the estimates.", Code.NOT_ESTIMABLE)
        if not row.any():
            raise UserError(f"{text} does not depend on any estimated coefficient.", Code.NOT_ESTIMABLE)
    return values, gradient


def derived_estimates(
    estimates: Estimates, coefficients: Sequence[Coefficient], values: Floats, gradient: Floats
) -> Estimates:
    """Functions of the coefficients, with these values and derivatives, as estimates of their own."""
    return Estimates(
        command=estimates.command,
        title=estimates.title,
        coefficients=tuple(coefficients),
        b=values,
        V=gradient @ estimates.V @ gradient.T,
        sample=estimates.sample,
        stored={},
        cautions=estimates.cautions,
        degrees_of_freedom=degrees_for(estimates, gradient),
    )


def row_errors(estimates: Estimates, gradient: Floats) -> Floats:
    """The standard error of each row's value; missing where it depends on an infinite coefficient."""
    variance = np.maximum(np.einsum("ij,ij->i", product(gradient, estimates.V), gradient), 0)
    return np.where(gradient[:, estimates.is_infinite].any(axis=1), np.nan, np.sqrt(variance))
