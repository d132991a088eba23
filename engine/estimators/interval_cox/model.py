"""What stintcox and stmgintcox keep of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.prediction import Predictor, design_of_equation, hazard_at_ends
from engine.estimators.interval_cox.resampling import interval_refitting
from engine.inference.capabilities import (
    CoxSnellResiduals,
    Likelihood,
    Resampling,
    SeveralEvents,
    StepCurves,
    SubjectCounts,
    TimeSpecificMeans,
)
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import (
    HazardCurve,
    LikelihoodKey,
    Outcome,
    Pattern,
    Prediction,
    Refitting,
    ResidualIntervals,
    RowLayout,
    SubjectRows,
)
from engine.inference.outcomes import outcome_named
from engine.language.binding import Arguments
from engine.language.design import Part, part_values
from engine.numerics.npmle import Problem
from engine.numerics.thin_tail import Tail, interval_tail
from engine.postestimation.margins.linear_index import cox_responses, equation_response
from engine.postestimation.margins.response import MarginResponses, Response
from engine.times.intervals.layout import Layout, Records, mean_over_subjects, records_of


@dataclass(frozen=True, eq=False)
class IntervalModel(
    StepCurves,
    CoxSnellResiduals,
    Resampling,
    SubjectCounts,
    MarginResponses,
    Likelihood,
    SeveralEvents,
    TimeSpecificMeans,
):
    layout: Layout
    events: tuple[EventFit, ...]
    event_variable: str = ""

    def outcomes(self) -> tuple[Outcome, ...]:
        time, rule = self.layout.time, self.layout.imputation
        return tuple(
            replace(
                e.design.outcome,
                time_function=e.design.time_function.text,
                time_variable=time,
                imputation=rule,
            )
            for e in self.events
        )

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

    def row_layout(self) -> RowLayout:
        layout = self.layout
        return RowLayout(layout.id, self.event_variable, layout.interval, layout.time, layout.status)

    def event_row_ids(self, estimates: Estimates, outcome: int) -> Ints:
        event = self.events[outcome]
        return estimates.sample.row_ids[event.start : event.stop]

    def likelihood_key(self) -> LikelihoodKey:
        layout = self.layout
        return LikelihoodKey(
            "sum of interval Cox likelihoods" if self.event_variable else "interval Cox likelihood",
            times=layout.interval or (layout.time,),
            events=tuple(filter(None, [layout.status, self.event_variable])),
            subjects=(layout.id,) if layout.id else (),
            strata=tuple(dict.fromkeys(name for event in self.events for name in event.design.strata)),
        )

    def nesting_doubt(self, smaller: Estimates, larger: Estimates) -> str:
        rule = smaller.stored.get("tvcovimpute")  # It is stored only if some covariate does change.
        if rule and rule != larger.stored.get("tvcovimpute"):
            return "The models fill in covariates between visits by different rules, so they are not nested."
        return ""

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        return Predictor(estimates, data, self.layout, self.events, self.event_variable).predict(options)

    def responses(
        self, estimates: Estimates, data: Dataset, options: Arguments, times: Sequence[float]
    ) -> list[Response]:
        if options.get("equation"):
            equation = estimates.equation_named(options["equation"])
            return [equation_response(options["statistic"], *design_of_equation(estimates, equation))]
        typed, found = options.get("event"), []
        for place in [outcome_named(self.outcomes(), typed[0])] if typed else range(len(self.events)):
            function, own_time = self.events[place].design.time_function, self.layout.time
            found += cox_responses(
                estimates, data, options, times, time_function=function, own_time=own_time, place=place
            )
        return found

    def thin_tails(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> list[Tail | None]:
        """Each stratum's thin tail. The baseline, of a central subject, is near enough to count by."""
        event, records = self.events[outcome], self.records(estimates, data, outcome)
        baseline, codes = event.fit.baseline, event.design.stratum_codes(data, records.last_rows)
        tails = []
        for stratum in range(len(event.last_times)):
            own = slice(None) if codes is None else np.flatnonzero(codes == stratum)
            tails.append(interval_tail(records.left[own], records.right[own], *baseline.steps(stratum)))
        return tails

    def subject_rows(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> SubjectRows:
        visits = self.records(estimates, data, outcome)
        found = np.isin(visits.rows, visits.last_rows[np.isfinite(visits.right)])
        return SubjectRows(visits.rows, visits.subject, found.astype(float), np.ones(len(visits.left)))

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

    def refitting(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Refitting:
        event, records = self.events[outcome], self.records(estimates, data, outcome)
        name = estimates.variance_request.cluster
        clusters = group_by(data, [name], records.last_rows).codes if name else None
        return interval_refitting(event, event.design.problem(data, self.layout, records), clusters)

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
