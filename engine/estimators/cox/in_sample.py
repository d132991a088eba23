"""A fit together with the data that it was fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimators.cox.solver import Problem, Residuals
from engine.estimators.cox.terms import CoxTerms
from engine.inference.estimates import Estimates
from engine.numerics.wide import product
from engine.times.st.records import Records


@dataclass(frozen=True, eq=False)
class InSample:
    estimates: Estimates
    data: Dataset
    terms: CoxTerms
    records: Records
    problem: Problem  # Any log frailties are part of its offset.
    model_variance: Floats
    effects: Floats | None

    @property
    def b(self) -> Floats:
        return self.estimates.free_b

    @property
    def variance(self) -> Floats:
        free = self.estimates.free()
        return self.estimates.V[np.ix_(free, free)]

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals(self.problem, self.b)

    @cached_property
    def failure_weights(self) -> Floats:
        """Each failure's weight. Sampling weights average one, so that they sum to the failures."""
        weights = self.records.weights_or_ones[self.records.failed]
        return weights / weights.mean() if self.records.settings.weight_kind == "pweight" else weights

    @property
    def is_robust(self) -> bool:
        return self.estimates.variance_request.is_robust

    def scaled_schoenfeld(self) -> Floats:
        """Schoenfeld residuals scaled by the inverse information: a robust variance would stretch them."""
        return self.b + product(self.residuals.schoenfeld(), self.records.failure_count * self.model_variance)

    def refuse_tvc(self, what: str) -> None:
        if self.terms.timed.coefficients:
            raise UserError(
                f"{what} is not available after tvc(). Split the records with stsplit, at(failures), and fit "
                "the same model with a term such as c.age#c._t.",
                offer="stsplit",
            )

    def refuse_exact_ties(self, what: str) -> None:
        if self.terms.ties.startswith("exact"):
            raise UserError(
                f"{what} is not available after {self.terms.ties}, which has no Schoenfeld residuals. Fit "
                "the model with efron."
            )

    def refuse_null_model(self, what: str) -> None:
        if not len(self.b):
            raise UserError(f"{what} needs a model with covariates.")
