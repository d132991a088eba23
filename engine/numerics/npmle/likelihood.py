"""The log likelihood at given coefficients and jumps.

With A the hazard that a subject passed and B the hazard within the interval, the subject contributes
-A + f(B): f(B) is log(1 - exp(-B)) for an interval, log(B) - B for an exact time, 0 if right-censored.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.numerics.npmle.event_terms import event_terms
from engine.numerics.npmle.exposure import CERTAIN, Exposure, expose
from engine.numerics.npmle.layout import Events, Layout
from engine.numerics.products import dot, side_by_side


@dataclass(frozen=True)
class Risks:
    """All that depends on the coefficients alone. `at_risk` is each node's total risk over clear spans."""

    coefficients: Floats
    clear: Exposure
    windows: Exposure
    at_risk: Floats
    events: Events

    @property
    def origin(self) -> Mask:
        return self.clear.spans.origin


@dataclass(frozen=True)
class Point:
    """`hazard`, `slope` and `curvature` are B, f' and -f'' for each event."""

    risks: Risks
    jumps: Floats
    log_likelihood: float
    hazard: Floats
    slope: Floats
    curvature: Floats

    @property
    def terms(self) -> Floats:
        """f for each event."""
        hazard = self.hazard
        return np.where(self.risks.events.exact, np.log(hazard) - hazard, np.log(-np.expm1(-hazard)))

    @cached_property
    def pull(self) -> Floats:
        """The derivative of the f terms with respect to each jump."""
        return self.risks.windows.by_node(self.risks.events.repeat(self.slope))

    @property
    def gradient(self) -> Floats:
        return self.pull - self.risks.at_risk

    @property
    def noise(self) -> float:
        """Changes in the log likelihood below this may be rounding error."""
        return 1e-13 * (abs(self.log_likelihood) + 10)

    def on(self, keep: Mask) -> tuple["Point", Ints]:
        """The same point on the origins, the non-zero jumps and `keep` alone; and which nodes those are."""
        risks = self.risks
        keep = keep | risks.origin | (self.jumps > 0)
        kept = np.flatnonzero(keep)
        if len(kept) == len(keep):
            return self, kept
        renumbered = np.cumsum(keep, dtype=np.uint32) - np.uint32(1)
        clear, windows = risks.clear.on(kept, renumbered), risks.windows.on(kept, renumbered)
        fewer = Risks(risks.coefficients, clear, windows, risks.at_risk[kept], risks.events)
        return replace(self, risks=fewer, jumps=self.jumps[kept]), kept


def risks_at(layout: Layout, coefficients: Floats) -> Risks:
    clear, windows = side_by_side(
        lambda part: expose(part[0], coefficients, part[1]),
        ((layout.clear, np.inf), (layout.windows, CERTAIN)),
        len(layout.clear.start),
    )
    return Risks(coefficients, clear, windows, clear.by_node(layout.clear.ones), layout.events)


def evaluate(risks: Risks, jumps: Floats) -> Point:
    """The log likelihood is -inf wherever it cannot be computed, so that a search steps back."""
    hazard = risks.events.total(risks.windows.by_span(jumps))
    slope, curvature, total = event_terms(hazard, risks.events.exact)
    total -= float((jumps * risks.at_risk).sum())
    sound = np.isfinite(total) and np.isfinite(dot(hazard, curvature))
    return Point(risks, jumps, total if sound else -np.inf, hazard, slope, curvature)


def contributions(point: Point, count: int) -> Floats:
    """Each subject's term of the log likelihood."""
    clear = point.risks.clear
    terms = -np.bincount(clear.spans.subject, clear.by_span(point.jumps), count).astype(np.float64)
    terms[point.risks.events.subjects] += point.terms
    return terms
