"""The mean of a response, its change with a covariate, and whether the fit can tell either."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.inference.estimates import Estimates
from engine.language.design import Part
from engine.postestimation.delta import jacobian
from engine.postestimation.effects import UNDEFINED, Effect
from engine.postestimation.estimability import (
    NOT_FINITE,
    NonEstimableDirections,
    non_estimable_directions,
    problem_of,
)
from engine.postestimation.margins.response import Population, Response

STEP = 1e-3  # In standard deviations. With the five-point rule it leaves about twelve digits.


@dataclass(frozen=True, eq=False)
class Average:
    numbers: Floats  # The value, and then its gradient.
    projection: Floats  # On each non-estimable direction of the fit.


@dataclass(frozen=True, eq=False)
class Averager:
    estimates: Estimates
    data: Dataset
    response: Response

    @cached_property
    def _non_estimable(self) -> Sequence[NonEstimableDirections]:
        outcome, designs = self.response.outcome, self.response.designs
        found = (non_estimable_directions(self.estimates, self.data, outcome, design) for design in designs)
        return [non_estimable for non_estimable in found if len(non_estimable.infinite)]

    def mean(self, population: Population) -> Average:
        response, estimates = self.response, self.estimates
        if response.mean_and_gradient:
            value, gradient = response.mean_and_gradient(estimates, population)
        else:

            def mean(varied: Estimates) -> Floats:
                return population.mean(response.values(varied, population))[None]

            value, gradient = mean(estimates)[0], jacobian(mean, estimates)[0]
        by_row = (
            own.projection(population.matrix(own.design), population.rows) for own in self._non_estimable
        )
        # Only in a linear response can one row's projection make up for another's.
        projections = [population.mean(d) if response.is_linear else np.abs(d).max(axis=0) for d in by_row]
        return Average(np.r_[value, gradient], np.concatenate([[], *projections]))

    def difference(self, first: Average, second: Average) -> Average:
        sign = -1 if self.response.is_linear else 1
        with np.errstate(invalid="ignore"):
            return Average(first.numbers - second.numbers, first.projection + sign * second.projection)

    def slope(self, population: Population, name: str) -> Average:
        whole = (population.covariates.overall or population.covariates).values(name)
        part, step = Part(name), STEP * (float(whole.std()) or 1.0)
        far_up, up, down, far_down = (
            self.mean(population.changing({part: population.value_of(part) + k * step}))
            for k in (2, 1, -1, -2)
        )
        near, far = self.difference(up, down), self.difference(far_up, far_down)
        with np.errstate(invalid="ignore"):
            return Average((8 * near.numbers - far.numbers) / (12 * step), far.projection)

    def effect(self, name: str, average: Average) -> Effect:
        gradient = average.numbers[1:]
        infinite = np.concatenate([np.empty(0, bool), *(own.infinite for own in self._non_estimable)])
        problem = problem_of(average.projection, infinite)
        if not problem and not np.isfinite(average.numbers).all():
            problem = UNDEFINED
        # The directions cover the response's designs, and this the constants and anything else.
        covered = {
            (equation, c.name)
            for design in self.response.designs
            for equation in self.estimates.model.equations_served(design)
            for c in design.coefficients
        }
        others = [(c.equation, c.name) not in covered for c in self.estimates.coefficients]
        if not problem and gradient[self.estimates.is_infinite & np.array(others, bool)].any():
            problem = NOT_FINITE
        return Effect(name, float(average.numbers[0]), np.nan_to_num(gradient) * (not problem), problem)
