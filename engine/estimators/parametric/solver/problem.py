"""What a fit is given, and what it gives back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.estimators.parametric.solver.distributions import Distribution


@dataclass(frozen=True, eq=False)
class Problem:
    """Rows at risk from `entry`, whose event lies in (left, right].

    The ends are equal for an exact time, and from 0 or to inf for a censored one. Parameters run equation by
    equation, each with its constant last.
    """

    distribution: Distribution
    metric: str
    entry: Floats
    left: Floats
    right: Floats
    weights: Floats | None
    designs: tuple[Floats, ...]  # Of the main equation and each ancillary one, without columns of ones.
    offset: Floats | None  # Of the main equation.
    constant: bool  # Whether the main equation has one. The others always do.

    def has_constant(self, equation: int) -> bool:
        return self.constant or equation > 0

    @cached_property
    def places(self) -> list[slice]:
        """Where each equation's parameters are."""
        sizes = [design.shape[1] + self.has_constant(e) for e, design in enumerate(self.designs)]
        return [slice(int(end - size), int(end)) for size, end in zip(sizes, np.cumsum(sizes), strict=True)]

    @cached_property
    def free_until(self) -> Floats:
        """The last time at which each row is known to be free of the event."""
        return np.maximum(self.left, self.entry)

    @cached_property
    def failed(self) -> Mask:
        return np.isfinite(self.right)

    @cached_property
    def typical_weight(self) -> float:
        return 1.0 if self.weights is None else float(self.weights.mean())


@dataclass(frozen=True, eq=False)
class Fit:
    parameters: Floats
    covariance: Floats  # The inverse information; zero for infinite parameters.
    log_likelihood: float  # That of log time.
    iterations: int
    converged: bool
    infinite: Mask
    vague: Mask  # Not known to be infinite, but with errors so vast that they might as well be.
    # With a constant alone in the main equation. NaN if there is none, or if that model does not converge.
    null_log_likelihood: float
