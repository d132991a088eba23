"""What can be asked of streg and stintreg."""

from dataclasses import dataclass

from engine.inference.request import Request
from engine.language.terms import Equation, Factor, Term, variables_of
from engine.times.timing import Timing


@dataclass(frozen=True, kw_only=True)
class ParametricRequest(Request):
    timing: Timing
    distribution: str
    metric: str
    ancillary: tuple[Equation, ...] = ()  # The covariates of each ancillary parameter.
    stratum: str = ""  # Its levels enter every equation.
    offset: str = ""
    constant: bool = True

    @property
    def equations(self) -> list[Equation]:
        levels = (Term((Factor(self.stratum, categorical=True),)),) if self.stratum else ()
        return [(*terms, *levels) for terms in (self.covariates, *self.ancillary)]

    @property
    def variables(self) -> list[str]:
        covariates = variables_of(tuple(term for terms in self.equations for term in terms))
        return [*covariates, *filter(None, (self.offset, self.variance.cluster))]
