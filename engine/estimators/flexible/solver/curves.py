"""Fitted curves: z as a function of time for each row, and what follows from it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks
from engine.estimators.flexible.solver.scales import Scale
from engine.numerics.products import on_the_pool
from engine.numerics.spline import Spline

ROWS_AT_ONCE = 2048
MOST_ROOT_STEPS = 100
# Pieces of the restricted mean's integral end this far below the last log time, and between the knots.
_DEPTHS = np.array([0, 0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 14, 22, 36])
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True, eq=False)
class Curves:
    """Row i has z(t) = basis(ln t) @ shapes[i] + levels[i]."""

    spline: Spline
    scale: Scale
    shapes: Floats
    levels: Floats

    def at(self, log_times: Floats, rows: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """z and its derivative by log time, at one time for each row."""
        shapes = self.shapes[rows]
        z = np.einsum("ij,ij->i", self.spline.basis(log_times), shapes) + self.levels[rows]
        return z, np.einsum("ij,ij->i", self.spline.slopes(log_times), shapes)

    def log_time_of(self, targets: Floats) -> Floats:
        """Where z reaches each row's target; NaN if it never does."""
        low, high = (np.full(len(targets), knot) for knot in self.spline.knots[[0, -1]])
        (z_low, slope_low), (z_high, slope_high) = self.at(low), self.at(high)
        with np.errstate(all="ignore"):
            early = np.where(slope_low > 0, low + (targets - z_low) / slope_low, np.nan)
            late = np.where(slope_high > 0, high + (targets - z_high) / slope_high, np.nan)
        found = np.where(targets <= z_low, early, late)
        rows = np.flatnonzero((targets > z_low) & (targets < z_high))
        found[rows] = (low[rows] + high[rows]) / 2
        for _ in range(MOST_ROOT_STEPS):
            x = found[rows]
            z, slope = self.at(x, rows)
            below = z < targets[rows]
            low[rows[below]], high[rows[~below]] = x[below], x[~below]
            with np.errstate(all="ignore"):
                newton = x + (targets[rows] - z) / slope
            inside = (newton >= low[rows]) & (newton <= high[rows])
            found[rows] = np.where(inside, newton, (low[rows] + high[rows]) / 2)
            rows = rows[np.abs(found[rows] - x) > 1e-13 * (1 + np.abs(x))]
            if not len(rows):
                break
        return found

    def mean_survival(self, log_times: Floats, weights: Floats) -> Floats:
        """The weighted mean of the rows' survival at each time."""
        basis = self.spline.basis(log_times)

        def total(span: tuple[int, int]) -> Floats:
            rows = slice(*span)
            with np.errstate(over="ignore"):
                return weights[rows] @ np.exp(
                    -np.exp(self.scale.hazard(self._on_grid(basis, rows)).log_cumulative)
                )

        return np.sum(on_the_pool(total, chunks(len(weights), ROWS_AT_ONCE)), axis=0) / weights.sum()

    def restricted_means(self, horizon: float) -> tuple[Floats, Floats]:
        """The area under each curve up to the horizon, and its derivatives by shapes, level and ln theta."""
        log_times, widths = _quadrature(np.log(horizon), self.spline.knots)
        basis = self.spline.basis(log_times)

        def integrals(span: tuple[int, int]) -> Floats:
            at = self.scale.hazard(self._on_grid(basis, slice(*span)))
            with np.errstate(over="ignore"):
                cumulative = np.exp(at.log_cumulative)
            by_z = -np.exp(at.log_rate - cumulative) * widths
            by_level = by_z.sum(axis=1)
            by_theta = by_level + np.exp(at.log_cumulative - cumulative) @ widths
            return np.column_stack([np.exp(-cumulative) @ widths, by_z @ basis, by_level, by_theta])

        table = np.vstack(on_the_pool(integrals, chunks(len(self.levels), ROWS_AT_ONCE)))
        return table[:, 0], table[:, 1:]

    def falling_span(self, first: float, last: float) -> tuple[float, float] | None:
        """The earliest and latest log time in this range at which some row's hazard is negative."""
        knots = self.spline.knots
        edges = np.unique([first, *knots[(knots > first) & (knots < last)], last])
        log_times = np.concatenate([np.linspace(a, b, 100) for a, b in pairwise(edges)] or [edges])
        slopes = self.spline.slopes(log_times)
        lowest = [
            (self.shapes[a:b] @ slopes.T).min(axis=0) for a, b in chunks(len(self.shapes), ROWS_AT_ONCE)
        ]
        falling = log_times[np.min(lowest, axis=0) < 0]
        return (float(falling[0]), float(falling[-1])) if len(falling) else None

    def _on_grid(self, basis: Floats, rows: slice) -> Floats:
        return self.shapes[rows] @ basis.T + self.levels[rows, None]


def _quadrature(top: float, knots: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes in log time, and their weights for an integral over time."""
    around = np.linspace(2 * knots[0] - knots[-1], 2 * knots[-1] - knots[0], 19)
    edges = np.unique(np.concatenate([top - _DEPTHS, knots, around]))
    edges = edges[edges <= top]
    halves = np.diff(edges)[:, None] / 2
    nodes = edges[:-1, None] + halves * (_NODES + 1)
    return nodes.ravel(), (halves * _NODE_WEIGHTS * np.exp(nodes)).ravel()
