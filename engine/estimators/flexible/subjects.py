"""The fitted functions of some real or imagined subjects, at one time for each."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.estimators.flexible.form import Form, Profiles
from engine.estimators.flexible.solver.curves import Curves
from engine.estimators.flexible.solver.problem import spread_over
from engine.estimators.flexible.solver.scales import Scale
from engine.numerics.wide import by_records


@dataclass(frozen=True, eq=False)
class Subjects:
    form: Form
    free_b: Floats
    profiles: Profiles
    given: tuple[Floats, ...] = ()  # After spline(): the baseline and its slope at each row's own time.

    @staticmethod
    def observed(form: Form, free_b: Floats, data: Dataset, rows: Ints) -> "Subjects":
        given = tuple(data.numbers(name)[rows] for name in form.given_spline)
        return Subjects(form, free_b, form.observed(data, rows), given)

    @property
    def scale(self) -> Scale:
        return self.form.scale_at(self.free_b)

    @property
    def curves(self) -> Curves:
        return self.form.curves(self.free_b, self.profiles)

    def index(self) -> Floats:
        return self.profiles.x @ self.form.split(self.free_b)[1] + self.profiles.shift

    def z(self, times: Floats) -> tuple[Floats, Floats]:
        """z and its derivative by log time; NaN unless the time is positive and finite."""
        if self.given:
            return self.index() + self.given[0], self.given[1]
        return self.curves.at(np.log(np.where((times > 0) & np.isfinite(times), times, np.nan)))

    def log_cumulative_hazard(self, times: Floats) -> Floats:
        inside = self.scale.hazard(self.z(times)[0]).log_cumulative
        known = ~np.isnan(self.index())
        return np.select([known & (times == 0), known & (times == np.inf)], [-np.inf, np.inf], inside)

    def cumulative_hazard(self, times: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_cumulative_hazard(times))

    def hazard(self, times: Floats) -> Floats:
        z, slope = self.z(times)
        with np.errstate(all="ignore"):
            return np.exp(self.scale.hazard(z).log_rate) * slope / times

    def restricted_means(self, horizon: float) -> tuple[Floats, Floats]:
        """Each subject's restricted mean survival time, and its derivatives by the free coefficients."""
        means, slopes = self.curves.restricted_means(horizon)
        x, varying = self.profiles.x, self.profiles.varying

        def derivatives(part: slice) -> Floats:
            own = slopes[part]
            columns = [spread_over(own[:, :-2], varying[part]), x[part] * own[:, -2:-1]]
            return np.hstack([*columns, own[:, -1:]] if self.form.theta is None else columns)

        return means, by_records(derivatives, len(means), len(self.free_b))
