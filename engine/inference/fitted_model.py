"""What a kind of model adds to b and V, so that postestimation is written once for all of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.column import Values
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.binding import Arguments
from engine.language.design import Coefficient, Design, Part

if TYPE_CHECKING:
    from engine.inference.estimates import Estimates

# The value of a part at some times: a number, or one for each time. For a level it is a share from 0 to 1.
Pattern = Callable[[Part, Floats], float | Floats]


@dataclass(frozen=True, eq=False)
class Prediction:
    values: Values  # One for each row of the data.
    label: str


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The cumulative hazard of one covariate pattern in one stratum."""

    times: Floats
    cumulative: Floats  # At each of the times. The last may be infinite.
    last_time: float  # The end of follow-up.
    stratum: str = ""
    hazard: Floats | None = None  # Given by a smooth model. Without it the curve is a step function.
    product_limit: Floats | None = None  # -ln(survival), where that has an estimate of its own.


@dataclass(frozen=True, eq=False)
class ResidualIntervals:
    """Cox-Snell residuals, one for each subject: equal ends if exact, an infinite upper end if censored."""

    rows: Ints  # The position in the data of each subject's last row.
    lower: Floats
    upper: Floats
    entry: Floats | None = None  # With delayed entry, where that is not already subtracted.
    weights: Floats | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """One event of a model. All but stmgintcox have just one."""

    designs: tuple[Design, ...]  # The main one first, then any that vary with time.
    label: str = ""
    value: float | str | None = None  # Of the event variable.
    strata: tuple[str, ...] = ()
    # Where covariates may change between a subject's rows: the rows' time, and which row holds between two.
    time_variable: str = ""
    imputation: str = "nearleft"


@dataclass(frozen=True, eq=False)
class Refitting:
    """One outcome's subjects, in the order of `cox_snell`, and ways to fit the model to them again.

    The functions run on several threads at once. A fit that fails raises NotEstimable.
    """

    left: Floats  # The event lies in (left, right]: equal ends if exact, an infinite right end if censored.
    right: Floats
    strata: Ints  # Codes from 0, in the order of `curves`.
    clusters: Ints | None  # Codes from 0, if whole clusters are to be resampled.
    # Each subject's fitted cumulative hazard at one time of its own.
    cumulative: Callable[[Floats], Floats]
    # From a fit to the same covariates with these left and right ends: the two ends of the residuals.
    residuals: Callable[[Floats, Floats, Monitor], tuple[Floats, Floats]]
    # From a fit to these subjects, of whom some repeat: for each pattern, a curve for each stratum. A smooth
    # model needs none, as its bands come from the delta method.
    curves: Callable[[Ints, Sequence[Pattern], Monitor], Sequence[Sequence[HazardCurve]]] | None = None


@dataclass(frozen=True, eq=False)
class FittedModel:
    """Subclasses hold only numbers, text, arrays, tuples, mappings and such dataclasses, as they are saved.

    Methods take coefficients from `estimates.b`, so that the delta method can vary them.
    """

    def outcomes(self) -> tuple[Outcome, ...]:
        return ()

    def equation_aliases(self) -> Mapping[str, str]:
        return {}

    def plain_equations(self) -> tuple[str, ...]:
        """Equations in which exp(b) is not the model's ratio, such as those of a spline."""
        return ()

    def weight_variable(self) -> str:
        return ""

    def has_ratio(self, coefficient: Coefficient) -> bool:
        """Whether exp(b) is the model's hazard or odds ratio for this coefficient."""
        return coefficient.equation not in self.plain_equations()

    def predict(self, estimates: "Estimates", data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
        """`options` are those of this model's predict command; `options["statistic"]` names the statistic."""
        raise _not_after(estimates, "Predictions")

    def curves(
        self, estimates: "Estimates", data: Dataset, pattern: Pattern, outcome: int = 0
    ) -> tuple[HazardCurve, ...]:
        """One for each stratum."""
        raise _not_after(estimates, "Curves")

    def cox_snell(self, estimates: "Estimates", data: Dataset, outcome: int = 0) -> ResidualIntervals:
        raise _not_after(estimates, "Residuals")

    def covariate_rows(
        self, estimates: "Estimates", data: Dataset, outcome: int = 0
    ) -> tuple[Ints, Floats | None]:
        """The rows over which an outcome's covariates are averaged, and their weights if they have any."""
        return estimates.sample.locate(data), None

    def time_means(self, estimates: "Estimates", data: Dataset, outcome: int = 0) -> Pattern:
        """Each part's mean over the subjects at each time. Needed where the outcome has a time variable."""
        raise _not_after(estimates, "Time-specific means")

    def refitting(self, estimates: "Estimates", data: Dataset, outcome: int = 0) -> Refitting:
        """For the bootstrap of step curves and for envelopes. Smooth curves use the delta method."""
        raise _not_after(estimates, "Bootstrap bands and envelopes")


def _not_after(estimates: "Estimates", what: str) -> UserError:
    return UserError(f"{what} are not available after {estimates.command}.", Code.WRONG_MODEL)
