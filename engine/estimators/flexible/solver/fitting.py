"""Fitting a flexible parametric model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.monitor import SILENT, Monitor, NotEstimable, stoppable
from engine.estimators.flexible.solver.likelihood import evaluate, row_scores
from engine.estimators.flexible.solver.optimiser import Maximum, maximise, positive_inverse
from engine.estimators.flexible.solver.problem import Problem
from engine.numerics.weak_identification import loosely_held
from engine.numerics.wide import by_records, cross_products, product

NEWTON = (("nr", 1),)
RUNNING_STEP = 0.02  # In z. At a finite maximum Newton's steps vanish; towards an infinite one they do not.
OUT_OF_RANGE = 200.0  # In z.
LARGEST_LOG_THETA = 5.0  # A rising theta takes the coefficients with it, so its logarithm only crawls.
SINGULAR = 1e-13
FLAT, INVOLVED = 1e-7, 1e-4


@dataclass(frozen=True, eq=False)
class Fit:
    parameters: Floats  # The coefficients, then ln(theta) if it was estimated.
    covariance: Floats
    log_likelihood: float
    iterations: int
    converged: bool
    infinite: Mask
    vague: Mask  # Not known to be infinite, but with errors so vast that they might as well be.
    influence: Floats | None = None  # Each row's scores times the covariance, if asked for.


@stoppable
def fit(
    problem: Problem,
    monitor: Monitor = SILENT,
    *,
    plan: Sequence[tuple[str, int]] = NEWTON,
    iterations: int = 300,
    influence: bool = False,
) -> Fit:
    _check_times(problem)
    count, weight = len(problem.left), float(problem.weights.mean())
    rows, times, width = np.arange(count), problem.times, problem.spline_size + problem.x.shape[1]
    design = by_records(lambda part: problem.design(rows[part], times), count, width)
    monitor.check()
    whitening, reach, spread = _whitening(design, problem.constant)
    del design
    monitor.check()
    pieces = problem.pieces(whitening)
    monitor.check()

    def scores(parameters: Floats) -> Floats:
        return row_scores(pieces, parameters, problem.scale, count)

    def outer_product(parameters: Floats) -> Floats:
        return cross_products(scores(parameters), problem.weights)

    def climb(start: Floats, monitor: Monitor) -> Maximum:
        return maximise(
            lambda p: evaluate(pieces, p, problem.scale),
            outer_product,
            start,
            plan,
            iterations,
            monitor,
            weight,
        )

    start: Floats = np.linalg.solve(whitening, _starting_coefficients(problem)).astype(np.float64)
    if not np.isfinite(evaluate(pieces, start, problem.scale).value):
        raise NotEstimable(
            "The likelihood cannot be computed at the start. Check the offset for huge values."
        )
    if problem.free_theta:
        start = np.append(climb(start, _OnlyChecks(monitor)).parameters, 0.0)
        whitening, reach = np.pad(whitening, (0, 1)), np.append(reach, 1.0)
        whitening[-1, -1] = 1
    best = climb(start, monitor)
    infinite, inverse = _infinite(best, start, whitening, reach, weight), positive_inverse(-best.at.hessian)
    if best.converged and not infinite.any() and len(start) and 1 / np.linalg.cond(inverse) < SINGULAR:
        raise NotEstimable("These data cannot determine so many coefficients. Try fewer degrees of freedom.")
    if problem.free_theta and infinite.any() and best.parameters[-1] > LARGEST_LOG_THETA:
        infinite[-1] = True
    spreading = whitening * ~infinite[:, None]
    covariance, plain = spreading @ inverse @ spreading.T, slice(len(start) - problem.free_theta)
    vague = np.zeros_like(infinite)
    if best.converged:
        vague[plain] = loosely_held(covariance[plain, plain] * weight, spread) & ~infinite[plain]
    return Fit(
        parameters=whitening @ best.parameters,
        covariance=covariance,
        log_likelihood=best.at.value,
        iterations=best.iterations,
        converged=best.converged,
        infinite=infinite,
        vague=vague,
        influence=product(product(scores(best.parameters), inverse), spreading.T) if influence else None,
    )


def _check_times(problem: Problem) -> None:
    if problem.spline is not None and problem.constant and problem.left.max() <= problem.right.min():
        raise NotEstimable(
            f"The model cannot be estimated: all events could have come at time {problem.right.min():g}, so "
            "the data say nothing about how the risk changes with time."
        )


def _infinite(best: Maximum, start: Floats, whitening: Floats, reach: Floats, weight: float) -> Mask:
    moving = np.abs(whitening @ best.step) * reach > RUNNING_STEP
    if best.converged:
        return moving | _unbounded(-best.at.hessian / weight, whitening) if moving.any() else moving
    # A spline can steepen without end and gain all the way, so that the search never settles.
    far = np.abs(best.parameters - start).max(initial=0) > OUT_OF_RANGE
    return far & (np.abs(whitening @ best.parameters) * reach > OUT_OF_RANGE)


def _unbounded(information: Floats, whitening: Floats) -> Mask:
    """Once a group's level has run off, nothing holds its other coefficients, though they may not move."""
    values, vectors = np.linalg.eigh(information)
    shares = (whitening @ vectors) ** 2
    return shares[:, values < FLAT].sum(axis=1) > INVOLVED * shares.sum(axis=1)


class _OnlyChecks(Monitor):
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def check(self) -> None:
        self._monitor.check()


def _whitening(design: Floats, constant: bool) -> tuple[Floats, Floats, Floats]:
    """What makes the columns uncorrelated and of unit size, how far each reaches, and their covariance.

    It alters `design`.
    """
    centring = np.eye(design.shape[1])
    if constant:
        centring[-1, :-1] = -design[:, :-1].mean(axis=0)
        design[:, :-1] += centring[-1, :-1]
    products = cross_products(design) / len(design)
    sizes = np.sqrt(np.diag(products))
    with np.errstate(all="ignore"):
        values, vectors = np.linalg.eigh(np.nan_to_num(products / np.outer(sizes, sizes)))
    if (values < SINGULAR).any():
        raise NotEstimable(
            "The spline and the covariates are collinear in these data. Try fewer degrees of freedom, or "
            "fewer effects that vary with time."
        )
    reach = np.maximum(design.max(axis=0), -design.min(axis=0))
    if constant:
        products[-1, -1] = 0
    return centring @ (vectors / np.sqrt(values) / sizes[:, None]), reach, products


def _starting_coefficients(problem: Problem) -> Floats:
    """A straight line in log time, which has a positive hazard everywhere, and no covariate effects."""
    start = np.zeros(problem.spline_size + problem.x.shape[1])
    z = problem.offset
    if problem.spline is not None:
        log_times = np.log(problem.times)
        slope = 1 / max(log_times.std(), np.ptp(log_times) / 20, 1e-8 if problem.constant else 1)
        start[problem.varying.shape[1] - 1] = line = slope * problem.spline.transform[0, 0]
        z = z + line * (log_times - problem.spline.transform[-1, 0]) / problem.spline.transform[0, 0]
    if problem.constant:
        # The constant with which a proportional hazards model expects as many events as there were.
        events = problem.weights @ np.isfinite(problem.right)
        start[-1] = np.log(events / (problem.weights @ np.exp(z - z.max()))) - z.max()
    return start
