"""Newton's method on the concave partial likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.monitor import Monitor, NotEstimable, checkpoint
from engine.estimators.cox.solver.likelihood import Derivatives
from engine.estimators.cox.solver.problem import Settings

COLLINEAR = 1e-11
ROUNDING = 1e-12  # Of a log likelihood, relative to its size.
MOST_HALVINGS = 40
MOST_REFINEMENTS = 40
# The next three are in units of the log relative hazard.
SETTLED_STEP = 1e-8
RUNNING_STEP = 0.05
OUT_OF_RANGE = 200.0


@dataclass(frozen=True, eq=False)
class Maximum:
    b: Floats
    at: Derivatives
    iterations: int
    converged: bool
    infinite: Mask


def identified(at_zero: Derivatives) -> Mask:
    """The covariates that vary within some risk set, given the covariates before them."""
    left = at_zero.information.copy()
    kept = np.zeros(len(left), bool)
    for j in range(len(left)):
        checkpoint()
        kept[j] = left[j, j] > COLLINEAR * at_zero.magnitude[j]
        if kept[j]:
            left[j:, j:] -= np.outer(left[j, j:], left[j, j:] / left[j, j])
    return kept


def inverse(information: Floats) -> Floats:
    """In any units. Directions lost to rounding get a vast variance, not a negative."""
    scale = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-300))
    values, vectors = np.linalg.eigh(information / scale / scale[:, None])
    vectors = vectors / scale[:, None]
    return (vectors / np.maximum(values, 1e-15)) @ vectors.T


def maximize(
    evaluate: Callable[[Floats], Derivatives],
    b: Floats,
    at: Derivatives,
    reach: Floats,
    settings: Settings,
    monitor: Monitor,
) -> Maximum:
    if not _is_finite(at):
        raise NotEstimable("The likelihood cannot be computed at the start. Check from() and offset().")
    climb = _Climb(evaluate, b, at, reach, monitor)
    monitor.iteration(0, "", at.log_likelihood)
    iterations, converged, stuck = 0, climb.settled, False
    while not (converged or stuck) and iterations < settings.iterations:
        before, height = climb.b, climb.at.log_likelihood
        stuck = not climb.advance()
        iterations += 1
        monitor.iteration(iterations, "", climb.at.log_likelihood)
        slow = _relative(climb.b, before) <= settings.tolerance
        slow |= _relative(climb.at.log_likelihood, height) <= settings.likelihood_tolerance
        level = settings.gradient_tolerance is None or climb.decrement < settings.gradient_tolerance
        converged = level and (slow or climb.settled)
    if converged:
        climb.refine()
    # At a finite maximum Newton's steps vanish. Towards an infinite one they keep their length.
    infinite = (np.abs(climb.step) * reach > RUNNING_STEP) & converged
    if stuck and not converged:
        infinite = np.abs(climb.b) * reach > OUT_OF_RANGE
    return Maximum(climb.b, climb.at, iterations, converged, infinite)


class _Climb:
    def __init__(
        self,
        evaluate: Callable[[Floats], Derivatives],
        b: Floats,
        at: Derivatives,
        reach: Floats,
        monitor: Monitor,
    ) -> None:
        self._evaluate, self._reach, self._monitor = evaluate, reach, monitor
        self._move_to(b, at)

    def _move_to(self, b: Floats, at: Derivatives) -> None:
        self.b, self.at = b, at
        self.step = inverse(at.information) @ at.gradient
        self.decrement = float(at.gradient @ self.step)
        self._length = float(np.abs(self.step) @ self._reach)
        self.settled = self._length < SETTLED_STEP
        self._noise = ROUNDING * (abs(at.log_likelihood) + 1)

    def advance(self) -> bool:
        """Take the step, or the longest half, quarter, ... of it that is no worse. False if none gains."""
        step = self.step * min(1.0, OUT_OF_RANGE / max(self._length, SETTLED_STEP))
        for halvings in range(MOST_HALVINGS):
            self._monitor.check()
            at = self._evaluate(self.b + step)
            gain = at.log_likelihood - self.at.log_likelihood
            if _is_finite(at) and gain > -self._noise:
                gained = not halvings or gain > self._noise
                self._move_to(self.b + step, at)
                return gained
            step = step / 2
        return False

    def refine(self) -> None:
        """Go on past the tolerances, until only rounding is left to gain."""
        for _ in range(MOST_REFINEMENTS):
            if self.settled:
                self.b = self.b + self.step
                return
            last = self.decrement < self._noise
            if not self.advance() or (last and not self.settled):
                return


def _is_finite(at: Derivatives) -> bool:
    return bool(np.isfinite(at.log_likelihood) and np.isfinite(at.information).all())


def _relative(new: Floats | float, old: Floats | float) -> float:
    return float(np.max(np.abs(np.subtract(new, old)) / (np.abs(old) + 1), initial=0))
