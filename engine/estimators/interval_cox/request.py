"""What can be asked of stintcox and stmgintcox."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from engine.covariates.time_function import TimeFunction
from engine.estimation.format_1 import had_option, recovered_terms
from engine.estimators.interval_cox.model import IntervalModel
from engine.inference.estimates import Estimates
from engine.inference.request import Convergence, OutcomeTerms, Request
from engine.language.terms import Equation, variables_of
from engine.times.intervals.layout import Layout


@dataclass(frozen=True)
class EventRequest:
    terms: Equation
    timed_terms: Equation = ()
    time_function: TimeFunction = field(default_factory=TimeFunction)
    strata: tuple[str, ...] = ()
    label: str = ""  # Empty for the one event of stintcox.
    value: float | str | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        return (*variables_of(self.terms + self.timed_terms), *self.strata)

    @property
    def equations(self) -> tuple[str, str]:
        if not self.label:
            return "main" if self.timed_terms else "", "tvc"
        name = equation_name(self.label)
        return name, f"tvc_{name}"


@dataclass(frozen=True)
class ProfileSteps:
    """How the derivatives of the profile likelihood are taken."""

    multiplier: float | None = None  # Of a fixed step; None for exact derivatives.
    iterations: int = 5000
    tolerance: float = 1e-6


@dataclass(frozen=True, kw_only=True)
class IntervalRequest(Request):
    """The covariates are those of its events."""

    layout: Layout
    events: tuple[EventRequest, ...]
    event_variable: str = ""
    full: bool = False  # The baseline may jump at every observed time.
    technique: str = "newton"
    hurried: Convergence | None = None  # The looser rule of favorspeed, which then applies.
    steps: ProfileSteps = field(default_factory=ProfileSteps)
    lr_model_test: bool = False
    lr_hazards_test: bool = False

    @property
    def other_variables(self) -> list[str]:
        """Those that every event reads, beside its layout and its own covariates."""
        return [name for name in (self.variance.cluster, self.event_variable) if name]

    @property
    def terms(self) -> tuple[OutcomeTerms, ...]:
        return tuple(OutcomeTerms(event.terms, event.timed_terms) for event in self.events)

    def with_terms(self, terms: Sequence[OutcomeTerms]) -> Self:
        pairs = zip(self.events, terms, strict=True)
        events = tuple(replace(event, terms=own.main, timed_terms=own.timed) for event, own in pairs)
        return replace(self, events=events, start=None, lr_model_test=False, lr_hazards_test=False)

    def without_shortcuts(self) -> Self:
        return replace(self, hurried=None, steps=ProfileSteps())


def equation_name(label: str) -> str:
    """The label without the signs that would end it inside _b[...]."""
    return re.sub(r'[:\[\]"=]', "_", label)


def recovered_request(estimates: Estimates) -> IntervalRequest:
    """The request of a fit of format 1."""
    model, number = estimates.model, estimates.number
    assert isinstance(model, IntervalModel)
    events = (
        EventRequest(
            recovered_terms(d.main), recovered_terms(d.timed), d.time_function, d.strata, d.label, d.value
        )
        for d in (event.design for event in model.events)
    )
    gradient, multiplier = (None if math.isnan(n) else n for n in map(number, ("emhsgtolerance", "delta")))
    rule = Convergence(int(number("emiterate")), number("emtolerance"), number("emltolerance"), gradient)
    is_hurried = had_option(estimates, "favors")
    return IntervalRequest(
        variance=replace(estimates.variance_request, adjust=False),
        convergence=Convergence(rule.iterations) if is_hurried else rule,
        hurried=rule if is_hurried else None,
        shares_references=False,
        layout=model.layout,
        events=tuple(events),
        event_variable=model.event_variable,
        full=estimates.e("intervals") == "full",
        technique=str(estimates.e("technique")),
        steps=ProfileSteps(multiplier, int(number("vceiterate")), number("vcetolerance")),
        lr_model_test=estimates.e("chi2type") == "LR",
        lr_hazards_test=estimates.e("phtest") == "LR",
    )
