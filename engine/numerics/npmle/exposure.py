"""Relative risks of spans of follow-up at the nodes that they cover, for given coefficients.

With tvc() the risk is exp(level + slope * g). Spans of nearly equal slope form a panel, in which a short
Taylor series splits the risk, to machine precision, into terms of the span times terms of the node.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import chunks
from engine.numerics.npmle import sums, trees
from engine.numerics.npmle.sums import Nodes
from engine.numerics.products import gram, side_by_side

PANEL_RADIUS = 1.5
FEW_SLOPES = 8
PIECE = 16_384
# Running totals lose as many digits as the risks differ by. Beyond this range of log risk, trees are used.
STEEP = 14.0
# A log risk that makes the event certain within any window. Capped here, a wild value cannot overflow.
CERTAIN = 600.0


@dataclass(frozen=True)
class Spans:
    """Runs of nodes (start, end] over which a subject's covariates stay the same.

    `values` has a row for each covariate; those from row `fixed` on are multiplied by the nodes' `g`.
    `varying` says that a subject's covariates may differ from span to span.
    """

    start: Nodes
    end: Nodes
    subject: Ints
    values: Floats
    fixed: int
    origin: Mask
    g: Floats
    varying: bool
    ones: Floats

    @property
    def timed(self) -> bool:
        return self.fixed < len(self.values)

    def on(self, kept: Ints, renumbered: Nodes) -> "Spans":
        """The same spans over fewer nodes."""
        start, end = sums.renumber(self.start, renumbered), sums.renumber(self.end, renumbered)
        return replace(self, start=start, end=end, origin=self.origin[kept], g=self.g[kept])

    def part(self, which: slice) -> "Spans":
        return replace(
            self,
            start=self.start[which],
            end=self.end[which],
            subject=self.subject[which],
            values=self.values[:, which],
            ones=self.ones[which],
        )


@dataclass(frozen=True)
class Panel:
    rows: Ints
    terms: Floats
    basis: Floats


@dataclass(frozen=True)
class Exposure:
    """Without tvc(), `level` is the risk itself, there are no slopes, and no panels unless `steep`."""

    spans: Spans
    level: Floats
    slope: Floats
    panels: tuple[Panel, ...]
    steep: bool

    @property
    def effort(self) -> int:
        """The number of terms in one pass over the spans."""
        return sum(panel.terms.size for panel in self.panels) or len(self.level)

    def on(self, kept: Ints, renumbered: Nodes) -> "Exposure":
        panels = tuple(replace(panel, basis=panel.basis[kept]) for panel in self.panels)
        return replace(self, spans=self.spans.on(kept, renumbered), panels=panels)

    def pieces(self) -> list[tuple[slice, "Exposure"]]:
        """Runs of spans whose work fits the processor's cache; all at once if a subject has several."""
        if self.panels or self.spans.varying:
            return [(slice(None), self)]
        parts = [slice(*ends) for ends in chunks(len(self.level), max(PIECE, len(self.spans.g)))]
        return [(part, replace(self, spans=self.spans.part(part), level=self.level[part])) for part in parts]

    def by_span(self, values: Floats) -> Floats:
        """For each span, the sum over its nodes of risk times the node's value."""
        spans = self.spans
        if not self.panels:
            return sums.sum_by_span(
                spans.start, spans.end, self.level, sums.running_total(values, spans.origin)
            )
        totals = np.empty(len(self.level))
        for panel in self.panels:
            totals[panel.rows] = (trees if self.steep else sums).series_by_span(
                panel.rows, spans.start, spans.end, panel.terms, panel.basis, values, spans.origin
            )
        return totals

    def by_node(self, weights: Floats) -> Floats:
        """For each node, the sum over the spans that cover it of risk times the span's weight."""
        spans = self.spans
        if not self.panels:
            return sums.sum_by_node(spans.start, spans.end, self.level, weights, spans.origin)
        totals = np.zeros(len(spans.origin))
        for panel in self.panels:
            totals += (trees if self.steep else sums).series_by_node(
                panel.rows, spans.start, spans.end, panel.terms, panel.basis, weights, spans.origin
            )
        return totals

    def rows_by_node(self, rows: Floats, weights: Floats | None = None) -> Floats:
        """by_node for each of the rows, times the weights."""
        spans = self.spans
        risk = self.level if weights is None or self.panels else self.level * weights
        fours = 0 if self.panels else len(rows) // 4 * 4

        def total(first: int) -> Floats:
            if self.panels:
                return self.by_node(rows[first] if weights is None else rows[first] * weights)[None]
            if first < fours:
                return sums.four_by_node(spans.start, spans.end, risk, rows[first : first + 4], spans.origin)
            return sums.sum_by_node(spans.start, spans.end, risk, rows[first], spans.origin)[None]

        totals = side_by_side(total, [*range(0, fours, 4), *range(fours, len(rows))], self.effort)
        return np.concatenate([np.empty((0, len(spans.g))), *totals])

    def covariates_by_node(self, weights: Floats | None = None) -> Floats:
        spans = self.spans
        totals = self.rows_by_node(spans.values, weights)
        totals[spans.fixed :] *= spans.g
        return totals

    def changes(self, jumps: Floats, columns: Ints, falls: Floats) -> Floats:
        """The rate of change of each span's hazard as a coefficient rises and the jumps fall with it."""
        spans = self.spans
        hazards = [self.by_span(jumps), *([self.by_span(jumps * spans.g)] if spans.timed else [])]
        changes = np.empty((len(columns), len(self.level)))

        def fill(row: int) -> None:
            values, hazard = spans.values[columns[row]], hazards[int(columns[row] >= spans.fixed)]
            if self.panels:
                changes[row] = values * hazard - self.by_span(falls[row])
            else:
                running = sums.running_total(falls[row], spans.origin)
                sums.change_by_span(spans.start, spans.end, self.level, hazard, values, running, changes[row])

        side_by_side(fill, range(len(columns)), self.effort)
        return changes

    def second_moments(self, jumps: Floats, weights: Floats | None = None) -> Floats:
        """The sum over spans and their nodes of weight, jump, risk and the covariates' outer product."""
        spans = self.spans

        def block(first: Floats, values: Floats, second: Floats) -> Floats:
            totals = self.by_span(values)
            return gram(first, totals if weights is None else totals * weights, second)

        x, z = spans.values[: spans.fixed], spans.values[spans.fixed :]
        if not spans.timed:
            return block(x, jumps, x)
        mixed = block(x, jumps * spans.g, z)
        return np.block([[block(x, jumps, x), mixed], [mixed.T, block(z, jumps * spans.g**2, z)]])


