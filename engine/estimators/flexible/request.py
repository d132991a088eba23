"""What can be asked of a flexible parametric model."""

from dataclasses import dataclass

from engine.estimation.format_1 import had_option, recovered_terms
from engine.estimators.flexible.knots import KnotRule
from engine.estimators.flexible.model import form_of
from engine.estimators.flexible.solver.fitting import NEWTON
from engine.inference.estimates import Estimates
from engine.inference.request import Request
from engine.language.terms import variables_of
from engine.times.timing import Timing


@dataclass(frozen=True, kw_only=True)
class FlexibleRequest(Request):
    timing: Timing
    scale: str
    knots: KnotRule | None  # None with given_spline.
    theta: float | None = 1.0  # None to estimate it.
    given_spline: tuple[str, ...] = ()
    offset: str = ""
    constant: bool = True
    orthogonal: bool = True
    techniques: tuple[tuple[str, int], ...] = NEWTON  # Each with its number of iterations.

    @property
    def variables(self) -> list[str]:
        others = filter(None, (*self.given_spline, self.offset, self.variance.cluster))
        return [*variables_of(self.covariates + self.timed), *others]


def recovered_request(estimates: Estimates) -> FlexibleRequest:
    """The request of a fit of format 1. Its choice of basis and technique is lost, and changes no effect."""
    form, knots = form_of(estimates), None
    if form.spline:
        knots = (
            KnotRule.of_spline(form.spline)
            if had_option(estimates, "k")
            else KnotRule.of_df(form.spline.size)
        )
    return FlexibleRequest(
        covariates=recovered_terms(form.main),
        timed=recovered_terms(form.varying),
        variance=estimates.variance_request,
        shares_references=False,
        timing=form.timing,
        scale=form.scale,
        knots=knots,
        theta=form.theta,
        given_spline=form.given_spline,
        offset=form.offset,
        constant=form.constant,
    )
