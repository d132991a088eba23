"""Climbing a log likelihood by Newton's method, after any other techniques that were asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, repeat

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor
from engine.estimators.flexible.solver.likelihood import Derivatives

TECHNIQUES = {"nr": "Newton", "bhhh": "BHHH", "dfp": "DFP", "bfgs": "BFGS"}
ROUNDING = 1e-14  # Of a log likelihood, relative to its size.
NEARLY_THERE = 1e-5  # From this scaled gradient on, Newton's steps finish any technique's work.
LONGEST_STEP = 10.0
MOST_HALVINGS = 50


@dataclass(frozen=True, eq=False)
class Maximum:
    parameters: Floats
    at: Derivatives
    step: Floats  # Newton's next.
    iterations: int
    converged: bool


def positive_inverse(matrix: Floats) -> Floats:
    """The inverse, with each eigenvalue made positive so that a step by it always leads uphill."""
    values, vectors = np.linalg.eigh(matrix)
    sizes = np.abs(values)
    return (vectors / np.maximum(sizes, 1e-16 * sizes.max(initial=0) + 1e-300)) @ vectors.T


def maximise(
    evaluate: Callable[[Floats], Derivatives],
    outer_product: Callable[[Floats], Floats],
    start: Floats,
    plan: Sequence[tuple[str, int]],
    most_iterations: int,
    monitor: Monitor,
    weight: float = 1.0,
) -> Maximum:
    """The parameters should be of unit scale. `plan` gives techniques, and how many turns each takes.

    `weight` is that of a typical row, which is the unit of the log likelihood.
    """
    techniques = chain.from_iterable(repeat(*turns) for turns in cycle(plan))
    parameters, at, iterations = start, evaluate(start), 0
    monitor.iteration(0, "", at.value)
    approximation = None
    while True:
        newton = positive_inverse(-at.hessian)
        step = newton @ at.gradient
        decrement, noise = step @ at.gradient, ROUNDING * (abs(at.value) + weight)
        if not decrement > noise or iterations >= most_iterations:
            break
        technique = "nr" if decrement < NEARLY_THERE * weight else next(techniques)
        if technique in ("nr", "bhhh") or approximation is None:
            approximation = newton if technique == "nr" else positive_inverse(outer_product(parameters))
        found = _line_search(evaluate, parameters, approximation @ at.gradient, at.value - noise, monitor)
        if found is None:
            break
        approximation = _updated(
            approximation, found[0] - parameters, at.gradient - found[1].gradient, technique
        )
        (parameters, at), iterations = found, iterations + 1
        monitor.iteration(iterations, TECHNIQUES[technique], at.value)
    curvatures = np.linalg.eigvalsh(-at.hessian)
    concave = (curvatures > -1e-12 * np.abs(curvatures).max(initial=0)).all()
    converged = bool(concave and decrement < 100 * noise)
    # The last step is too small for the likelihood to see, but it doubles the correct digits.
    if converged and 1e-11 < np.abs(step).max(initial=0) < 1e-4:
        parameters, at = parameters + step, evaluate(parameters + step)
        step = newton @ at.gradient
    return Maximum(parameters, at, step, iterations, converged)


def _line_search(
    evaluate: Callable[[Floats], Derivatives], start: Floats, step: Floats, to_beat: float, monitor: Monitor
) -> tuple[Floats, Derivatives] | None:
    step = step * min(1.0, LONGEST_STEP / np.abs(step).max())
    for _ in range(MOST_HALVINGS):
        monitor.check()
        at = evaluate(start + step)
        if at.value > to_beat:
            return start + step, at
        step = step / 2
    return None


def _updated(inverse: Floats, moved: Floats, change: Floats, technique: str) -> Floats:
    """The quasi-Newton estimate of the inverse of minus the Hessian, after a move."""
    curvature = moved @ change
    if technique not in ("dfp", "bfgs") or curvature <= 0:
        return inverse
    if technique == "dfp":
        image = inverse @ change
        return inverse + np.outer(moved, moved) / curvature - np.outer(image, image) / (change @ image)
    projection = np.eye(len(moved)) - np.outer(moved, change) / curvature
    return projection @ inverse @ projection.T + np.outer(moved, moved) / curvature
