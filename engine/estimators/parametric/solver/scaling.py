"""Parameters of unit scale, and a first guess at them, whatever the units of time and of the covariates."""

import math
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import checkpoint
from engine.estimators.parametric.solver.likelihood import Likelihood
from engine.estimators.parametric.solver.problem import Problem
from engine.numerics.products import dot
from engine.numerics.whitening import Whitening

COLLINEAR = "The covariates are too nearly collinear in these data. Leave one of them out, or centre them."
NARROW_INTERVAL = 1e-4  # An interval's width, in standard deviations of log time.


class Scaling:
    """The map between a problem's coefficients and the parameters that the search moves.

    It is linear but for one case. A Weibull's constant in the hazard metric moves by ln t for each unit of p,
    which makes a long curved ridge, so the search measures time in units of a typical time.
    """

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem) -> None:
        self.problem, distribution = problem, problem.distribution
        left, failed = problem.free_until, problem.failed
        log_times = np.log(np.where(failed, (left + problem.right) / 2, left))
        weights = np.ones(len(left)) if problem.weights is None else problem.weights
        self._events = float(dot(weights, failed.astype(np.float64)))
        self._seen = np.flatnonzero(failed | (left > problem.entry))
        self._log_times, self._weights = log_times[self._seen], weights[self._seen]
        centre, spread = _moments(self._log_times, self._weights * failed[self._seen])
        spread = max(spread, _moments(self._log_times, self._weights)[1])
        spread = spread if spread > 1e-6 else 1.0
        # Without a constant to absorb the unit of time, z has to start small.
        self.sigma = spread if problem.constant else max(math.hypot(centre, spread), 1.0)
        if not (distribution.ancillary and distribution.on_log_time):
            self.sigma = 1.0
        # The unit of each equation's linear predictor.
        self.units = [self.sigma if problem.metric == "time" else 1.0, 1.0, 1.0][: len(problem.designs)]
        if not distribution.on_log_time:
            self.units[1] = math.exp(-centre) / spread
        is_ridge = "ln_p" in distribution.ancillary and problem.metric == "hazard" and problem.constant
        self._log_unit = centre if is_ridge and not problem.designs[1].shape[1] else 0.0
        self._whitenings = [_whitening(x, problem.has_constant(e)) for e, x in enumerate(problem.designs)]
        self._matrices = [own.matrix * unit for own, unit in zip(self._whitenings, self.units, strict=True)]
        self.likelihood = Likelihood.of(
            problem, self._matrices, math.exp(self._log_unit), NARROW_INTERVAL * spread
        )

    def whitening(self, main_unit: float) -> Whitening:
        """The linear part of the map, with effects on the main equation counted in the given unit."""
        from scipy.linalg import block_diag

        parts = list(zip(self._whitenings, [main_unit, *self.units[1:]], strict=True))
        return Whitening(
            matrix=block_diag(*self._matrices),
            max_effect_per_unit=np.concatenate([own.max_effect_per_unit / unit for own, unit in parts]),
            spread=block_diag(*(own.spread / unit**2 for own, unit in parts)),
        )

    def coefficients(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The problem's coefficients, and their derivatives by the parameters."""
        jacobian = self.whitening(1.0).matrix
        coefficients = jacobian @ parameters
        if self._log_unit:
            shift = self._log_unit * np.exp(coefficients[-1])
            coefficients[-2] -= shift
            jacobian[-2] -= shift * jacobian[-1]
        return coefficients, jacobian

    def parameters(self, coefficients: Floats) -> Floats:
        """The parameters that give these coefficients."""
        coefficients = np.array(coefficients, np.float64)
        if self._log_unit:
            coefficients[-2] += self._log_unit * np.exp(coefficients[-1])
        return np.linalg.solve(self.whitening(1.0).matrix, coefficients).astype(np.float64)

    def constant_predictor(self, equation: int, value: float) -> Floats:
        """An equation's parameters if it has no effects, and this constant if it has a constant."""
        matrix = self._matrices[equation]
        coefficients = np.zeros(len(matrix))
        if self.problem.has_constant(equation):
            coefficients[-1] = value
        return np.linalg.solve(matrix, coefficients).astype(np.float64)

    @np.errstate(all="ignore")
    def first_guess(self) -> list[float]:
        """Each equation's constant in a Weibull model that expects as many events as there were."""
        problem, seen = self.problem, self._seen
        by_main = 1.0 if problem.metric == "hazard" else -1 / self.sigma
        z = (self._log_times - self._log_unit) / self.sigma
        if problem.offset is not None:
            z += by_main * problem.offset[seen]
        exposure = np.exp(z - z.max())
        if problem.entry.any():
            exposure *= -np.expm1((np.log(problem.entry[seen]) - self._log_times) / self.sigma)
        level = np.log(self._events / dot(self._weights, exposure)) - z.max()
        guess = [level / by_main, problem.distribution.sigma_power * math.log(self.sigma), 0.0]
        return guess[: len(problem.designs)]

    def without_covariates(self) -> Likelihood:
        """The likelihood with a constant alone in the main equation, in that equation's unit."""
        pieces = [
            replace(piece, columns=(np.full((1, len(piece.rows)), self.units[0]), *piece.columns[1:]))
            for piece in self.likelihood.pieces
        ]
        return replace(self.likelihood, pieces=pieces)


def _moments(values: Floats, weights: Floats) -> tuple[float, float]:
    total = float(weights.sum())
    mean = dot(values, weights) / total
    return mean, math.sqrt(dot((values - mean) ** 2, weights) / total)


def _whitening(design: Floats, constant: bool) -> Whitening:
    if not design.shape[1]:
        size = int(constant)
        return Whitening(np.eye(size), np.ones(size), np.zeros((size, size)))
    columns = np.ones((design.shape[1] + constant, len(design)))
    for column, values in zip(columns, design.T, strict=False):
        checkpoint()
        column[:] = values
    return Whitening.of(columns.T, constant, COLLINEAR)
