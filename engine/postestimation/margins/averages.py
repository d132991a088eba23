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
from engine.postestimation.estimability import NOT_FINITE, BlindSpots, blind_spots, problem_of
from engine.postestimation.margins.response import Population, Response

STEP = 1e-3  # In standard deviations. With the five-point rule it leaves about twelve digits.


@dataclass(frozen=True, eq=False)
class Average:
    numbers: Floats  # The value, and then its gradient.
    drift: Floats  # Along each blind direction of the fit.


@dataclass(frozen=True, eq=False)
class Averager:
    estimates: Estimates
    data: Dataset
    response: Response

    @cached_property
    def _blind(self) -> Sequence[BlindSpots]:
        found = (
            blind_spots(self.estimates, self.data, self.response.outcome, d) for d in self.response.designs
        )
        return [blind for blind in found if len(blind.infinite)]

    def mean(self, population: Population) -> Average:
        response, estimates = self.response, self.estimates
        if response.mean_and_gradient:
            value, gradient = response.mean_and_gradient(estimates, population)
        else:

            def mean(varied: Estimates) -> Floats:
                return population.mean(response.values(varied, population))[None]

            value, gradient = mean(estimates)[0], jacobian(mean, estimates)[0]
        by_row = (blind.drift(population.matrix(blind.design), population.rows) for blind in self._blind)
        # Only in a linear response can one row's drift make up for another's.
        drifts = [population.mean(d) if response.is_linear else np.abs(d).max(axis=0) for d in by_row]
        return Average(np.r_[value, gradient], np.concatenate([[], *drifts]))

    def difference(self, first: Average, second: Average) -> Average:
        drift = first.drift - second.drift if self.response.is_linear else first.drift + second.drift
        with np.errstate(invalid="ignore"):
            return Average(first.numbers - second.numbers, drift)

    def slope(self, population: Population, name: str) -> Average:
        whole = (population.covariates.overall or population.covariates).values(name)
        part, step = Part(name), STEP * (float(whole.std()) or 1.0)
        far_up, up, down, far_down = (
            self.mean(population.changing({part: population.value_of(part) + k * step}))
            for k in (2, 1, -1, -2)
        )
        near, far = self.difference(up, down), self.difference(far_up, far_down)
        with np.errstate(invalid="ignore"):
            return Average((8 * near.numbers - far.numbers) / (12 * step), far.drift)

    def effect(self, name: str, average: Average) -> Effect:
        gradient = average.numbers[1:]
        problem = problem_of(
            average.drift, np.concatenate([np.empty(0, bool), *(b.infinite for b in self._blind)])
        )
        if not problem and not np.isfinite(average.numbers).all():
            problem = UNDEFINED
        # The blind directions cover the response's designs, and this the constants and anything else.
        covered = {c.name for design in self.response.designs for c in design.coefficients}
        others = [c.status == "infinite" and c.name not in covered for c in self.estimates.coefficients]
        if not problem and gradient[others].any():
            problem = NOT_FINITE
        return Effect(name, float(average.numbers[0]), np.nan_to_num(gradient) * (not problem), problem)
