"""A Newton step on the coefficients and the non-zero jumps together, which keeps the jumps non-negative."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor
from engine.numerics.npmle.layout import Layout
from engine.numerics.npmle.likelihood import Point, evaluate, risks_at
from engine.numerics.npmle.quadratic import Quadratic, quadratic_model, schur_complement
from engine.numerics.products import dot

EXCHANGES = 8
REMOVALS = 50
LONGEST_STEP = 3.0


@dataclass(frozen=True)
class Step:
    """`promised` is the gain along the gradient; `length` the part of the step that was taken."""

    point: Point
    promised: float
    length: float
    information: Floats


def newton_step(layout: Layout, point: Point, moving: Ints, monitor: Monitor) -> Step:
    small, kept = point.on(point.jumps > 0)
    model = quadratic_model(small, moving, monitor)
    programme = _Programme(model)
    change, jump_change = programme.solve()
    promised = dot(model.score, change) + dot(small.gradient, jump_change)
    if not np.isfinite(promised):
        return Step(point, np.inf, 0.0, programme.profile_information)
    drift = np.einsum("j,jk->k", change, model.means)
    allowed = max(LONGEST_STEP, float(np.abs(point.risks.coefficients).max(initial=0)))
    length = min(1.0, allowed / float(np.abs(change).max(initial=1e-300)))
    for _ in range(30):
        monitor.check()
        risks, jumps = point.risks, np.zeros(len(point.jumps))
        if len(moving):
            coefficients = risks.coefficients.copy()
            coefficients[moving] += length * change
            risks = risks_at(layout, coefficients)
            monitor.check()
        jumps[kept] = np.maximum(small.jumps + length * jump_change, 0) * np.exp(-length * drift)
        trial = evaluate(risks, jumps)
        if trial.log_likelihood >= point.log_likelihood + 0.1 * length * max(promised, 0) - point.noise:
            return Step(trial, promised, length, programme.profile_information)
        length /= 2
    return Step(point, promised, 0.0, programme.profile_information)


class _Programme:
    """Maximises the quadratic model subject to non-negative jumps."""

    def __init__(self, model: Quadratic) -> None:
        self.model, self.curvature = model, model.curvature
        point = model.curvature.point
        self.jumps, self.gradient, self.nodes = point.jumps, point.gradient, ~point.risks.origin
        self.profile_information = np.zeros_like(model.information)
        self.repair: Floats | None = None

    def solve(self) -> tuple[Floats, Floats]:
        """Exchange many jumps at a time, which is quick but can cycle; failing that, remove them singly."""
        free = self.nodes
        change, jump_change = unconstrained = self._given(free)
        for _ in range(EXCHANGES):
            negative = free & (self.jumps + jump_change < 0)
            if not negative.any() and self._gain(change, jump_change, free) >= 0:
                return change, jump_change
            wanted = self.nodes & ~free
            if wanted.any():
                wanted &= self._residual(change, jump_change) > 0
            if not negative.any() and not wanted.any():
                break
            free = (free & ~negative) | wanted
            change, jump_change = self._given(free)
        return self._remove_singly(*unconstrained)

    def _remove_singly(self, target: Floats, jump_target: Floats) -> tuple[Floats, Floats]:
        free = self.nodes.copy()
        change, jump_change = np.zeros(len(target)), np.zeros(len(free))
        for _ in range(REMOVALS):
            negative = np.flatnonzero(free & (self.jumps + jump_target < 0))
            if not len(negative):
                return target, jump_target
            room = (self.jumps + jump_change)[negative] / (jump_change - jump_target)[negative]
            change = change + room.min() * (target - change)
            jump_change = jump_change + room.min() * (jump_target - jump_change)
            free[negative[room <= room.min()]] = False
            jump_change[~free] = -self.jumps[~free]
            target, jump_target = self._given(free)
        return change, jump_change

    def _given(self, free: Mask) -> tuple[Floats, Floats]:
        """The maximum when every jump that is not free goes to zero."""
        model = self.model
        removed = np.where(free, 0.0, -self.jumps)
        solve = self.curvature.solver(free, 1e-10)
        alone = removed + solve(
            self.gradient - self.curvature.times(removed) if removed.any() else self.gradient
        )
        if not len(model.score):
            return model.score, alone
        response = np.array([solve(row) for row in model.cross])
        information = schur_complement(model.information, model.cross, response)
        size = np.sqrt(model.magnitude)
        scaled = information / np.outer(size, size)
        if not np.isfinite(scaled).all():
            return np.zeros(len(size)), alone
        if self.repair is None:
            # Far from the maximum the model may not be concave. Holding jumps only makes it more so.
            self.profile_information = information
            values, vectors = np.linalg.eigh(scaled)
            self.repair = vectors * (np.maximum(np.abs(values), 1e-13) - values) @ vectors.T
        values, vectors = np.linalg.eigh(scaled + self.repair)
        score = (model.score - np.einsum("jk,k->j", model.cross, alone)) / size
        change = vectors @ (score @ vectors / np.maximum(values, 1e-13)) / size
        return change, alone - np.einsum("j,jk->k", change, response)

    def _residual(self, change: Floats, jump_change: Floats) -> Floats:
        return (
            self.gradient - self.curvature.times(jump_change) - np.einsum("j,jk->k", change, self.model.cross)
        )

    def _gain(self, change: Floats, jump_change: Floats, free: Mask) -> float:
        """Twice the model's gain, at a maximum over the free jumps."""
        gain = dot(self.model.score, change) + dot(self.gradient, jump_change)
        held = self.nodes & ~free
        return (
            gain + dot(self._residual(change, jump_change) * held, jump_change) if held.any() else abs(gain)
        )
