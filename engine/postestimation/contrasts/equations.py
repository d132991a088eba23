"""From weights on the levels of some factors to a combination of one equation's coefficients."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient, Design
from engine.postestimation.effects import Effect
from engine.postestimation.estimability import (
    NOT_ESTIMABLE,
    NonEstimableDirections,
    non_estimable_directions,
    problem_of,
)

Weights = Mapping[str, Floats]  # For some factors, a weight for each level.


@dataclass(frozen=True, eq=False)
class Equation:
    estimates: Estimates
    name: str
    title: str
    outcome: int
    design: Design
    is_main: bool
    non_estimable: NonEstimableDirections

    def combined(
        self, mix: Sequence[tuple[float, Weights]], slopes: Sequence[str]
    ) -> tuple[Floats, float, str]:
        """The gradient of a sum of weightings, its weight on the baseline, and any objection to it.

        Factors without weights are balanced. Continuous covariates are zero, but for the `slopes`.
        """

        def summed(coefficients: Sequence[Coefficient]) -> Floats:
            return np.sum([share * self._combination(coefficients, w, slopes) for share, w in mix], axis=0)

        gradient = np.zeros(len(self.estimates.b))
        own = self.estimates.free(self.name)
        gradient[own] = summed([self.estimates.coefficients[i] for i in own])
        baseline = float(summed([Coefficient("_cons")])[0])
        projection = summed(self.non_estimable.design.coefficients) @ self.non_estimable.directions
        if baseline and self.non_estimable.constants is not None:
            projection -= baseline * np.nanmean(self.non_estimable.constants, axis=0)
        return gradient, baseline, problem_of(projection, self.non_estimable.infinite)

    def _combination(
        self, coefficients: Sequence[Coefficient], weights: Weights, slopes: Sequence[str]
    ) -> Floats:
        factors = self.design.factors
        balanced = {name: np.full(len(f.levels), 1 / len(f.levels)) for name, f in factors.items()}
        every = balanced | dict(weights)
        totals = {name: _sum(own) for name, own in every.items()}

        def weight(coefficient: Coefficient) -> float:
            if sorted(part.variable for part in coefficient.parts if part.level is None) != sorted(slopes):
                return 0.0
            picked = {
                part.variable: float(
                    every[part.variable] @ np.equal(factors[part.variable].levels, part.level)
                )
                for part in coefficient.parts
                if part.level is not None
            }
            return math.prod((totals | picked).values())

        return np.array([weight(coefficient) for coefficient in coefficients])


def equations_of(estimates: Estimates, data: Dataset) -> list[Equation]:
    """The equations that have covariates. Each event's main equation comes first."""
    found = []
    for place, outcome in enumerate(estimates.model.outcomes()):
        for design in outcome.designs:
            for name in _served(estimates, design):
                is_main = design is outcome.main
                title = (outcome.label if is_main else "") or name
                non_estimable = non_estimable_directions(estimates, data, place, design)
                found.append(Equation(estimates, name, title, place, design, is_main, non_estimable))
    return found


def across_equations(
    equations: Sequence[Equation], mix: Sequence[tuple[Floats, Weights]], name: str, slopes: Sequence[str]
) -> Effect:
    """A combination over several equations. Each member of `mix` has a share for each equation."""
    own = [[(float(shares[i]), w) for shares, w in mix if shares[i]] for i in range(len(equations))]
    found = [equation.combined(some, slopes) for equation, some in zip(equations, own, strict=True) if some]
    gradients, baselines, problems = zip(*found, strict=True)
    gradient = np.sum(gradients, axis=0)
    # Each event has its own baseline hazard, so only contrasts within events can be compared between them.
    problem = NOT_ESTIMABLE if len(found) > 1 and any(baselines) else min(filter(None, problems), default="")
    return Effect(name, float(gradient @ equations[0].estimates.b), gradient, problem)


def _served(estimates: Estimates, design: Design) -> list[str]:
    wanted = estimates.model.equations_served(design)
    return list(dict.fromkeys(c.equation for c in estimates.coefficients if c.parts and c.equation in wanted))


def _sum(weights: Floats) -> float:
    total = float(weights.sum())
    return 0.0 if abs(total) < 1e-9 * np.abs(weights).max() else total
