"""The records in which a fitted model answers the questions of postestimation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.column import Values
from engine.language.design import Design, Part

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
    """One event of a model. Most models have just one."""

    # The main design, then those that vary with time, then the ancillary ones. One may hold its _cons.
    designs: tuple[Design, ...]
    label: str = ""
    value: float | str | None = None  # Of the event variable.
    strata: tuple[str, ...] = ()  # Each has a baseline hazard, and so a curve, of its own.
    ancillary: tuple[str, ...] = ()  # The equations of shape parameters, with covariates or without.
    time_function: str = ""  # What the designs that vary with time are multiplied by, as typed.
    offset: str = ""
    # Where covariates may change between a subject's rows: the rows' time, and which row holds between two.
    time_variable: str = ""
    imputation: str = "nearleft"

    @property
    def main(self) -> Design:
        return self.designs[0]

    @property
    def timed_designs(self) -> tuple[Design, ...]:
        return tuple(design for design in self.designs[1:] if not self.is_ancillary(design))

    def is_ancillary(self, design: Design) -> bool:
        return any(coefficient.equation in self.ancillary for coefficient in design.coefficients)


@dataclass(frozen=True)
class RowLayout:
    """How the rows of a subject belong together, where the fit itself was told and not stset."""

    subject: str = ""
    event: str = ""  # Says which of several events a row is about.
    interval: tuple[str, ...] = ()  # The lower and the upper end; empty with one row a visit.
    time: str = ""  # Of a visit.
    status: str = ""  # The result of a visit.

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(filter(None, (*self.interval, self.subject, self.time, self.status)))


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
class SubjectRows:
    """One outcome's rows, for counting subjects and events."""

    rows: Ints
    subject: Ints  # Codes from 0.
    events: Floats  # How many each row records.
    copies: Floats  # For each subject, how many it stands for.


@dataclass(frozen=True)
class LikelihoodKey:
    """What a likelihood rests on besides the rows and covariates. The tuples hold names of variables."""

    kind: str  # Likelihoods of different kinds are never comparable.
    times: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    weight_kind: str = ""
    subjects: tuple[str, ...] = ()
    strata: tuple[str, ...] = ()  # Only where each has a likelihood of its own, as in a Cox model.
    frailties: tuple[str, ...] = ()
    ties: str = ""
    # A fingerprint of the times and events themselves. If both fits have one, their variables may differ.
    spans: str = ""
