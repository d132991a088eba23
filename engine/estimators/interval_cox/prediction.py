"""The statistics of predict after stintcox and stmgintcox."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimators.interval_cox.event import EventDesign, EventFit
from engine.estimators.interval_cox.solver.prediction import cumulative_hazard, hazard_jump
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Prediction
from engine.inference.outcomes import outcome_named
from engine.inference.residuals import martingale_residuals
from engine.language.binding import Arguments, blaming
from engine.language.design import Design
from engine.numerics.npmle import Covariates, Fit, Problem
from engine.numerics.sorting import visit_order
from engine.postestimation.delta import row_errors
from engine.times.intervals.layout import Layout, Records, interval_ends, records_of

STATISTICS = {
    "hr": "Hazard ratio",
    "xb": "Linear prediction",
    "stdp": "Standard error of the linear prediction",
    "mgale": "Martingale-like residual",
    "csnell": "Cox–Snell-like residual",
    "basesurv": "Baseline survivor function",
    "basechazard": "Baseline cumulative hazard",
    "basehc": "Baseline hazard contribution",
}
FROM_COEFFICIENTS = ("hr", "xb", "stdp")


@dataclass(frozen=True, eq=False)
class Predictor:
    estimates: Estimates
    data: Dataset
    layout: Layout
    events: Sequence[EventFit]
    event_variable: str

    def predict(self, options: Arguments) -> tuple[Prediction, ...]:
        statistic, by_subject = options["statistic"], bool(options.get("subject"))
        if options.get("equation"):
            return (self._for_equation(options["equation"], statistic),)
        events = self.events
        if options.get("event"):
            with blaming("event", "event()"):
                events = [events[outcome_named(self.estimates.model.outcomes(), options["event"][0])]]
        depends_on_time = statistic not in FROM_COEFFICIENTS or any(e.design.timed.free for e in events)
        paired = depends_on_time and statistic != "mgale" and not self.layout.has_visits
        values = np.full((1 + paired, len(self.data)), np.nan)
        for event in events:
            if statistic in FROM_COEFFICIENTS:
                rows, columns = self._from_coefficients(event.design, statistic)
            else:
                rows, columns = self._in_sample(event, statistic, by_subject)
            values[:, rows] = columns
        label = STATISTICS[statistic] + (f", {events[0].design.label}" if options.get("event") else "")
        places = [f" at {name}" for name in self.layout.interval] if paired else [""]
        return tuple(Prediction(column, label + place) for column, place in zip(values, places, strict=True))

    def _for_equation(self, typed: str, statistic: str) -> Prediction:
        if statistic not in FROM_COEFFICIENTS:
            raise UserError("equation() can be used only with hr, xb or stdp. Use event().", field="equation")
        equation = self.estimates.equation_named(typed)
        _, design = design_of_equation(self.estimates, equation)
        values = self._index_statistic(design.matrix(self.data), [design], statistic)
        return Prediction(values, f"{STATISTICS[statistic]}, equation {equation}")

    def _from_coefficients(self, design: EventDesign, statistic: str) -> tuple[Ints, list[Floats]]:
        data = self.data
        rows = np.arange(len(data))
        if self.event_variable:
            rows = rows[data[self.event_variable].values == design.value]
        x = design_matrix(design.main, data, rows)
        if not design.timed.free:
            return rows, [self._index_statistic(x, [design.main], statistic)]
        z = design_matrix(design.timed, data, rows)
        matrices = (np.hstack([x, z * design.time_function(t)[:, None]]) for t in self._times_of(rows))
        return rows, [self._index_statistic(m, [design.main, design.timed], statistic) for m in matrices]

    def _times_of(self, rows: Ints) -> list[Floats]:
        if self.layout.has_visits:
            return [self.data.numbers(self.layout.time)[rows]]
        left, right = interval_ends(self.data, self.layout.interval, rows)
        blank = (left == 0) & np.isinf(right)
        return [np.where(blank, np.nan, left), np.where(np.isinf(right), np.nan, right)]

    def _index_statistic(self, matrix: Floats, designs: Sequence[Design], statistic: str) -> Floats:
        own = self.estimates.subset(self.estimates.positions_in(*designs))
        if statistic == "stdp":
            return row_errors(own, matrix)
        with np.errstate(over="ignore"):
            return np.exp(matrix @ own.b) if statistic == "hr" else matrix @ own.b

    @cached_property
    def _sample_rows(self) -> Ints:
        return self.estimates.sample.locate(self.data)

    def _in_sample(self, event: EventFit, statistic: str, by_subject: bool) -> tuple[Ints, list[Floats]]:
        records = records_of(self.data, self.layout, self._sample_rows[event.start : event.stop])
        problem = event.design.problem(self.data, self.layout, records)
        if statistic == "mgale" and (by_subject or records.time is None):
            return records.last_rows, [martingale_residuals(*hazard_at_ends(event.fit, problem))]
        times = [records.left, records.right] if records.time is None else [records.time]
        if statistic.startswith("base"):
            return records.rows, [_baseline(event.fit, problem, records, t, statistic) for t in times]
        hazards = [
            cumulative_hazard(event.fit, problem.covariates, records.subject, t, problem.strata)
            for t in times
        ]
        if statistic == "mgale":
            before = _at_previous_visit(hazards[0], records.subject, times[0])
            hazards = [martingale_residuals(before, hazards[0])]
        return records.rows, hazards


def design_of_equation(estimates: Estimates, equation: str) -> tuple[int, Design]:
    """The place of the equation's event, and its design."""
    return next(
        (place, design)
        for place, outcome in enumerate(estimates.model.outcomes())
        for design in outcome.designs
        if design.coefficients and design.coefficients[0].equation == equation
    )


def hazard_at_ends(fit: Fit, problem: Problem) -> tuple[Floats, Floats]:
    """Each subject's cumulative hazard at the lower and the upper end of the interval."""
    subjects = np.arange(len(problem.left))
    ends = np.concatenate([problem.left, problem.right])
    hazards = cumulative_hazard(fit, problem.covariates, np.tile(subjects, 2), ends, problem.strata)
    return hazards[: len(subjects)], hazards[len(subjects) :]


def _baseline(fit: Fit, problem: Problem, records: Records, times: Floats, statistic: str) -> Floats:
    # One subject with all covariates zero stands in for each stratum.
    strata, given = np.arange(len(fit.baseline.starts) - 1), problem.covariates
    timed = None if given.z is None else np.zeros((len(strata), given.z.shape[1]))
    zeros = Covariates(np.zeros((len(strata), given.x.shape[1])), timed)
    arguments = (fit, zeros, problem.codes[records.subject], times, strata)
    if statistic == "basehc":
        return hazard_jump(*arguments)
    cumulative = cumulative_hazard(*arguments)
    return np.exp(-cumulative) if statistic == "basesurv" else cumulative


def _at_previous_visit(values: Floats, subject: Ints, time: Floats) -> Floats:
    order = visit_order(subject, time)
    previous = np.zeros(len(values))
    previous[order[1:]] = np.where(np.diff(subject[order]) == 0, values[order[:-1]], 0.0)
    return previous
