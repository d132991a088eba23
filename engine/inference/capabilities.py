"""What a fitted model may be able to do. A model inherits those that it has, and postestimation asks.

Methods take coefficients from `estimates.b`, so that the delta method can vary them. `outcome` is a place
in `outcomes()`. Margins and the shortcuts for parametric models are in engine.postestimation.
"""

from typing import ClassVar, Self, TypeVar

from engine.base.arrays import Ints
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.inference.estimates import Estimates, FittedModel
from engine.inference.fitted_model import (
    HazardCurve,
    LikelihoodKey,
    Pattern,
    Prediction,
    Refitting,
    ResidualIntervals,
    SubjectRows,
)
from engine.language.binding import Arguments
from engine.language.design import Coefficient
from engine.numerics.thin_tail import Tail


class Capability(FittedModel):
    gives: ClassVar[str]  # In the plural, to begin the sentence that refuses it.


Wanted = TypeVar("Wanted", bound=Capability)


def require(estimates: Estimates, capability: type[Wanted]) -> Wanted:
    """The fit's model, or an error if it cannot do this."""
    if not isinstance(estimates.model, capability):
        raise UserError(f"{capability.gives} are not available after {estimates.command}.", Code.WRONG_MODEL)
    return estimates.model


class LinearPredictor(Capability):
    """A model that has outcomes, each with a main design."""

    gives = "Linear predictions"
    varying_effect_advice: ClassVar[str] = ""  # Where to see an effect that is no constant ratio.

    def has_weighted_totals(self) -> bool:
        """Whether sampling and importance weights enter its numbers of subjects and events."""
        return False

    def has_ratio(self, coefficient: Coefficient) -> bool:
        """Whether exp(b) is a constant ratio. That of a term which also shapes the baseline is not."""
        plain = self.plain_equations()
        designs = (design for outcome in self.outcomes() for design in outcome.designs)
        shaping = {_variables(c) for design in designs for c in design.free if c.equation in plain}
        is_effect = bool(coefficient.parts) and coefficient.equation not in plain
        return is_effect and _variables(coefficient) not in shaping


class Predictions(Capability):
    gives = "Predictions"

    def predict(self, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        """The statistic that `options["statistic"]` names. The options are those of the model's predict."""
        raise NotImplementedError

    def depends_only_on_coefficients(self, statistic: str) -> bool:
        """Whether the delta method gives this statistic's whole uncertainty."""
        return statistic in ("hr", "xb")


class Likelihood(Capability):
    gives = "Likelihoods"

    def likelihood_key(self) -> LikelihoodKey:
        raise NotImplementedError

    def nesting_doubt(self, smaller: Estimates, larger: Estimates) -> str:
        """Why the one may not be nested in the other, beyond their terms. Both are of this model's class."""
        return ""


class SurvivalCurves(LinearPredictor):
    gives = "Survival curves"

    def curves(
        self, estimates: Estimates, data: Dataset, pattern: Pattern, outcome: int = 0
    ) -> tuple[HazardCurve, ...]:
        """The curve of this covariate pattern in each stratum."""
        raise NotImplementedError

    def extended_to(self, time: float) -> Self:
        """The model with curves that go on to this time, if they can go beyond follow-up."""
        return self


class StepCurves(SurvivalCurves):
    """A model whose baseline hazard is a step function outside b, which the delta method leaves out."""

    gives = "Step curves"

    def thin_tails(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> list[Tail | None]:
        """For each stratum, where its curve comes to rest on only one or two subjects."""
        raise NotImplementedError


class TimeSpecificMeans(Capability):
    gives = "Time-specific means"

    def time_means(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Pattern:
        """Each part's mean over the subjects at each time."""
        raise NotImplementedError


class CoxSnellResiduals(LinearPredictor):
    """A model with Cox-Snell residuals, from which martingale residuals follow."""

    gives = "Residuals"

    def cox_snell(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> ResidualIntervals:
        raise NotImplementedError


class Resampling(Capability):
    gives = "Bootstrap bands and envelopes"

    def refitting(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> Refitting:
        """The refits behind envelopes and the bands of step curves. Smooth curves use the delta method."""
        raise NotImplementedError


class SubjectCounts(LinearPredictor):
    gives = "Counts of subjects and events by level"

    def subject_rows(self, estimates: Estimates, data: Dataset, outcome: int = 0) -> SubjectRows:
        raise NotImplementedError


class SeveralEvents(Capability):
    """A model that can hold several events a subject, and does if its row layout names an event variable."""

    gives = "Separate events"

    def event_row_ids(self, estimates: Estimates, outcome: int) -> Ints:
        raise NotImplementedError


def _variables(coefficient: Coefficient) -> frozenset[str]:
    return frozenset(part.variable for part in coefficient.parts)
