"""What stintcox and stmgintcox keep of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.prediction import Predictor, hazard_at_ends
from engine.estimators.interval_cox.resampling import interval_refitting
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
from engine.language.design import Part, part_values
from engine.numerics.npmle import Problem
from engine.times.intervals.layout import Layout, Records, mean_over_subjects, records_of


@dataclass(frozen=True, eq=False)
class IntervalModel(FittedModel):
    layout: Layout
    events: tuple[EventFit, ...]
    event_variable: str = ""

    def outcomes(self) -> tuple[Outcome, ...]:
        time, rule = self.layout.time, self.layout.imputation
        return tuple(replace(e.design.outcome, time_variable=time, imputation=rule) for e in self.events)

    def equation_aliases(self) -> Mapping[str, str]:
        if not self.event_variable:
            return {"main": "main" if self.events[0].design.timed.coefficients else ""}
        designs = [event.design for event in self.events]
        values = [d.value if isinstance(d.value, str) else f"{d.value:.15g}" for d in designs]
        places = [str(place + 1) for place in range(len(designs))]
        aliases: dict[str, str] = {}
        for design, value, place in zip(designs, values, places, strict=True):
            # [1=2] counts the events only where it could not be read as their values.
            spellings = [value, design.label.replace(" ", "_"), *([] if {*places} & {*values} else [place])]
            aliases |= {spelling: c.equation for c in design.main.coefficients[:1] for spelling in spellings}
        return aliases

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        return Predictor(estimates, data, self.layout, self.events, self.event_variable).predict(options)

    def curves(
        self, estimates: Estimates, data: Dataset, pattern: Pattern, outcome: int = 0
    ) -> tuple[HazardCurve, ...]:
        return self.events[outcome].curves(pattern)

    def cox_snell(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> ResidualIntervals:
        records = self.records(estimates, data, outcome)
        event = self.events[outcome]
        problem = event.design.problem(data, self.layout, records)
        return ResidualIntervals(records.last_rows, *hazard_at_ends(event.fit, problem))

    def covariate_rows(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> tuple[Ints, None]:
        event = self.events[outcome]
        return estimates.sample.locate(data)[event.start : event.stop], None

    def records(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Records:
        return records_of(data, self.layout, self.covariate_rows(estimates, data, outcome)[0])

    def problem(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Problem:
        """What the solver was given, rebuilt from the data. Its subjects are those of `records`."""
        return self.events[outcome].design.problem(data, self.layout, self.records(estimates, data, outcome))

    def cluster_codes(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Ints | None:
        """For each subject of `records`, if the variance is by cluster."""
        name = estimates.stored.get("clustvar")
        return (
            group_by(data, [str(name)], self.records(estimates, data, outcome).last_rows).codes
            if name
            else None
        )

    def refitting(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Refitting:
        clusters = self.cluster_codes(estimates, data, outcome)
        return interval_refitting(self.events[outcome], self.problem(estimates, data, outcome), clusters)

    def time_means(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Pattern:
        """The mean of each covariate over all subjects, time by time."""
        records = self.records(estimates, data, outcome)
        designs = self.events[outcome].design.outcome.designs

        def mean(part: Part, times: Floats) -> float | Floats:
            design = next(design for design in designs if part.variable in design.variables)
            values = part_values(part, design.values_of(part.variable, data, records.rows))
            if records.time is None:
                return float(np.mean(values))
            return mean_over_subjects(records.subject, records.time, values, self.layout.imputation, times)

        return mean
