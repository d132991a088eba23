"""What was asked of a model. A fit keeps its request, and a refit is that request with something replaced.

A request holds resolved values only: no row mask, function or command text. It is saved with the fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from engine.language.terms import Equation


@dataclass(frozen=True)
class VarianceRequest:
    kind: str = "oim"  # Or opg, robust or cluster.
    cluster: str = ""
    adjust: bool = True  # A robust variance of g units is multiplied by g/(g - 1).

    @property
    def is_robust(self) -> bool:
        return self.kind in ("robust", "cluster")


@dataclass(frozen=True)
class StartingValues:
    values: tuple[tuple[str, float], ...]  # Each with the name of its coefficient, if it was given one.
    by_position: bool = False
    skip_unknown: bool = False


@dataclass(frozen=True)
class Convergence:
    """When the search for the maximum stops."""

    iterations: int = 300
    tolerance: float = 1e-6
    likelihood_tolerance: float = 1e-7
    gradient_tolerance: float | None = 1e-5  # None if the scaled gradient is not checked.


class OutcomeTerms(NamedTuple):
    main: Equation
    timed: Equation  # Those whose effect varies with time.


@dataclass(frozen=True, kw_only=True)
class Request:
    """Each estimator adds its own settings."""

    covariates: Equation = ()
    timed: Equation = ()
    variance: VarianceRequest = field(default_factory=VarianceRequest)
    start: StartingValues | None = None
    convergence: Convergence = field(default_factory=Convergence)
    # A variable gets one reference level in all equations. Once a fit has settled them, they stay as stated.
    shares_references: bool = True

    @property
    def terms(self) -> tuple[OutcomeTerms, ...]:
        """For each of the model's outcomes."""
        return (OutcomeTerms(self.covariates, self.timed),)

    def with_terms(self, terms: Sequence[OutcomeTerms]) -> Self:
        """The same model with other covariates, and without what was about the first ones.

        That includes a low iterate(), which goes with from() to judge given coefficients.
        """
        ((main, timed),) = terms
        convergence = replace(
            self.convergence, iterations=max(self.convergence.iterations, Convergence.iterations)
        )
        return replace(self, covariates=main, timed=timed, start=None, convergence=convergence)

    def without_shortcuts(self) -> Self:
        """The request without the approximations that only save time."""
        return self
