"""What a model with a smooth baseline gets from its hazard and cumulative hazard alone."""

import hashlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.inference.capabilities import CoxSnellResiduals, Likelihood, Resampling, SurvivalCurves
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import (
    HazardCurve,
    LikelihoodKey,
    Pattern,
    Refitting,
    ResidualIntervals,
    RowLayout,
)
from engine.language.design import Part
from engine.postestimation.at_values import Covariates
from engine.postestimation.margins.response import Population
from engine.times.timing import Timing

MOST_AVERAGED = 2_000
PartValues = Callable[[Part], float | Floats]  # A number, or one for each of some subjects.


class ParametricModel(SurvivalCurves, CoxSnellResiduals, Likelihood, Resampling):
    """A full likelihood of log time: an exact time adds the log of its density, plus ln t.

    A subclass gives `outcomes`, `fitted_timing`, `hazards_at` and `refitted_to`, and the times as fields.
    """

    gives = "Smooth survival curves"
    first_time: float
    last_time: float
    # As a field, filled by `fingerprint_of_spans`, it lets times from stset compare with those of interval().
    spans_fingerprint: str = ""

    def fitted_timing(self) -> Timing:
        raise NotImplementedError

    def hazards_at(
        self, estimates: Estimates, value_of: PartValues, times: Floats, offset: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """The cumulative hazard and the hazard of one subject for each time, which is positive and finite."""
        raise NotImplementedError

    def cumulative_hazard_of(
        self, estimates: Estimates, data: Dataset, rows: Ints
    ) -> Callable[[Floats], Floats]:
        """The fitted cumulative hazard of these rows, as a function of one time for each."""
        (outcome,) = self.outcomes()
        observed = Population(Covariates(outcome.designs, data, rows))
        offset = data.numbers(outcome.offset)[rows] if outcome.offset else 0.0

        def cumulative(times: Floats) -> Floats:
            inside = (times > 0) & np.isfinite(times)
            found, _ = self.hazards_at(estimates, observed.value_of, np.where(inside, times, 1.0), offset)
            return np.where(inside, found, times)  # It is zero at time zero, and infinite at infinity.

        return cumulative

    def mean_survival(self, estimates: Estimates, data: Dataset, rows: Ints, times: Floats) -> Floats:
        """The weighted mean of these rows' survival at each time, for a plot."""
        weights = self.fitted_timing().spans(data, rows).weights
        if len(rows) > MOST_AVERAGED:
            # Evenly spaced quantiles of the rows' risks stand for them all.
            risks = self.cumulative_hazard_of(estimates, data, rows)(np.full(len(rows), np.median(times)))
            order = np.argsort(risks, kind="stable")
            shares = (np.arange(MOST_AVERAGED) + 0.5) / MOST_AVERAGED
            rows = rows[order[np.searchsorted(np.cumsum(weights[order]), shares * weights.sum())]]
            weights = np.ones(MOST_AVERAGED)
        cumulative = self.cumulative_hazard_of(estimates, data, rows)
        totals = [np.exp(-cumulative(np.full(len(rows), time))) @ weights for time in times]
        return np.array(totals) / weights.sum()

    def refitted_to(
        self, data: Dataset, rows: Ints
    ) -> Callable[[Floats, Floats, Monitor], tuple[Floats, bool]]:
        """A function from other ends for these rows to the free coefficients, and whether they converged."""
        raise NotImplementedError

    def refitting(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Refitting:
        rows, timing = estimates.sample.locate(data), self.fitted_timing()
        spans = timing.spans(data, rows)
        if spans.entry.any() or timing.weight:
            raise UserError("There is no envelope with late entry or weights.", Code.WRONG_MODEL)
        refit = self.refitted_to(data, rows)

        def residuals(left: Floats, right: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
            b = estimates.b.copy()
            b[estimates.free()], converged = refit(left, right, monitor)
            if not converged:
                raise NotEstimable("The refit did not converge.")
            cumulative = self.cumulative_hazard_of(replace(estimates, b=b), data, rows)
            return cumulative(left), cumulative(right)

        fitted = self.cumulative_hazard_of(estimates, data, rows)
        return Refitting(spans.left, spans.right, np.zeros(len(rows), np.int64), None, fitted, residuals)

    def row_layout(self) -> RowLayout:
        return RowLayout(interval=self.fitted_timing().interval)

    def weight_variable(self) -> str:
        return self.fitted_timing().weight

    def weight_kind(self) -> str:
        return self.fitted_timing().weight_kind

    def likelihood_key(self) -> LikelihoodKey:
        timing = self.fitted_timing()
        return LikelihoodKey(
            "full likelihood of log time",
            times=tuple(filter(None, (*timing.time_variables, timing.entry if timing.interval else "_t0"))),
            events=() if timing.interval else ("_d",),
            weight_kind=timing.weight_kind,
            spans=self.spans_fingerprint,
        )

    def plotted_times(self) -> Floats:
        """The times to plot: even steps, and more of them early on, where a curve in log time bends most."""
        early = np.geomspace(max(self.first_time, self.last_time / 1e4), self.last_time, 100)[:-1]
        return np.union1d(early, np.linspace(0, self.last_time, 301)[1:])

    def curves(
        self, estimates: Estimates, data: Dataset, pattern: Pattern, outcome: int = 0
    ) -> tuple[HazardCurve, ...]:
        """The one curve of this covariate pattern, for an offset of zero."""
        times = self.plotted_times()
        cumulative, hazard = self.hazards_at(estimates, lambda part: pattern(part, times), times)
        return (
            HazardCurve(np.r_[0, times], np.r_[0, cumulative], self.last_time, hazard=np.r_[np.nan, hazard]),
        )

    def cox_snell(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> ResidualIntervals:
        rows, weights = self.covariate_rows(estimates, data)
        spans = self.fitted_timing().spans(data, rows)
        cumulative = self.cumulative_hazard_of(estimates, data, rows)
        lower, upper, entry = map(cumulative, (spans.left, spans.right, spans.entry))
        return ResidualIntervals(rows, lower, upper, entry if entry.any() else None, weights)


def fingerprint_of_spans(timing: Timing, data: Dataset, rows: Ints) -> str:
    """A fingerprint of when these rows entered and had their events, however the data say so."""
    spans = timing.spans(data, rows[np.argsort(data.row_ids[rows], kind="stable")])
    return hashlib.sha256(np.concatenate([spans.entry, spans.left, spans.right]).data).hexdigest()
