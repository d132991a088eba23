"""Relative risks of spans of follow-up at the nodes that they cover, for given coefficients.

With tvc() the risk is exp(level + slope * g). Spans of nearly equal slope form a block, in which a short
Taylor series splits the risk, to machine precision, into terms of the span times terms of the node.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import chunks
from engine.numerics.npmle import running_sums, tree_sums
from engine.numerics.npmle.running_sums import Nodes
from engine.numerics.products import gram, parallel_if_long

TAYLOR_RADIUS = 1.5
FEW_SLOPES = 8
CACHE_BLOCK = 16_384
# Running totals lose as many digits as the risks differ by. Beyond this range of log risk, trees are used.
TREE_LOG_RISK_RANGE = 14.0
# A log risk that makes the event certain within any window. Capped here, an outlier cannot overflow.
MAX_LOG_RISK = 600.0


@dataclass(frozen=True)
class Spans:
    """Runs of nodes (start, end] over which a subject's covariates stay the same.

    `values` has a row for each covariate; those from row `fixed` on are multiplied by the nodes' `g`.
    `varying` says that a subject's covariates may differ from span to span. `ones` has a one for each span.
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
        """Whether there are tvc() terms."""
        return self.fixed < len(self.values)

    def restricted_to(self, kept: Ints, renumbered: Nodes) -> "Spans":
        """The same spans over the `kept` nodes. `renumbered` gives each old node's new number."""
        start, end = (
            running_sums.renumber(self.start, renumbered),
            running_sums.renumber(self.end, renumbered),
        )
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
class TaylorBlock:
    """Spans of nearly equal slope. The risk of span rows[i] at node k is terms[i] @ basis[k]."""

    rows: Ints
    terms: Floats
    basis: Floats


@dataclass(frozen=True)
class RelativeRisks:
    """The risk of each span at each of its nodes, and sums of those risks in both directions.

    With tvc(), the risk is exp(level + slope * g). Without it, `level` is the risk itself, there are no
    slopes, and there are no blocks unless the sums need the tree of tree_sums.py.
    """

    spans: Spans
    level: Floats
    slope: Floats
    blocks: tuple[TaylorBlock, ...]
    needs_tree: bool

    @property
    def cost(self) -> int:
        """The number of terms in one pass over the spans."""
        return sum(block.terms.size for block in self.blocks) or len(self.level)

    def restricted_to(self, kept: Ints, renumbered: Nodes) -> "RelativeRisks":
        blocks = tuple(replace(block, basis=block.basis[kept]) for block in self.blocks)
        return replace(self, spans=self.spans.restricted_to(kept, renumbered), blocks=blocks)

    def cache_blocks(self) -> list[tuple[slice, "RelativeRisks"]]:
        """Runs of spans whose work fits the processor's cache; one run if a subject has several spans."""
        if self.blocks or self.spans.varying:
            return [(slice(None), self)]
        parts = [slice(*ends) for ends in chunks(len(self.level), max(CACHE_BLOCK, len(self.spans.g)))]
        return [(part, replace(self, spans=self.spans.part(part), level=self.level[part])) for part in parts]

    def by_span(self, values: Floats) -> Floats:
        """For each span, the sum over its nodes of risk times the node's value."""
        spans = self.spans
        if not self.blocks:
            return running_sums.sum_by_span(
                spans.start, spans.end, self.level, running_sums.running_total(values, spans.origin)
            )
        totals = np.empty(len(self.level))
        for block in self.blocks:
            totals[block.rows] = (tree_sums if self.needs_tree else running_sums).series_by_span(
                block.rows, spans.start, spans.end, block.terms, block.basis, values, spans.origin
            )
        return totals

    def by_node(self, weights: Floats) -> Floats:
        """For each node, the sum over the spans that cover it of risk times the span's weight."""
        spans = self.spans
        if not self.blocks:
            return running_sums.sum_by_node(spans.start, spans.end, self.level, weights, spans.origin)
        totals = np.zeros(len(spans.origin))
        for block in self.blocks:
            totals += (tree_sums if self.needs_tree else running_sums).series_by_node(
                block.rows, spans.start, spans.end, block.terms, block.basis, weights, spans.origin
            )
        return totals

    def rows_by_node(self, rows: Floats, weights: Floats | None = None) -> Floats:
        """by_node for each row of `rows`, after multiplying the row by `weights`."""
        spans = self.spans
        risk = self.level if weights is None or self.blocks else self.level * weights
        fours = 0 if self.blocks else len(rows) // 4 * 4

        def total(first: int) -> Floats:
            if self.blocks:
                return self.by_node(rows[first] if weights is None else rows[first] * weights)[None]
            if first < fours:
                return running_sums.four_by_node(
                    spans.start, spans.end, risk, rows[first : first + 4], spans.origin
                )
            return running_sums.sum_by_node(spans.start, spans.end, risk, rows[first], spans.origin)[None]

        totals = parallel_if_long(total, [*range(0, fours, 4), *range(fours, len(rows))], self.cost)
        return np.concatenate([np.empty((0, len(spans.g))), *totals])

    def covariates_by_node(self, weights: Floats | None = None) -> Floats:
        """For each covariate and node, the sum of weight times risk times the covariate."""
        spans = self.spans
        totals = self.rows_by_node(spans.values, weights)
        totals[spans.fixed :] *= spans.g
        return totals

    def hazard_derivatives(self, jumps: Floats, columns: Ints, jump_decrease: Floats) -> Floats:
        """The derivative of each span's hazard in each of the coefficients `columns`.

        The jumps move with the coefficient: they fall by its row of `jump_decrease` for each unit.
        """
        spans = self.spans
        hazards = [self.by_span(jumps), *([self.by_span(jumps * spans.g)] if spans.timed else [])]
        derivatives = np.empty((len(columns), len(self.level)))

        def fill(row: int) -> None:
            values, hazard = spans.values[columns[row]], hazards[int(columns[row] >= spans.fixed)]
            if self.blocks:
                derivatives[row] = values * hazard - self.by_span(jump_decrease[row])
            else:
                running = running_sums.running_total(jump_decrease[row], spans.origin)
                running_sums.change_by_span(
                    spans.start, spans.end, self.level, hazard, values, running, derivatives[row]
                )

        parallel_if_long(fill, range(len(columns)), self.cost)
        return derivatives

    def second_moments(self, jumps: Floats, weights: Floats | None = None) -> Floats:
        """The sum over spans and their nodes of weight, jump, risk and the covariates' outer product."""
        spans = self.spans

        def moments(first: Floats, values: Floats, second: Floats) -> Floats:
            totals = self.by_span(values)
            return gram(first, totals if weights is None else totals * weights, second)

        x, z = spans.values[: spans.fixed], spans.values[spans.fixed :]
        if not spans.timed:
            return moments(x, jumps, x)
        mixed = moments(x, jumps * spans.g, z)
        return np.block([[moments(x, jumps, x), mixed], [mixed.T, moments(z, jumps * spans.g**2, z)]])


