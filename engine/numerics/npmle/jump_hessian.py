"""Linear systems in minus the Hessian with respect to the jumps.

The band is factorised whole when that is cheap. With very many jumps, as from exact times, a narrow band
preconditions conjugate gradients instead.
"""

from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.compiled import chunks
from engine.base.monitor import Monitor
from engine.numerics.npmle import band as banded
from engine.numerics.npmle.likelihood import Point
from engine.numerics.npmle.running_sums import running_total
from engine.numerics.products import dot

DIRECT_OPERATIONS = 4e7
DIRECT_OPERATIONS_PER_EVENT = 1000
BAND_ENTRIES = 4_000_000
NARROW_BAND = 16
SMALLEST_PIVOT = 1e-13


def hessian_band(point: Point, width: int, monitor: Monitor) -> Floats:
    """Minus the Hessian in the cumulative hazard, with `width` diagonals beside the main one."""
    windows, starts = point.risks.windows, point.risks.events.starts
    spans = windows.spans
    band = np.zeros((len(point.jumps), width + 1))
    events_at_once = max(64, 200_000_000 // (width + 20) ** 2) if spans.timed else 10**6
    for first, stop in chunks(len(point.curvature), events_at_once):
        monitor.check()
        shared = (band, starts[first : stop + 1], point.curvature[first:stop], spans.start, spans.end)
        if spans.timed:
            banded.add_tvc_windows(*shared, windows.level, windows.slope, spans.g)
        else:
            banded.add_windows(*shared, windows.level)
    return band


def curvature_floor(point: Point) -> Floats:
    """A floor for each node's curvature, far below any that matters, so that flat directions stay finite."""
    origin = point.risks.origin
    cumulative = running_total(point.jumps, origin)
    at_risk = np.abs(point.risks.at_risk)
    return SMALLEST_PIVOT * at_risk / (cumulative + 1 / at_risk) + 1e-300


class JumpHessian:
    """Minus the Hessian with respect to the jumps. `is_exact` says that the band holds all of it."""

    def __init__(self, point: Point, monitor: Monitor) -> None:
        self.point, self.monitor = point, monitor
        width, self.is_exact = _band_width(point)
        self.band = hessian_band(point, width, monitor)
        self.floor = np.maximum(SMALLEST_PIVOT * self.band[:, 0], curvature_floor(point))

    def multiply(self, vector: Floats) -> Floats:
        """The whole matrix times a vector, whatever the band holds."""
        windows, events = self.point.risks.windows, self.point.risks.events
        return windows.by_node(events.repeat(self.point.curvature * events.total(windows.by_span(vector))))

    def solver(self, free: Mask, tolerance: float) -> Callable[[Floats], Floats]:
        """A function that solves the system of the `free` jumps. The other nodes' entries are zero."""
        self.monitor.check()
        keep = free | self.point.risks.origin
        origin = self.point.risks.origin[keep]
        factor = self.band.copy() if keep.all() else banded.merge_nodes(self.band, np.cumsum(keep) - 1)
        lengths = banded.factorise(factor, origin, self.floor[keep])

        def direct(right_side: Floats) -> Floats:
            solution = np.zeros(len(right_side))
            solution[keep] = banded.solve_for_jumps(factor, lengths, origin, right_side[keep])
            return solution

        if self.is_exact:
            return direct
        return lambda right_side: self._conjugate_gradients(direct, right_side * free, tolerance)

    def _conjugate_gradients(
        self, precondition: Callable[[Floats], Floats], residual: Floats, tolerance: float
    ) -> Floats:
        """Preconditioned conjugate gradients, until the squared error has shrunk by `tolerance`."""
        solution, direction = np.zeros(len(residual)), precondition(residual)
        size = initial = dot(residual, direction)
        for _ in range(2000):
            self.monitor.check()
            product = self.multiply(direction)
            if size <= tolerance * initial or not (curvature := dot(direction, product)) > 0:
                break
            solution += size / curvature * direction
            residual = residual - size / curvature * product
            preconditioned = precondition(residual)
            previous, size = size, dot(residual, preconditioned)
            direction = preconditioned + size / previous * direction
        return solution


def _band_width(point: Point) -> tuple[int, bool]:
    """The bandwidth to store, and whether it holds every window."""
    spans = point.risks.windows.spans
    widest = banded.widest_window(point.risks.events.starts, spans.start, spans.end)
    nodes, events = len(point.jumps), len(point.curvature)
    affordable = DIRECT_OPERATIONS + DIRECT_OPERATIONS_PER_EVENT * min(events, 1_000_000)
    if nodes * widest**2 <= affordable and nodes * widest <= BAND_ENTRIES:
        return widest, True
    width = max(1, min(NARROW_BAND, BAND_ENTRIES // nodes))
    return min(width, widest), widest <= width