def expose(spans: Spans, coefficients: Floats, ceiling: float = np.inf) -> Exposure:
    level = np.einsum("j,ji->i", coefficients[: spans.fixed], spans.values[: spans.fixed])
    if not spans.timed:
        steep = spans.varying and _range(level) > STEEP
        risk = np.exp(np.minimum(level, ceiling, out=level), out=level)
        whole = (Panel(np.arange(len(risk)), risk[:, None], np.ones((len(spans.g), 1))),) if steep else ()
        return Exposure(spans, risk, np.empty(0), whole, steep)
    slope = np.einsum("j,ji->i", coefficients[spans.fixed :], spans.values[spans.fixed :])
    low, high = float(spans.g.min()), float(spans.g.max())
    middle, half = (low + high) / 2, (high - low) / 2 or 1.0
    position = (spans.g - middle) / half
    panels = tuple(
        _panel(rows, level[rows] + middle * slope[rows], half * slope[rows], position, ceiling)
        for rows in _similar(half * slope)
    )
    steep = spans.varying and max(_range(level + low * slope), _range(level + high * slope)) > STEEP
    return Exposure(spans, level, slope, panels, steep)


def _range(values: Floats) -> float:
    return float(np.ptp(values)) if len(values) else 0.0


def _similar(slope: Floats) -> list[Ints]:
    """Groups of spans: one for each slope if they are few, as with factors, else narrow ranges of slope."""
    if not len(slope):
        return []
    groups = slope
    if len(np.unique(slope[:: len(slope) // 64 + 1])) > FEW_SLOPES or len(np.unique(slope)) > FEW_SLOPES:
        if np.ptp(slope) <= 2 * PANEL_RADIUS:
            return [np.arange(len(slope))]
        groups = np.floor((slope - slope.min()) / (2 * PANEL_RADIUS))
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order]) > 0) + 1)


def _panel(rows: Ints, level: Floats, slope: Floats, position: Floats, ceiling: float) -> Panel:
    centre, radius = (slope.min() + slope.max()) / 2, min(np.ptp(slope) / 2, PANEL_RADIUS)
    order, remainder = 1, radius
    while remainder > 1e-15:
        order += 1
        remainder *= radius / order
    # A wild value's risk overflows at some nodes and is ordinary at others, so the nodes carry its level.
    shared = np.clip(0.0, level.min(), level.max())
    of_span = np.exp(np.minimum(level - shared, ceiling))
    of_node = np.exp(np.minimum(shared + centre * position, CERTAIN))
    terms = sums.powers(of_span, slope - centre, 1 / np.arange(1.0, order + 1))
    return Panel(rows, terms, sums.powers(of_node, position, np.ones(order)))
