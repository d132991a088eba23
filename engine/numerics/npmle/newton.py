"""A Newton step on the coefficients and the non-zero jumps together, which keeps the jumps non-negative."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor
from engine.numerics.npmle.layout import Layout
from engine.numerics.npmle.likelihood import Point, evaluate, risks_at
from engine.numerics.npmle.quadratic import QuadraticModel, quadratic_model, schur_complement
from engine.numerics.products import dot

MOST_EXCHANGES = 8
MOST_REMOVALS = 50
LONGEST_STEP = 3.0


@dataclass(frozen=True)
class Step:
    """`predicted_gain` is the gradient times the full step, and `length` the fraction that was taken."""

    point: Point
    predicted_gain: float
    length: float
    information: Floats


def newton_step(layout: Layout, point: Point, estimated: Ints, monitor: Monitor) -> Step:
    """Maximise the quadratic model, and halve that step until it meets Armijo's condition."""
    support, kept = point.restricted_to(point.jumps > 0)
    model = quadratic_model(support, estimated, monitor)
    qp = _ActiveSetQP(model)
    change, jump_change = qp.solve()
    predicted_gain = dot(model.score, change) + dot(support.gradient, jump_change)
    if not np.isfinite(predicted_gain):
        return Step(point, np.inf, 0.0, qp.profile_information)
    log_risk_change = np.einsum("j,jk->k", change, model.means)
    allowed = max(LONGEST_STEP, float(np.abs(point.risks.coefficients).max(initial=0)))
    length = min(1.0, allowed / float(np.abs(change).max(initial=1e-300)))
    for _ in range(30):
        monitor.check()
        risks, jumps = point.risks, np.zeros(len(point.jumps))
        if len(estimated):
            coefficients = risks.coefficients.copy()
            coefficients[estimated] += length * change
            risks = risks_at(layout, coefficients)
            monitor.check()
        jumps[kept] = np.maximum(support.jumps + length * jump_change, 0) * np.exp(-length * log_risk_change)
        trial = evaluate(risks, jumps)
        required = point.log_likelihood + 0.1 * length * max(predicted_gain, 0) - point.rounding_error
        if trial.log_likelihood >= required:
            return Step(trial, predicted_gain, length, qp.profile_information)
        length /= 2
    return Step(point, predicted_gain, 0.0, qp.profile_information)


class _ActiveSetQP:
    """Maximises the quadratic model subject to non-negative jumps, by an active-set method."""

    def __init__(self, model: QuadraticModel) -> None:
        self.model, self.hessian = model, model.hessian
        point = model.hessian.point
        self.jumps, self.gradient, self.nodes = point.jumps, point.gradient, ~point.risks.origin
        self.profile_information = np.zeros_like(model.information)
        self.concavity_shift: Floats | None = None

    def solve(self) -> tuple[Floats, Floats]:
        """The changes in the coefficients and in the jumps.

        Block pivoting exchanges many jumps at a time, which is quick but can cycle. If it fails, jumps are
        dropped one at a time.
        """
        free = self.nodes
        change, jump_change = unconstrained = self._maximum_over(free)
        for _ in range(MOST_EXCHANGES):
            negative = free & (self.jumps + jump_change < 0)
            if not negative.any() and self._gain(change, jump_change, free) >= 0:
                return change, jump_change
            released = self.nodes & ~free
            if released.any():
                released &= self._jump_gradient(change, jump_change) > 0
            if not negative.any() and not released.any():
                break
            free = (free & ~negative) | released
            change, jump_change = self._maximum_over(free)
        return self._drop_one_at_a_time(*unconstrained)

    def _drop_one_at_a_time(self, target: Floats, jump_target: Floats) -> tuple[Floats, Floats]:
        """Move towards the target until a jump reaches zero, hold that jump there, and solve again."""
        free = self.nodes.copy()
        change, jump_change = np.zeros(len(target)), np.zeros(len(free))
        for _ in range(MOST_REMOVALS):
            negative = np.flatnonzero(free & (self.jumps + jump_target < 0))
            if not len(negative):
                return target, jump_target
            step_to_zero = (self.jumps + jump_change)[negative] / (jump_change - jump_target)[negative]
            change = change + step_to_zero.min() * (target - change)
            jump_change = jump_change + step_to_zero.min() * (jump_target - jump_change)
            free[negative[step_to_zero <= step_to_zero.min()]] = False
            jump_change[~free] = -self.jumps[~free]
            target, jump_target = self._maximum_over(free)
        return change, jump_change

    def _maximum_over(self, free: Mask) -> tuple[Floats, Floats]:
        """The maximum when every jump that is not free goes to zero."""
        model = self.model
        removed = np.where(free, 0.0, -self.jumps)
        solve = self.hessian.solver(free, 1e-10)
        jumps_only = removed + solve(
            self.gradient - self.hessian.multiply(removed) if removed.any() else self.gradient
        )
        if not len(model.score):
            return model.score, jumps_only
        response = np.array([solve(row) for row in model.cross])
        information = schur_complement(model.information, model.cross, response)
        size = np.sqrt(model.magnitude)
        scaled = information / np.outer(size, size)
        if not np.isfinite(scaled).all():
            return np.zeros(len(size)), jumps_only
        if self.concavity_shift is None:
            # Far from the maximum the model may not be concave. Holding jumps only makes it more so.
            self.profile_information = information
            values, vectors = np.linalg.eigh(scaled)
            self.concavity_shift = vectors * (np.maximum(np.abs(values), 1e-13) - values) @ vectors.T
        values, vectors = np.linalg.eigh(scaled + self.concavity_shift)
        score = (model.score - np.einsum("jk,k->j", model.cross, jumps_only)) / size
        change = vectors @ (score @ vectors / np.maximum(values, 1e-13)) / size
        return change, jumps_only - np.einsum("j,jk->k", change, response)

    def _jump_gradient(self, change: Floats, jump_change: Floats) -> Floats:
        """The quadratic model's gradient in the jumps, after these changes."""
        return (
            self.gradient
            - self.hessian.multiply(jump_change)
            - np.einsum("j,jk->k", change, self.model.cross)
        )

    def _gain(self, change: Floats, jump_change: Floats, free: Mask) -> float:
        """Twice the model's gain, at a maximum over the free jumps."""
        gain = dot(self.model.score, change) + dot(self.gradient, jump_change)
        held = self.nodes & ~free
        return (
            gain + dot(self._jump_gradient(change, jump_change) * held, jump_change)
            if held.any()
            else abs(gain)
        )
