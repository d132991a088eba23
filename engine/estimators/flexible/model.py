"""What stpm keeps of a fit."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.prediction import predict_statistic
from engine.estimators.flexible.solver.fitting import fit
from engine.estimators.flexible.subjects import Subjects
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import (
    FittedModel,
    HazardCurve,
    Outcome,
    Pattern,
    Prediction,
    Refitting,
    ResidualIntervals,
)
from engine.language.binding import Arguments
from engine.language.design import Coefficient


@dataclass(frozen=True, eq=False)
class FlexibleModel(FittedModel):
    form: Form
    first_time: float
    last_time: float

    def outcomes(self) -> tuple[Outcome, ...]:
        form = self.form
        return (Outcome((form.main, form.varying) if form.varying.coefficients else (form.main,)),)

    def plain_equations(self) -> tuple[str, ...]:
        return (*self.form.spline_equations, "lntheta")

    def weight_variable(self) -> str:
        return self.form.timing.weight

    def has_ratio(self, coefficient: Coefficient) -> bool:
        """Where the effect varies with time, the coefficient in xb is only a piece of it."""
        varying = {frozenset(part.variable for part in c.parts) for c in self.form.varying.free}
        own = frozenset(part.variable for part in coefficient.parts)
        return coefficient.equation == "xb" and bool(own) and own not in varying

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        return (predict_statistic(estimates, self.form, data, options),)

    def plotted_times(self) -> Floats:
        """Even steps, and more of them early on, where a curve in log time bends most."""
        early = np.geomspace(max(self.first_time, self.last_time / 1e4), self.last_time, 100)[:-1]
        return np.union1d(early, np.linspace(0, self.last_time, 301)[1:])

    def curves(
        self, estimates: Estimates, data: Dataset, pattern: Pattern, outcome: int = 0
    ) -> tuple[HazardCurve, ...]:
        times = self.plotted_times()
        profiles = self.form.imagined(lambda part: pattern(part, times), len(times))
        subjects = Subjects(self.form, estimates.b[estimates.free()], profiles)
        cumulative, hazard = subjects.cumulative_hazard(times), subjects.hazard(times)
        return (
            HazardCurve(np.r_[0, times], np.r_[0, cumulative], self.last_time, hazard=np.r_[np.nan, hazard]),
        )

    def covariate_rows(
        self, estimates: Estimates, data: Dataset, outcome: int = 0
    ) -> tuple[Ints, Floats | None]:
        rows, weight = estimates.sample.locate(data), self.form.timing.weight
        return rows, data.numbers(weight)[rows] if weight else None

    def cox_snell(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> ResidualIntervals:
        rows, weights = self.covariate_rows(estimates, data)
        subjects = Subjects.observed(self.form, estimates.b[estimates.free()], data, rows)
        spans = self.form.timing.spans(data, rows)
        lower, upper, entry = map(subjects.cumulative_hazard, (spans.left, spans.right, spans.entry))
        return ResidualIntervals(rows, lower, upper, entry if entry.any() else None, weights)

    def refitting(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Refitting:
        rows = estimates.sample.locate(data)
        problem = self.form.problem(data, rows)
        if problem.entry.any() or self.form.timing.weight or self.form.spline is None:
            raise UserError("There is no envelope with late entry, weights or spline().", Code.WRONG_MODEL)
        subjects = Subjects.observed(self.form, estimates.b[estimates.free()], data, rows)

        def residuals(left: Floats, right: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
            refit = fit(replace(problem, left=left, right=right), monitor)
            if not refit.converged:
                raise NotEstimable("The refit did not converge.")
            refitted = replace(subjects, free_b=refit.parameters)
            return refitted.cumulative_hazard(left), refitted.cumulative_hazard(right)

        strata = group_by(data, (), rows).codes
        return Refitting(problem.left, problem.right, strata, None, subjects.cumulative_hazard, residuals)
