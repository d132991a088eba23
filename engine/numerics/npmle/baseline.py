"""Conversions between the solver's jumps at nodes and the baseline that a fit stores."""

import numpy as np

from engine.base.arrays import Floats
from engine.numerics.npmle.em import baseline_em_step, uniform_start
from engine.numerics.npmle.grid import node_at
from engine.numerics.npmle.layout import Layout
from engine.numerics.npmle.likelihood import Point, evaluate, risks_at
from engine.numerics.npmle.results import Baseline, Fit


def stored_baseline(layout: Layout, jumps: Floats) -> Baseline:
    grid = layout.grid
    count = len(grid.starts) - 1
    finite, infinite = np.flatnonzero(jumps > 0), np.flatnonzero(~np.isnan(grid.last_time))
    strata = np.concatenate((np.searchsorted(grid.starts, finite, side="right") - 1, infinite))
    order = np.argsort(strata, kind="stable")

    def joined(at_nodes: Floats, at_last: Floats) -> Floats:
        return np.concatenate((at_nodes[finite], at_last[infinite]))[order]

    return Baseline(
        times=joined(grid.times, grid.last_time),
        after=joined(grid.after, grid.last_after),
        jumps=joined(jumps, np.full(count, np.inf)),
        g=joined(layout.g, np.zeros(count)),
        starts=np.concatenate(([0], np.cumsum(np.bincount(strata, minlength=count)))),
        reference=layout.centre,
        resolution=grid.resolution,
    )


def warm_start(layout: Layout, fit: Fit) -> Point:
    """A starting point from an earlier fit, each of whose jumps moves to the next node of these data.

    On the fit's own data this is the fitted point itself.
    """
    grid, baseline, fixed = layout.grid, fit.baseline, layout.event_free.fixed
    strata = np.repeat(np.arange(len(baseline.starts) - 1), np.diff(baseline.starts))
    offsets = (layout.centre - baseline.reference) * fit.coefficients
    sizes = baseline.jumps * np.exp(offsets[:fixed].sum() + baseline.g * offsets[fixed:].sum())
    used = np.flatnonzero(np.isfinite(sizes) & (strata < len(grid.starts) - 1))
    nodes = node_at(grid.times, grid.starts, strata[used], baseline.times[used] - grid.resolution / 2) + 1
    inside = nodes < grid.starts[strata[used] + 1]
    jumps = np.bincount(nodes[inside], sizes[used[inside]], len(grid.times)).astype(np.float64)

    risks = risks_at(layout, fit.coefficients * layout.scale)
    point = evaluate(risks, jumps)
    if not np.isfinite(point.log_likelihood):
        # Some intervals hold none of the old jumps. Give each a share at its end.
        ends = layout.windows.end[layout.events.starts[1:] - 1][~np.isfinite(point.terms)]
        jumps[ends] = 1 / risks.at_risk[ends]
        point = baseline_em_step(evaluate(risks, jumps))
    if not np.isfinite(point.log_likelihood):
        point = uniform_start(layout, risks.coefficients)
    return point