def span_risks(spans: Spans, coefficients: Floats, ceiling: float = np.inf) -> RelativeRisks:
    """The spans' relative risks at these coefficients, with no log risk above `ceiling`."""
    level = np.einsum("j,ji->i", coefficients[: spans.fixed], spans.values[: spans.fixed])
    if not spans.timed:
        needs_tree = spans.varying and _range(level) > TREE_LOG_RISK_RANGE
        risk = np.exp(np.minimum(level, ceiling, out=level), out=level)
        whole = (
            (TaylorBlock(np.arange(len(risk)), risk[:, None], np.ones((len(spans.g), 1))),)
            if needs_tree
            else ()
        )
        return RelativeRisks(spans, level=risk, slope=np.empty(0), blocks=whole, needs_tree=needs_tree)
    slope = np.einsum("j,ji->i", coefficients[spans.fixed :], spans.values[spans.fixed :])
    low, high = float(spans.g.min()), float(spans.g.max())
    middle, half = (low + high) / 2, (high - low) / 2 or 1.0
    position = (spans.g - middle) / half
    blocks = tuple(
        _taylor_block(rows, level[rows] + middle * slope[rows], half * slope[rows], position, ceiling)
        for rows in _group_by_slope(half * slope)
    )
    needs_tree = (
        spans.varying and max(_range(level + low * slope), _range(level + high * slope)) > TREE_LOG_RISK_RANGE
    )
    return RelativeRisks(spans, level, slope, blocks, needs_tree)


def _range(values: Floats) -> float:
    return float(np.ptp(values)) if len(values) else 0.0


def _group_by_slope(slope: Floats) -> list[Ints]:
    """Groups of spans: one for each slope if they are few, as with factors, else narrow ranges of slope."""
    if not len(slope):
        return []
    groups = slope
    if len(np.unique(slope[:: len(slope) // 64 + 1])) > FEW_SLOPES or len(np.unique(slope)) > FEW_SLOPES:
        if np.ptp(slope) <= 2 * TAYLOR_RADIUS:
            return [np.arange(len(slope))]
        groups = np.floor((slope - slope.min()) / (2 * TAYLOR_RADIUS))
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order]) > 0) + 1)


def _taylor_block(rows: Ints, level: Floats, slope: Floats, position: Floats, ceiling: float) -> TaylorBlock:
    """Expand exp(level + slope * position) about the middle slope. Positions lie in [-1, 1]."""
    centre, radius = (slope.min() + slope.max()) / 2, min(np.ptp(slope) / 2, TAYLOR_RADIUS)
    order, remainder = 1, radius
    while remainder > 1e-15:
        order += 1
        remainder *= radius / order
    # An outlier's risk overflows at some nodes and is ordinary at others, so the nodes carry its level.
    shared = np.clip(0.0, level.min(), level.max())
    of_span = np.exp(np.minimum(level - shared, ceiling))
    of_node = np.exp(np.minimum(shared + centre * position, MAX_LOG_RISK))
    terms = running_sums.powers(of_span, slope - centre, 1 / np.arange(1.0, order + 1))
    return TaylorBlock(rows, terms, running_sums.powers(of_node, position, np.ones(order)))
