"""What stcox keeps of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.cox.curves import fitted_curves, refitting_of
from engine.estimators.cox.in_sample import InSample
from engine.estimators.cox.prediction import FROM_COEFFICIENTS, from_coefficients, in_sample_statistic
from engine.estimators.cox.terms import CoxTerms
from engine.inference.capabilities import CoxSnellResiduals, Likelihood, Resampling, StepCurves, SubjectCounts
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import (
    HazardCurve,
    LikelihoodKey,
    Outcome,
    Pattern,
    Prediction,
    Refitting,
    ResidualIntervals,
    SubjectRows,
)
from engine.language.binding import Arguments
from engine.nonparametric.kaplan_meier.life_tables import by_group, life_table
from engine.numerics.thin_tail import Tail
from engine.postestimation.margins.linear_index import cox_responses
from engine.postestimation.margins.response import MarginResponses, Response
from engine.times.st.records import Records, records_at
from engine.times.st.settings import StSettings


@dataclass(frozen=True, eq=False)
class CoxModel(StepCurves, CoxSnellResiduals, Resampling, SubjectCounts, MarginResponses, Likelihood):
    settings: StSettings
    terms: CoxTerms
    model_variance: Floats  # Of the free coefficients, whatever vce() was.
    effects: Floats | None = None  # The log frailty of each group.

    def outcomes(self) -> tuple[Outcome, ...]:
        terms = self.terms
        designs = (terms.main, terms.timed) if terms.timed.coefficients else (terms.main,)
        return (
            Outcome(
                designs, strata=terms.strata, time_function=terms.time_function.text, offset=terms.offset
            ),
        )

    def equation_aliases(self) -> Mapping[str, str]:
        return {name: c.equation for c in self.terms.main.coefficients[:1] for name in ("main", "_t")}

    def has_weighted_totals(self) -> bool:
        return True

    def weight_variable(self) -> str:
        return self.settings.weight

    def weight_kind(self) -> str:
        return self.settings.weight_kind

    def likelihood_key(self) -> LikelihoodKey:
        terms = self.terms
        return LikelihoodKey(
            "Cox partial likelihood",
            times=("_t", "_t0"),
            events=("_d",),
            weight_kind=self.settings.weight_kind,
            strata=terms.strata,
            frailties=(terms.shared,) if terms.shared else (),
            ties=terms.ties,
        )

    def records(self, estimates: Estimates, data: Dataset) -> Records:
        return records_at(data, estimates.sample.locate(data), self.settings)

    def in_sample(self, estimates: Estimates, data: Dataset) -> InSample:
        records = self.records(estimates, data)
        problem = self.terms.problem(data, records)
        if self.effects is not None:
            frailties = self.effects[problem.groups]
            problem = replace(problem, offset=frailties + (0 if problem.offset is None else problem.offset))
        return InSample(estimates, data, self.terms, records, problem, self.model_variance, self.effects)

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        if options["statistic"] in FROM_COEFFICIENTS:
            return (from_coefficients(estimates, self.terms, data, options),)
        return in_sample_statistic(self.in_sample(estimates, data), options)

    def responses(
        self, estimates: Estimates, data: Dataset, options: Arguments, times: Sequence[float]
    ) -> list[Response]:
        function = self.terms.time_function
        return cox_responses(estimates, data, options, times, time_function=function, own_time="_t")

    def thin_tails(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> list[Tail | None]:
        records = self.records(estimates, data)
        return [life_table(own).tail() for own in by_group(records, self.terms.strata_of(data, records.rows))]

    def subject_rows(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> SubjectRows:
        records = self.records(estimates, data)
        copies = records.weights_or_ones if self.settings.weight_kind == "fweight" else np.ones(len(records))
        return SubjectRows(
            records.rows, records.subjects, records.failed * copies, copies[records.last_records]
        )

    def curves(
        self, estimates: Estimates, data: Dataset, pattern: Pattern, outcome: int = 0
    ) -> tuple[HazardCurve, ...]:
        return fitted_curves(self.in_sample(estimates, data), [pattern])[0]

    def cox_snell(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> ResidualIntervals:
        """A residual for each spell: a subject's time at risk up to a failure, or after the last one."""
        sample = self.in_sample(estimates, data)
        records, order, ends = sample.records, sample.records.in_order, sample.records.spell_ends
        residuals = np.add.reduceat(sample.residuals.cox_snell()[order], np.r_[0, ends[:-1] + 1])
        upper, last = np.where(records.failed[order[ends]], residuals, np.inf), order[ends]
        weights = None if records.weights is None else records.weights[last]
        return ResidualIntervals(records.rows[last], residuals, upper, weights=weights)

    def refitting(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Refitting:
        return refitting_of(self.in_sample(estimates, data))


def cox_model(estimates: Estimates) -> CoxModel:
    if not isinstance(estimates.model, CoxModel):
        raise UserError(f"This is used after stcox, not after {estimates.command}.", Code.WRONG_MODEL)
    return estimates.model
