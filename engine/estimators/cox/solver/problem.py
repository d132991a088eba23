"""What a fit is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from engine.base.arrays import Floats, Ints, Mask
from engine.numerics.risk_sets import RiskSets


@dataclass(frozen=True, eq=False)
class Problem:
    """Records at risk over (entry, exit]. The log relative hazard is x b + offset + z c g(t)."""

    entry: Floats
    exit: Floats
    failed: Mask
    x: Floats  # Records by covariates.
    strata: Ints | None = None  # Codes from 0.
    weights: Floats | None = None  # Not with "efron" or "exactp".
    offset: Floats | None = None
    ties: str = "breslow"  # Or "efron", "exactm" or "exactp".
    z: Floats | None = None  # Not with exact ties. Its coefficients follow those of x.
    g: Callable[[Floats], Floats] | None = None
    groups: Ints | None = None  # Codes from 0 of those who share a frailty. Not with weights or exact ties.

    @cached_property
    def risk_sets(self) -> RiskSets:
        return RiskSets.of(self.entry, self.exit, self.failed, self.strata)


@dataclass(frozen=True, eq=False)
class Frailty:
    variance: float  # Zero if the likelihood is highest without frailty.
    variance_error: float
    effects: Floats  # The log frailty of each group.
    log_likelihood_without: float


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Floats
    covariance: Floats  # The inverse information; zero for unidentified coefficients.
    log_likelihood: float
    null_log_likelihood: float
    iterations: int
    converged: bool
    unidentified: Mask  # Constant within risk sets, given the covariates before them. Fixed at zero.
    infinite: Mask
    vague: Mask  # Not known to be infinite, but with errors so vast that they might as well be.
    frailty: Frailty | None = None
