"""The results of a fit: plain numbers and arrays, which can be saved."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Baseline:
    """The non-zero jumps of the cumulative hazard of a subject whose covariates equal `reference`.

    Stratum s has the entries starts[s]:starts[s + 1], in time order; its last jump may be inf. The data
    place a jump only within (after, times]; an exact time has after == times. `g` is the time function at
    each jump. `reference` holds x, then z. Times within `resolution` of each other are one time.
    """

    times: Floats
    after: Floats
    jumps: Floats
    g: Floats
    starts: Ints
    reference: Floats
    resolution: float

    def steps(self, stratum: int = 0) -> tuple[Floats, Floats]:
        """One stratum's jump times, and its cumulative hazard at them."""
        part = slice(self.starts[stratum], self.starts[stratum + 1])
        return self.times[part], np.cumsum(self.jumps[part])


@dataclass(frozen=True)
class Fit:
    """The maximum. `coefficients` are in the covariates' own units: those of x, then those of z.

    `infinite` lists the positions of coefficients that run to infinity; their values are only where the
    search stopped. `unidentified` lists those on which the likelihood does not depend once the others and the
    baseline are free; they are held at zero and get zero variance, like collinear terms. `empty_strata` lists
    the strata without an event, which add nothing to the likelihood.
    """

    coefficients: Floats
    log_likelihood: float
    iterations: int
    converged: bool
    baseline: Baseline
    infinite: tuple[int, ...] = ()
    unidentified: tuple[int, ...] = ()
    empty_strata: tuple[int, ...] = ()
    full: bool = False
    technique: str = "newton"


@dataclass(frozen=True)
class Profile:
    """Derivatives of the profile log likelihood, in the covariates' own units.

    `scores` has a row for each subject, in the problem's order. `information` is minus the Hessian, or None
    if it was not asked for. Both are zero for unidentified and infinite coefficients. `converged` is False
    if a refit of the baseline ran out of iterations.
    """

    scores: Floats
    information: Floats | None
    converged: bool = True
