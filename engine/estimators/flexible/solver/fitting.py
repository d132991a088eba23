"""Fitting a flexible parametric model."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.monitor import SILENT, Monitor, NotEstimable, stoppable
from engine.estimators.flexible.solver.likelihood import evaluate, row_scores
from engine.estimators.flexible.solver.problem import Problem
from engine.numerics.information import inverse_root
from engine.numerics.newton import NEWTON, Objective, Plan, Settings, maximise
from engine.numerics.runaway import infinite_if_whitened
from engine.numerics.weak_identification import loosely_held
from engine.numerics.whitening import SINGULAR, Whitening
from engine.numerics.wide import by_records, cross_products, product

RUNNING_STEP = 0.02  # In z.
LARGEST_LOG_THETA = 5.0  # A rising theta takes the coefficients with it, so its logarithm only crawls.
COLLINEAR = (
    "The spline and the covariates are collinear in these data. Try fewer degrees of freedom, or "
    "fewer effects that vary with time."
)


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
    plan: Plan = NEWTON,
    iterations: int = 300,
    influence: bool = False,
) -> Fit:
    _check_times(problem)
    count, weight = len(problem.left), float(problem.weights.mean())
    rows, times, width = np.arange(count), problem.times, problem.spline_size + problem.x.shape[1]
    design = by_records(lambda part: problem.design(rows[part], times), count, width)
    monitor.check()
    whitening = Whitening.of(design, problem.constant, COLLINEAR)
    del design
    monitor.check()
    pieces = problem.pieces(whitening.matrix)
    monitor.check()

    def scores(parameters: Floats) -> Floats:
        return row_scores(pieces, parameters, problem.scale, count)

    objective = Objective(
        lambda parameters: evaluate(pieces, parameters, problem.scale),
        weight=weight,
        outer_product=lambda parameters: cross_products(scores(parameters), problem.weights),
    )
    settings = Settings(iterations=iterations, tolerance=None)
    start: Floats = np.linalg.solve(whitening.matrix, _starting_coefficients(problem)).astype(np.float64)
    at_start = objective.evaluate(start)
    if not at_start.is_finite:
        raise NotEstimable(
            "The likelihood cannot be computed at the start. Check the offset for huge values."
        )
    if problem.free_theta:
        without_theta = maximise(objective, start, settings, SILENT, at_start=at_start, plan=plan)
        start, whitening = np.append(without_theta.parameters, 0.0), whitening.with_one_more()
        at_start = objective.evaluate(start)
    best = maximise(objective, start, settings, monitor, at_start=at_start, plan=plan)
    infinite = infinite_if_whitened(best, start, whitening, weight, RUNNING_STEP)
    root = inverse_root(best.at.information)
    if best.converged and not infinite.any() and len(start) and np.linalg.cond(root) ** -2 < SINGULAR:
        raise NotEstimable("These data cannot determine so many coefficients. Try fewer degrees of freedom.")
    if problem.free_theta and infinite.any() and best.parameters[-1] > LARGEST_LOG_THETA:
        infinite[-1] = True
    finite_root = (whitening.matrix * ~infinite[:, None]) @ root
    covariance = finite_root @ finite_root.T
    vague = loosely_held(covariance * weight, whitening.spread) & ~infinite & best.converged
    return Fit(
        parameters=whitening.matrix @ best.parameters,
        covariance=covariance,
        log_likelihood=best.at.log_likelihood,
        iterations=best.iterations,
        converged=best.converged,
        infinite=infinite,
        vague=vague,
        influence=product(product(scores(best.parameters), root), finite_root.T) if influence else None,
    )


def _check_times(problem: Problem) -> None:
    if problem.spline is not None and problem.constant and problem.left.max() <= problem.right.min():
        raise NotEstimable(
            f"The model cannot be estimated: all events could have come at time {problem.right.min():g}, so "
            "the data say nothing about how the risk changes with time."
        )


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
