"""The hazard as a kernel smooth of the jumps of a cumulative hazard."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats

_ROOT_FIVE = math.sqrt(5)


@dataclass(frozen=True)
class Kernel:
    support: float  # The density is zero beyond so many widths.
    density: Callable[[Floats], Floats]
    # Müller and Wang's (1994) form on [-1, q], for a point that is q widths from the first time.
    boundary: Callable[[Floats, float], Floats] | None = None


def _rectangle_boundary(z: Floats, q: float) -> Floats:
    return 2 / (1 + q) ** 3 * (3 * (1 - q) * z + 2 * (1 - q + q * q))


def _epan2_boundary(z: Floats, q: float) -> Floats:
    return 12 / (1 + q) ** 4 * (z + 1) * (z * (1 - 2 * q) + (3 * q * q - 2 * q + 1) / 2)


def _biweight_boundary(z: Floats, q: float) -> Floats:
    line = 2 * z * (5 * (1 - q) / (1 + q) - 1) + 3 * q - 1 + 5 * (1 - q) ** 2 / (1 + q)
    return 15 / (1 + q) ** 5 * (z + 1) ** 2 * (q - z) * line


def _parzen(z: Floats) -> Floats:
    size = np.abs(z)
    return np.where(size <= 0.5, 4 / 3 - 8 * size**2 + 8 * size**3, 8 * (1 - size) ** 3 / 3)


KERNELS = {
    "epanechnikov": Kernel(_ROOT_FIVE, lambda z: 0.75 * (1 - z * z / 5) / _ROOT_FIVE),
    "epan2": Kernel(1, lambda z: 0.75 * (1 - z * z), _epan2_boundary),
    "biweight": Kernel(1, lambda z: 15 / 16 * (1 - z * z) ** 2, _biweight_boundary),
    "cosine": Kernel(0.5, lambda z: 1 + np.cos(2 * np.pi * z)),
    "gaussian": Kernel(math.inf, lambda z: np.exp(-z * z / 2) / math.sqrt(2 * math.pi)),
    "parzen": Kernel(1, _parzen),
    "rectangle": Kernel(1, lambda z: np.full(len(z), 0.5), _rectangle_boundary),
    "triangle": Kernel(1, lambda z: 1 - np.abs(z)),
}


def silverman_width(times: Floats) -> float:
    """The bandwidth by Silverman's rule, for two or more distinct times."""
    lower, upper = np.percentile(times, [25, 75], method="averaged_inverted_cdf")
    return float(0.9 * min(times.std(ddof=1), (upper - lower) / 1.349) * len(times) ** -0.2)


@dataclass(frozen=True)
class Smoother:
    """A kernel smoother. `first` and `last` are the outermost jumps; `edges` bound the time they cover."""

    kernel: Kernel
    width: float
    first: float
    last: float
    edges: tuple[float, float]
    correct_boundary: bool = True

    @property
    def span(self) -> tuple[float, float]:
        """Where the smooth is given. A kernel with no boundary form loses one width at each end."""
        lost = self.width if self.correct_boundary and self.kernel.boundary is None else 0.0
        return self.first + lost, self.last - lost

    def __call__(self, times: Floats, jumps: Floats, at: Floats) -> Floats:
        """The hazard `at` some times, from jumps at the rising `times`. A negative sum counts as zero."""
        support = self.kernel.support * self.width
        starts, stops = (
            np.searchsorted(times, at - support, side="right"),
            np.searchsorted(times, at + support),
        )
        sums = [
            self._weights(time, (time - times[start:stop]) / self.width) @ jumps[start:stop]
            for time, start, stop in zip(at, starts, stops, strict=True)
        ]
        return np.maximum(np.array(sums) / self.width, 0.0)

    def _weights(self, time: float, z: Floats) -> Floats:
        since, until = (time - self.edges[0]) / self.width, (self.edges[1] - time) / self.width
        q = min(since, until)
        if q >= 1 or not self.correct_boundary or self.kernel.boundary is None:
            return self.kernel.density(z)
        inward = z if since <= until else -z
        return np.where(inward <= q + 1e-12, self.kernel.boundary(inward, q), 0.0)
