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
from engine.numerics.npmle.sums import running_total
from engine.numerics.products import dot

DIRECT_OPERATIONS = 4e7
DIRECT_OPERATIONS_PER_EVENT = 1000
BAND_ENTRIES = 4_000_000
NARROW_BAND = 16
SMALLEST_PIVOT = 1e-13


def assemble(point: Point, width: int, monitor: Monitor) -> Floats:
    windows, starts = point.risks.windows, point.risks.events.starts
    spans = windows.spans
    band = np.zeros((len(point.jumps), width + 1))
    for first, stop in chunks(
        len(point.curvature), max(64, 200_000_000 // (width + 20) ** 2) if spans.timed else 10**6
    ):
        monitor.check()
        shared = (band, starts[first : stop + 1], point.curvature[first:stop], spans.start, spans.end)
        if spans.timed:
            banded.add_timed_windows(*shared, windows.level, windows.slope, spans.g)
        else:
            banded.add_windows(*shared, windows.level)
    return band


def least_curvature(point: Point) -> Floats:
    """A floor for each node's curvature, far below any that matters, so that flat directions stay finite."""
    origin = point.risks.origin
    cumulative = running_total(point.jumps, origin)
    at_risk = np.abs(point.risks.at_risk)
    return SMALLEST_PIVOT * at_risk / (cumulative + 1 / at_risk) + 1e-300


class Curvature:
    def __init__(self, point: Point, monitor: Monitor) -> None:
        self.point, self.monitor = point, monitor
        width, self.whole = _band_width(point)
        self.band = assemble(point, width, monitor)
        self.floor = np.maximum(SMALLEST_PIVOT * self.band[:, 0], least_curvature(point))

    def times(self, vector: Floats) -> Floats:
        windows, events = self.point.risks.windows, self.point.risks.events
        return windows.by_node(events.repeat(self.point.curvature * events.total(windows.by_span(vector))))

    def solver(self, free: Mask, tolerance: float) -> Callable[[Floats], Floats]:
        """Solves the system of the `free` jumps. Vectors have an entry for every node, zero if not free."""
        self.monitor.check()
        keep = free | self.point.risks.origin
        origin = self.point.risks.origin[keep]
        factor = self.band.copy() if keep.all() else banded.merge_nodes(self.band, np.cumsum(keep) - 1)
        lengths = banded.factorise(factor, origin, self.floor[keep])

        def direct(target: Floats) -> Floats:
            solution = np.zeros(len(target))
            solution[keep] = banded.solve_for_jumps(factor, lengths, origin, target[keep])
            return solution

        return direct if self.whole else lambda target: self._iterate(direct, target * free, tolerance)

    def _iterate(
        self, precondition: Callable[[Floats], Floats], residual: Floats, tolerance: float
    ) -> Floats:
        """Conjugate gradients, until the squared error has shrunk by `tolerance`."""
        solution, direction = np.zeros(len(residual)), precondition(residual)
        size = initial = dot(residual, direction)
        for _ in range(2000):
            self.monitor.check()
            image = self.times(direction)
            if size <= tolerance * initial or not (bend := dot(direction, image)) > 0:
                break
            solution += size / bend * direction
            residual = residual - size / bend * image
            smoothed = precondition(residual)
            previous, size = size, dot(residual, smoothed)
            direction = smoothed + size / previous * direction
        return solution


def _band_width(point: Point) -> tuple[int, bool]:
    """The width to store, and whether it holds every window."""
    spans = point.risks.windows.spans
    widest = banded.widest_window(point.risks.events.starts, spans.start, spans.end)
    nodes, events = len(point.jumps), len(point.curvature)
    affordable = DIRECT_OPERATIONS + DIRECT_OPERATIONS_PER_EVENT * min(events, 1_000_000)
    if nodes * widest**2 <= affordable and nodes * widest <= BAND_ENTRIES:
        return widest, True
    width = max(1, min(NARROW_BAND, BAND_ENTRIES // nodes))
    return min(width, widest), widest <= width
