"""Relative hazards, fixed or changing with time, summed over risk sets and over time at risk."""

import math
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.estimators.cox.solver.layout import Layout
from engine.numerics.wide import covariate_blocks

LARGEST_EXPONENT = 500.0
# A panel of g is so narrow that no log relative hazard moves further than this from its value at the middle.
MAX_CHANGE_IN_PANEL = 3.0
INTERPOLATION_ERROR = 1e-15


class FixedRisk:
    """Relative hazards that are constant in time, divided by exp(shift), which the likelihood ignores."""

    shift: float | Floats

    def __init__(self, layout: Layout, linear: Floats) -> None:
        self.layout = layout
        self.shift = max(0.0, float(linear.max()) - LARGEST_EXPONENT)
        self.linear = linear - self.shift if self.shift else linear
        self.risk = np.exp(self.linear)
        self.log_at_failures = self.linear[layout.sets.failures]

    def sums(self, columns: Floats) -> Floats:
        """As RiskSets.sums, of the weighted relative hazards."""
        return self.layout.sets.sums(self.layout.weighted(self.risk), columns)

    def exposure(self, per_time: Floats) -> Floats:
        """As RiskSets.exposure, with each term multiplied by the record's relative hazard at that time."""
        exposure = self.layout.sets.exposure(per_time)
        exposure *= self.risk
        return exposure


class VaryingRisk:
    """exp(linear + slope g) for every record at every time, without forming that array.

    As a function of g it equals, to rounding, a polynomial through a few Chebyshev nodes. So the sums at all
    times are interpolated from the sums for a few fixed values of g, each costing one pass over the records.
    """

    def __init__(self, layout: Layout, linear: Floats, slope: Floats, monitor: Monitor) -> None:
        self.layout, self._linear, self._slope, self._monitor = layout, linear, slope, monitor
        sets, g = layout.sets, layout.g
        steepest = float(np.abs(slope).max())
        panel_of = np.floor((g - g.min()) * (steepest / (2 * MAX_CHANGE_IN_PANEL)))
        order = np.argsort(panel_of, kind="stable")
        self.shift = np.zeros(len(g))
        self._panels: list[tuple[Ints, Floats, Floats]] = []
        for times in np.split(order, np.flatnonzero(np.diff(panel_of[order])) + 1):
            monitor.check()
            self.shift[times] = max(0.0, (linear + slope * g[times[0]]).max() - LARGEST_EXPONENT)
            self._panels.append((times, *_chebyshev_weights(g[times], steepest)))
        own = sets.failure_times
        self.log_at_failures = linear[sets.failures] + slope[sets.failures] * g[own] - self.shift[own]

    def sums(self, columns: Floats) -> Floats:
        sets = self.layout.sets
        sums = np.zeros((1 + len(columns), len(sets)))
        for times, shares, risk in self._nodes():
            at_node = sets.sums(self.layout.weighted(risk), columns)
            for part in covariate_blocks(*sums.shape):
                sums[part, times] += shares * at_node[part, times]
        return sums

    def exposure(self, per_time: Floats) -> Floats:
        sets = self.layout.sets
        exposure = np.zeros((len(per_time), len(sets.order)))
        for times, shares, risk in self._nodes():
            part = np.zeros_like(per_time)
            part[:, times] = shares * per_time[:, times]
            exposure += risk * sets.exposure(part)
        return exposure

    def _nodes(self) -> Iterator[tuple[Ints | slice, Floats, Floats]]:
        for times, nodes, weights in self._panels:
            linear = self._linear - self.shift[times[0]]
            for node, shares in zip(nodes, weights, strict=True):
                self._monitor.check()
                yield (
                    slice(None) if len(self._panels) == 1 else times,
                    shares,
                    np.exp(linear + self._slope * node),
                )


def relative_risk(
    layout: Layout, b: Floats, extra: Floats | None, monitor: Monitor
) -> FixedRisk | VaryingRisk:
    linear = layout.linear(b, extra)
    if not b[layout.fixed :].any():
        return FixedRisk(layout, linear)
    return VaryingRisk(layout, linear, b[layout.fixed :] @ layout.columns[layout.fixed :], monitor)


def _chebyshev_weights(g: Floats, steepest: float) -> tuple[Floats, Floats]:
    """Interpolation nodes, and the weight of each node in each value of g."""
    middle, half = (g.max() + g.min()) / 2, (g.max() - g.min()) / 2
    max_change, count = steepest * half, 1
    while 2 * (max_change / 2) ** count / math.factorial(count) * math.exp(max_change) > INTERPOLATION_ERROR:
        count += 1
    distinct = np.unique(g)
    if len(distinct) <= count:
        return distinct, (g == distinct[:, None]).astype(np.float64)
    angles = (np.arange(count) + 0.5) * np.pi / count
    degrees = np.arange(count)
    at_nodes = np.cos(np.outer(angles, degrees)) * np.where(degrees, 2, 1) / count
    at_g = np.polynomial.chebyshev.chebvander((g - middle) / half, count - 1)
    return middle + half * np.cos(angles), at_nodes @ at_g.T
