"""What stpm keeps of a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.prediction import RESIDUALS, predict_statistic
from engine.estimators.flexible.responses import flexible_responses
from engine.estimators.flexible.solver.fitting import fit
from engine.estimators.flexible.subjects import Subjects
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Outcome, Prediction
from engine.language.binding import Arguments
from engine.language.design import Design
from engine.postestimation.margins.response import MarginResponses, Response
from engine.postestimation.parametric import ParametricModel, PartValues
from engine.times.timing import Timing


@dataclass(frozen=True, eq=False)
class FlexibleModel(ParametricModel, MarginResponses):
    form: Form
    first_time: float
    last_time: float

    varying_effect_advice = "See estat tvcplot."

    def outcomes(self) -> tuple[Outcome, ...]:
        form = self.form
        designs = (form.main, form.varying) if form.varying.coefficients else (form.main,)
        return (Outcome(designs, offset=form.offset),)

    def plain_equations(self) -> tuple[str, ...]:
        return (*self.form.spline_equations, "lntheta")

    def equations_served(self, design: Design) -> set[str]:
        """The design's equations. The stratify() terms are in every equation of the spline."""
        own, spline = super().equations_served(design), {*self.form.spline_equations}
        return spline if own & spline else own

    def fitted_timing(self) -> Timing:
        return self.form.timing

    def nesting_doubt(self, smaller: Estimates, larger: Estimates) -> str:
        assert isinstance(smaller.model, FlexibleModel)
        small, large = smaller.model.form, self.form
        if small.scale != large.scale:
            return "The models have different scales. The test holds only if they are nested."
        if not _inner_knots(small) <= _inner_knots(large):
            return (
                "The larger model lacks some knots of the smaller, so they are not nested. "
                "Compare them by AIC."
            )
        if large.theta is not None and small.theta != large.theta:
            return "The models have different values of theta, so they are not nested. Compare them by AIC."
        return ""

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        return (predict_statistic(estimates, self.form, data, options),)

    def depends_only_on_coefficients(self, statistic: str) -> bool:
        return statistic not in RESIDUALS

    def responses(
        self, estimates: Estimates, data: Dataset, options: Arguments, times: Sequence[float]
    ) -> list[Response]:
        return flexible_responses(self.form, data, options, times)

    def hazards_at(
        self, estimates: Estimates, value_of: PartValues, times: Floats, offset: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        profiles = self.form.imagined(value_of, len(times), offset)
        subjects = Subjects(self.form, estimates.free_b, profiles)
        return subjects.cumulative_hazard(times), subjects.hazard(times)

    def cumulative_hazard_of(
        self, estimates: Estimates, data: Dataset, rows: Ints
    ) -> Callable[[Floats], Floats]:
        """The rows' fitted cumulative hazard. After spline(), the baseline is itself in the data."""
        return Subjects.observed(self.form, estimates.free_b, data, rows).cumulative_hazard

    def mean_survival(self, estimates: Estimates, data: Dataset, rows: Ints, times: Floats) -> Floats:
        curves = Subjects.observed(self.form, estimates.free_b, data, rows).curves
        return curves.mean_survival(np.log(times), self.form.timing.spans(data, rows).weights)

    def refitted_to(
        self, data: Dataset, rows: Ints
    ) -> Callable[[Floats, Floats, Monitor], tuple[Floats, bool]]:
        if self.form.spline is None:
            raise UserError("There is no envelope with spline().", Code.WRONG_MODEL)
        problem = self.form.problem(data, rows)

        def refit(left: Floats, right: Floats, monitor: Monitor) -> tuple[Floats, bool]:
            found = fit(replace(problem, left=left, right=right), monitor)
            return found.parameters, found.converged

        return refit


def _inner_knots(form: Form) -> set[float]:
    return set(form.spline.knots[1:-1].tolist()) if form.spline else set()


def form_of(estimates: Estimates) -> Form:
    assert isinstance(estimates.model, FlexibleModel)
    return estimates.model.form
