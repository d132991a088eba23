"""The log likelihood at given coefficients and jumps.

With A a subject's cumulative hazard at the left end and B the hazard within the interval, it contributes
-A + f(B): f(B) is log(1 - exp(-B)) for an interval, log(B) - B for an exact time, 0 if right-censored.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.numerics.npmle.event_terms import event_terms
from engine.numerics.npmle.layout import Events, Layout
from engine.numerics.npmle.relative_risks import MAX_LOG_RISK, RelativeRisks, span_risks
from engine.numerics.products import dot, parallel_if_long


@dataclass(frozen=True)
class Risks:
    """All that depends on the coefficients alone. `at_risk` is each node's total event-free risk."""

    coefficients: Floats
    event_free: RelativeRisks
    windows: RelativeRisks
    at_risk: Floats
    events: Events

    @property
    def origin(self) -> Mask:
        return self.event_free.spans.origin


@dataclass(frozen=True)
class Point:
    """The likelihood at one value of the coefficients and jumps.

    `hazard`, `slope` and `curvature` are B, f'(B) and -f''(B) for each event.
    """

    risks: Risks
    jumps: Floats
    log_likelihood: float
    hazard: Floats
    slope: Floats
    curvature: Floats

    @property
    def terms(self) -> Floats:
        """f(B) for each event."""
        hazard = self.hazard
        return np.where(self.risks.events.exact, np.log(hazard) - hazard, np.log(-np.expm1(-hazard)))

    @cached_property
    def event_gradient(self) -> Floats:
        """The derivative of the f terms with respect to each jump."""
        return self.risks.windows.by_node(self.risks.events.repeat(self.slope))

    @property
    def gradient(self) -> Floats:
        """The derivative of the log likelihood with respect to each jump."""
        return self.event_gradient - self.risks.at_risk

    @property
    def rounding_error(self) -> float:
        """Changes in the log likelihood below this may be rounding error."""
        return 1e-13 * (abs(self.log_likelihood) + 10)

    def restricted_to(self, keep: Mask) -> tuple["Point", Ints]:
        """The same point with only the origins, the non-zero jumps and `keep`; and which nodes those are."""
        risks = self.risks
        keep = keep | risks.origin | (self.jumps > 0)
        kept = np.flatnonzero(keep)
        if len(kept) == len(keep):
            return self, kept
        renumbered = np.cumsum(keep, dtype=np.uint32) - np.uint32(1)
        event_free, windows = (
            risks.event_free.restricted_to(kept, renumbered),
            risks.windows.restricted_to(kept, renumbered),
        )
        fewer = Risks(risks.coefficients, event_free, windows, risks.at_risk[kept], risks.events)
        return replace(self, risks=fewer, jumps=self.jumps[kept]), kept


def risks_at(layout: Layout, coefficients: Floats) -> Risks:
    event_free, windows = parallel_if_long(
        lambda part: span_risks(part[0], coefficients, part[1]),
        ((layout.event_free, np.inf), (layout.windows, MAX_LOG_RISK)),
        len(layout.event_free.start),
    )
    return Risks(coefficients, event_free, windows, event_free.by_node(layout.event_free.ones), layout.events)


def evaluate(risks: Risks, jumps: Floats) -> Point:
    """The point with these jumps. Where the log likelihood cannot be computed it is -inf."""
    hazard = risks.events.total(risks.windows.by_span(jumps))
    slope, curvature, total = event_terms(hazard, risks.events.exact)
    total -= float((jumps * risks.at_risk).sum())
    is_finite = np.isfinite(total) and np.isfinite(dot(hazard, curvature))
    return Point(risks, jumps, total if is_finite else -np.inf, hazard, slope, curvature)


def contributions(point: Point, count: int) -> Floats:
    """Each subject's term of the log likelihood."""
    event_free = point.risks.event_free
    terms = -np.bincount(event_free.spans.subject, event_free.by_span(point.jumps), count).astype(np.float64)
    terms[point.risks.events.subjects] += point.terms
    return terms
