"""What streg and stintreg keep of a fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.parametric import solver
from engine.estimators.parametric.form import Form
from engine.estimators.parametric.prediction import FROM_COEFFICIENTS, observed_curves, predictions
from engine.estimators.parametric.responses import responses
from engine.inference.capabilities import SubjectCounts
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import LikelihoodKey, Outcome, Prediction, ResidualIntervals, SubjectRows
from engine.language.binding import Arguments
from engine.postestimation.curves.goodness import has_intervals
from engine.postestimation.margins.response import MarginResponses, Response
from engine.postestimation.parametric import ParametricModel, PartValues
from engine.times.timing import Timing

MOST_REPEATED = 5_000_000
# Each distribution, and those that it has as special cases.
_NESTS = {
    "weibull": {"exponential"},
    "gompertz": {"exponential"},
    "ggamma": {"exponential", "weibull", "lognormal"},
}


@dataclass(frozen=True, eq=False)
class DistributionModel(ParametricModel, MarginResponses, SubjectCounts):
    form: Form
    first_time: float
    last_time: float
    spans_fingerprint: str = ""

    def outcomes(self) -> tuple[Outcome, ...]:
        return (Outcome(self.form.designs, ancillary=self.form.family.ancillary, offset=self.form.offset),)

    def equation_aliases(self) -> Mapping[str, str]:
        return {name: c.equation for c in self.form.designs[0].coefficients[:1] for name in ("main", "_t")}

    def fitted_timing(self) -> Timing:
        return self.form.timing

    def has_weighted_totals(self) -> bool:
        return not self.form.timing.interval

    def extended_to(self, time: float) -> Self:
        return replace(self, last_time=max(time, self.last_time))

    def likelihood_key(self) -> LikelihoodKey:
        key, epsilon = super().likelihood_key(), self.form.timing.epsilon
        return replace(key, kind=f"{key.kind}, exact below a width of {epsilon:g}") if epsilon else key

    def nesting_doubt(self, smaller: Estimates, larger: Estimates) -> str:
        small, large = form_of(smaller), self.form
        if small.distribution not in {large.distribution, *_NESTS.get(large.distribution, ())}:
            return "Neither distribution is a case of the other, so they are not nested. Compare them by AIC."
        # Only with one shape and no offset is a model of the hazard also a model of time.
        if small.metric != large.metric and (small.offset or small.shape_variables):
            return (
                "One model has effects on the hazard and the other on time. With an offset or covariates of "
                "the shape they may not be nested. Fit both in the same way."
            )
        return ""

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        return predictions(self.form, estimates, data, options)

    def depends_only_on_coefficients(self, statistic: str) -> bool:
        return statistic in FROM_COEFFICIENTS

    def responses(
        self, estimates: Estimates, data: Dataset, options: Arguments, times: Sequence[float]
    ) -> list[Response]:
        return responses(self.form, data, options, times)

    def hazards_at(
        self, estimates: Estimates, value_of: PartValues, times: Floats, offset: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        free_b = estimates.b[estimates.free()]
        curves = self.form.curves(free_b, lambda design: design.evaluate(value_of, len(times)), offset)
        return curves.cumulative_hazard(times), curves.hazard(times)

    def cumulative_hazard_of(
        self, estimates: Estimates, data: Dataset, rows: Ints
    ) -> Callable[[Floats], Floats]:
        """A Gompertz curve may level off, but a censored residual is still open above."""
        curves = observed_curves(self.form, estimates, data, rows)
        return lambda times: np.where(np.isinf(times), np.inf, curves.cumulative_hazard(times))

    def cox_snell(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> ResidualIntervals:
        """Turnbull's estimate takes no weights, so a weighted interval is repeated if it can be."""
        found = super().cox_snell(estimates, data, outcome)
        weights = found.weights
        if weights is None or (weights == weights[0]).all() or not has_intervals(found.lower, found.upper):
            return found
        if self.form.timing.weight_kind != "fweight" or weights.sum() > MOST_REPEATED:
            message = (
                "Residuals of intervals cannot be plotted with these weights. Fit without them to check."
            )
            raise UserError(message, Code.WRONG_MODEL)
        each = np.repeat(np.arange(len(weights)), weights.astype(np.int64))
        entry = None if found.entry is None else found.entry[each]
        return ResidualIntervals(found.rows[each], found.lower[each], found.upper[each], entry)

    def refitted_to(
        self, data: Dataset, rows: Ints
    ) -> Callable[[Floats, Floats, Monitor], tuple[Floats, bool]]:
        problem = self.form.problem(data, rows)

        def refit(left: Floats, right: Floats, monitor: Monitor) -> tuple[Floats, bool]:
            fit = solver.fit(replace(problem, left=left, right=right), monitor)
            return fit.parameters, fit.converged

        return refit

    def subject_rows(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> SubjectRows:
        timing, rows = self.form.timing, estimates.sample.locate(data)
        spans = timing.spans(data, rows)
        subjects = timing.records(data, rows).subjects if timing.id else np.arange(len(rows))
        copies = spans.weights if timing.weight_kind == "fweight" else np.ones(len(rows))
        return SubjectRows(
            rows, subjects, spans.events * copies, copies[np.unique(subjects, return_index=True)[1]]
        )


def form_of(estimates: Estimates) -> Form:
    assert isinstance(estimates.model, DistributionModel)
    return estimates.model.form
