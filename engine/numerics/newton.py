"""Newton's method with step halving, for any smooth log likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, repeat

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor, NotEstimable, checkpoint, stoppable
from engine.numerics.information import inverse, is_semidefinite, positive_inverse

Plan = Sequence[tuple[str, int]]  # Techniques, and how many iterations each takes in its turn.

TECHNIQUES = {"nr": "Newton", "bhhh": "BHHH", "dfp": "DFP", "bfgs": "BFGS"}
NEWTON = (("nr", 1),)
ROUNDING = 1e-12  # The most by which rounding moves a log likelihood, relative to its size.
LAST_DIGITS = 1e-14  # A gain that a log likelihood can hardly show, likewise.
NEWTON_FINISHES = 1e-5  # Below this scaled gradient, Newton's steps replace any other technique's.
NEGLIGIBLE_STEP = 1e-8  # In the linear predictor.
MOST_HALVINGS = 50
MOST_REFINEMENTS = 40


@dataclass(frozen=True, eq=False)
class Derivatives:
    log_likelihood: float
    gradient: Floats
    information: Floats  # Minus the Hessian.

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.log_likelihood) and np.isfinite(self.information).all())


@dataclass(frozen=True, eq=False)
class Objective:
    """A log likelihood. The defaults suit one that may not be concave, whose parameters have unit scale."""

    evaluate: Callable[[Floats], Derivatives]
    concave: bool = False
    max_effect_per_unit: Floats | float = 1.0  # Of each parameter, on the linear predictor.
    longest_step: float = 10.0  # In the linear predictor.
    weight: float = 1.0  # Of a typical row. It is the unit of the log likelihood.
    outer_product: Callable[[Floats], Floats] | None = None  # Of the scores, for techniques other than "nr".
    is_out_of_range: Callable[[Floats], bool] = lambda parameters: False  # If so, the search gives up.


@dataclass(frozen=True, eq=False)
class Settings:
    """Stata's iterate(), tolerance(), ltolerance(), nrtolerance() and from()."""

    iterations: int = 300
    tolerance: float | None = 1e-6  # None ignores all three, and iterates until nothing is left to gain.
    likelihood_tolerance: float = 1e-7
    gradient_tolerance: float | None = 1e-5
    initial: Floats | None = None  # In the model's own terms, so it is the model that reads it.


@dataclass(frozen=True, eq=False)
class Maximum:
    parameters: Floats
    at: Derivatives
    step: Floats  # Newton's next.
    iterations: int
    converged: bool
    stuck: bool  # No part of the last step gained, or it led out of range.


@stoppable
def maximise(
    objective: Objective,
    start: Floats,
    settings: Settings,
    monitor: Monitor,
    *,
    at_start: Derivatives | None = None,
    plan: Plan | None = None,
) -> Maximum:
    """Iterate from `start`. With a `plan`, the log names each iteration's technique."""
    at_start = at_start or objective.evaluate(start)
    if not at_start.is_finite:
        raise NotEstimable("The likelihood cannot be computed at the start. Check from() and offset().")
    point, steps = _Point(objective, start, at_start), _Techniques(plan or NEWTON)
    monitor.iteration(0, "", at_start.log_likelihood)
    iterations, converged, stuck = 0, _has_converged(point, None, settings), False
    while not (converged or stuck) and iterations < settings.iterations:
        before = point
        point, gained = before.line_search(steps.step_from(before))
        steps.update(before, point)
        iterations += 1
        monitor.iteration(iterations, TECHNIQUES[steps.current] if plan else "", point.at.log_likelihood)
        converged = _has_converged(point, before, settings)
        stuck = point is before or (not gained and steps.current == "nr")
        stuck |= objective.is_out_of_range(point.parameters)
    converged |= settings.tolerance is None and point.is_level
    converged &= objective.concave or is_semidefinite(point.at.information)
    if converged:
        point = _refined(point)
    return Maximum(
        # A step too small for the likelihood to see still doubles the correct digits.
        parameters=point.parameters + point.step if converged and point.is_settled else point.parameters,
        at=point.at,
        step=point.step,
        iterations=iterations,
        converged=converged,
        stuck=stuck,
    )


