"""The right-hand side of a Cox model, and the arrays that it gives for some records."""

from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import checkpoint
from engine.covariates.design_matrix import design_matrix
from engine.covariates.time_function import TimeFunction
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.estimators.cox.solver import Problem
from engine.language.design import Coefficient, Design
from engine.times.st.records import Records


@dataclass(frozen=True, eq=False)
class CoxTerms:
    main: Design
    timed: Design = field(default_factory=Design)  # Multiplied by the function of time.
    time_function: TimeFunction = field(default_factory=TimeFunction)
    strata: tuple[str, ...] = ()
    offset: str = ""
    shared: str = ""
    ties: str = "breslow"

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        return (*self.main.coefficients, *self.timed.coefficients)

    def strata_of(self, data: Dataset, rows: Ints) -> Groups:
        return group_by(data, self.strata, rows)

    def problem(self, data: Dataset, records: Records) -> Problem:
        rows, varies = records.rows, bool(self.timed.free)
        return Problem(
            records.entry,
            records.exit,
            records.failed,
            design_matrix(self.main, data, rows),
            strata=self.strata_of(data, rows).codes if self.strata else None,
            weights=records.weights,
            offset=data.numbers(self.offset)[rows] if self.offset else None,
            ties=self.ties,
            z=design_matrix(self.timed, data, rows) if varies else None,
            g=self.time_function if varies else None,
            groups=group_by(data, [self.shared], rows).codes if self.shared else None,
        )

    def matrix(self, data: Dataset) -> Floats:
        """Every row's covariates; those in tvc() as they are at the row's _t."""
        main = design_matrix(self.main, data)
        if not self.timed.free:
            return main
        return np.hstack([main, self.timed.matrix(data) * self.time_function(data.numbers("_t"))[:, None]])


def linear_predictor(matrix: Floats, b: Floats) -> Floats:
    """Column by column, because BLAS may round equal rows differently, and concordance counts ties."""
    linear = np.zeros(len(matrix))
    for column, coefficient in zip(matrix.T, b, strict=True):
        checkpoint()
        linear += column * coefficient
    return linear
