"""What is to be fitted, and how."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Covariates:
    """The covariates, with one row for each record.

    The linear predictor at time t is x b + g(t) z c, and the coefficients are ordered b, then c.

    Without `starts`, row i is subject i. With it, subject i has the rows starts[i]:starts[i + 1], recorded at
    the rising `times`, and `rule` says which of them holds between two visits.
    """

    x: Floats
    z: Floats | None = None
    starts: Ints | None = None
    times: Floats | None = None
    rule: str = "nearleft"  # Or "nearright", "nearest", "first" or "previous".

    @property
    def timed(self) -> Floats:
        """The tvc() covariates z, with no columns if there are none."""
        return np.empty((len(self.x), 0)) if self.z is None else self.z

    @property
    def count(self) -> int:
        """The number of coefficients."""
        return self.x.shape[1] + self.timed.shape[1]


@dataclass(frozen=True)
class Problem:
    """Subject i's event lies in (left[i], right[i]].

    `left` is 0 if left-censored, `right` is inf if right-censored, and the two are equal for an exact
    time. No covariates is `Covariates(np.empty((n, 0)))`. `strata` holds codes from 0. `time_function` is
    g: it maps an array of times to an array, and is the identity if None.
    """

    left: Floats
    right: Floats
    covariates: Covariates
    strata: Ints | None = None
    time_function: Callable[[Floats], Floats] | None = None

    @property
    def codes(self) -> Ints:
        """The stratum codes, all zero if there are no strata."""
        return np.zeros(len(self.left), np.int64) if self.strata is None else self.strata.astype(np.int64)

    @cached_property
    def prepared(self) -> dict[tuple[bool, bool], Any]:
        """The solver's rearrangements of these data, kept so that a fit and its variance share one."""
        return {}


@dataclass(frozen=True)
class Settings:
    """How to maximise. The three tolerances govern technique "em"; "newton" always runs to the maximum.

    `full` lets the baseline jump at every distinct end. `iterations` limits either technique.
    `gradient_tolerance=None` turns the scaled-gradient check off. `initial` holds starting coefficients, in
    the covariates' own units.
    """

    full: bool = False
    technique: str = "newton"
    iterations: int = 5000
    tolerance: float = 1e-6
    likelihood_tolerance: float = 1e-7
    gradient_tolerance: float | None = 1e-5
    initial: Floats | None = None


@dataclass(frozen=True)
class FixedStep:
    """Differentiate the profile likelihood numerically.

    `size` is the step, such as 5 / sqrt(n). It counts in standard deviations of each covariate, but in raw
    units for those whose positions are in `indicators`. The other two govern each refit of the baseline.
    """

    size: float
    indicators: tuple[int, ...] = ()
    iterations: int = 5000
    tolerance: float = 1e-6