class _Point:
    """Parameters, the derivatives there, and Newton's step from there."""

    def __init__(self, objective: Objective, parameters: Floats, at: Derivatives) -> None:
        self.objective, self.parameters, self.at = objective, parameters, at
        self.inverse = (inverse if objective.concave else positive_inverse)(at.information)
        self.step = self.inverse @ at.gradient
        self.scaled_gradient = float(at.gradient @ self.step)
        self.magnitude = abs(at.log_likelihood) + objective.weight
        self.is_settled = self._length(self.step) < NEGLIGIBLE_STEP
        self.is_level = self.scaled_gradient < ROUNDING * self.magnitude

    def line_search(self, step: Floats) -> tuple["_Point", bool]:
        """The end of the step, or of its longest half, quarter, ... that is no worse; and if it gained."""
        step = step * min(1.0, self.objective.longest_step / max(self._length(step), NEGLIGIBLE_STEP))
        noise = ROUNDING * self.magnitude
        for halvings in range(MOST_HALVINGS):
            checkpoint()
            at = self.objective.evaluate(self.parameters + step)
            gain = at.log_likelihood - self.at.log_likelihood
            if at.is_finite and gain > -noise:
                return _Point(self.objective, self.parameters + step, at), not halvings or gain > noise
            step = step / 2
        return self, False

    def _length(self, step: Floats) -> float:
        return float((np.abs(step) * self.objective.max_effect_per_unit).max(initial=0))


def _has_converged(point: _Point, before: _Point | None, settings: Settings) -> bool:
    if settings.tolerance is None:
        return point.scaled_gradient <= LAST_DIGITS * point.magnitude
    if before is None:
        return point.is_settled
    moved = np.abs(point.parameters - before.parameters) / (np.abs(before.parameters) + 1)
    gained = abs(point.at.log_likelihood - before.at.log_likelihood) / before.magnitude
    slow = moved.max(initial=0) <= settings.tolerance or gained <= settings.likelihood_tolerance
    limit = settings.gradient_tolerance
    level = limit is None or point.scaled_gradient < limit * point.objective.weight
    return bool(level and (slow or point.is_settled))


def _refined(point: _Point) -> _Point:
    """Step on past the tolerances, until only rounding is left to gain."""
    for _ in range(MOST_REFINEMENTS):
        if point.is_settled or point.objective.is_out_of_range(point.parameters):
            break
        was_level = point.is_level
        point, gained = point.line_search(point.step)
        if was_level or not gained:
            break
    return point


class _Techniques:
    """The steps of a plan's techniques, each by its own estimate of the inverse information."""

    def __init__(self, plan: Plan) -> None:
        self._turns = chain.from_iterable(repeat(*turns) for turns in cycle(plan))
        self._inverse: Floats | None = None
        self.current = "nr"

    def step_from(self, point: _Point) -> Floats:
        objective = point.objective
        is_near = point.scaled_gradient < NEWTON_FINISHES * objective.weight
        self.current = "nr" if is_near else next(self._turns)
        if self.current == "nr":
            self._inverse = point.inverse
        elif self.current == "bhhh" or self._inverse is None:
            assert objective.outer_product is not None
            self._inverse = positive_inverse(objective.outer_product(point.parameters))
        return self._inverse @ point.at.gradient

    def update(self, before: _Point, after: _Point) -> None:
        """The quasi-Newton update after a move."""
        moved, change = after.parameters - before.parameters, before.at.gradient - after.at.gradient
        curvature, old = moved @ change, self._inverse
        if self.current not in ("dfp", "bfgs") or curvature <= 0 or old is None:
            return
        if self.current == "dfp":
            image = old @ change
            kept = old - np.outer(image, image) / (change @ image)
        else:
            projection = np.eye(len(moved)) - np.outer(moved, change) / curvature
            kept = projection @ old @ projection.T
        self._inverse = kept + np.outer(moved, moved) / curvature
