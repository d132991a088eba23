"""What streg and stintreg keep of a fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.estimators.parametric import solver
from engine.estimators.parametric.form import Form
from engine.estimators.parametric.prediction import FROM_COEFFICIENTS, observed_curves, predictions
from engine.estimators.parametric.responses import responses
from engine.inference.capabilities import SubjectCounts
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import LikelihoodKey, Outcome, Prediction, SubjectRows
from engine.language.binding import Arguments
from engine.postestimation.margins.response import MarginResponses, Response
from engine.postestimation.parametric import ParametricModel, PartValues
from engine.times.timing import Timing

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

    varying_effect_advice = "Use stcurve or margins."

    def outcomes(self) -> tuple[Outcome, ...]:
        return (Outcome(self.form.designs, ancillary=self.form.family.ancillary, offset=self.form.offset),)

    def equation_aliases(self) -> Mapping[str, str]:
        return {name: c.equation for c in self.form.designs[0].coefficients[:1] for name in ("main", "_t")}

    def fitted_timing(self) -> Timing:
        return self.form.timing

    def likelihood_key(self) -> LikelihoodKey:
        key, epsilon = super().likelihood_key(), self.form.timing.epsilon
        return replace(key, kind=f"{key.kind}, exact below a width of {epsilon:g}") if epsilon else key

    def nesting_doubt(self, smaller: Estimates, larger: Estimates) -> str:
        small, large = form_of(smaller).distribution, self.form.distribution
        if small == large or small in _NESTS.get(large, ()):
            return ""
        return "Neither distribution is a case of the other, so they are not nested. Compare them by AIC."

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
