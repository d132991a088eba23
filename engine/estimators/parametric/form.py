"""The form of a parametric model: its distribution and equations, apart from any estimates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.estimators.parametric import solver
from engine.language.design import Coefficient, Design
from engine.times.timing import Spans, Timing

NAMES = {
    "exponential": "exponential",
    "weibull": "Weibull",
    "gompertz": "Gompertz",
    "lognormal": "lognormal",
    "loglogistic": "log-logistic",
    "ggamma": "generalised gamma",
}
METRICS = {"hazard": "proportional hazards", "time": "accelerated failure-time"}


@dataclass(frozen=True, eq=False)
class Form:
    timing: Timing
    distribution: str
    metric: str  # "hazard" or "time"
    designs: tuple[Design, ...]  # The main equation's, then each ancillary parameter's. A constant is last.
    offset: str = ""

    @property
    def family(self) -> solver.Distribution:
        return solver.DISTRIBUTIONS[self.distribution]

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        return tuple(coefficient for design in self.designs for coefficient in design.coefficients)

    @property
    def has_constant(self) -> bool:
        return any(not coefficient.parts for coefficient in self.designs[0].coefficients)

    @property
    def shape_variables(self) -> list[str]:
        """The covariates of the ancillary parameters, but for those omitted."""
        parts = (part for design in self.designs[1:] for c in design.free for part in c.parts)
        return list(dict.fromkeys(part.variable for part in parts))

    def problem(self, data: Dataset, rows: Ints, spans: Spans | None = None) -> solver.Problem:
        spans = spans or self.timing.spans(data, rows)
        return solver.Problem(
            distribution=self.family,
            metric=self.metric,
            entry=spans.entry,
            left=spans.left,
            right=spans.right,
            weights=spans.weights if self.timing.weight else None,
            designs=tuple(design_matrix(without_constant(design), data, rows) for design in self.designs),
            offset=data.numbers(self.offset)[rows] if self.offset else None,
            constant=self.has_constant,
        )

    def curves(
        self, free_b: Floats, matrix_of: Callable[[Design], Floats], offset: Floats | float = 0.0
    ) -> solver.Curves:
        """The distribution of each of some subjects. `matrix_of` gives their rows of a design."""
        parts = np.split(
            free_b, np.cumsum([len(design.free) for design in self.designs[:-1]], dtype=np.int64)
        )
        predictors = np.column_stack([matrix_of(d) @ b for d, b in zip(self.designs, parts, strict=True)])
        predictors[:, 0] += offset
        return solver.Curves(self.family, self.metric, predictors)


def without_constant(design: Design) -> Design:
    return replace(design, coefficients=tuple(c for c in design.coefficients if c.parts))


def capitalised(name: str) -> str:
    return name[0].upper() + name[1:]
