"""Wald tests, and the p-values and critical values of all inference from a fit.

`degrees` are the degrees of freedom of a variance. With None the reference distributions are the normal and
chi-squared; otherwise they are t and F.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc, fdtri, ndtr, ndtri, stdtr, stdtrit

from engine.base.arrays import Floats, Ints
from engine.inference.estimates import Estimates, standard_errors
from engine.output.table import COUNT, P_VALUE, STATISTIC, Heading

RANK_TOLERANCE = 1e-10
MOST_DEGREES = 1e9  # Stands in for infinity, which the F distribution does not take.
# Of the largest term's standard error. A term so small is the rounding error of a numerical derivative.
NEGLIGIBLE_SHARE = 1e-4

Degrees = Floats | float | None  # One number for all the statistics, or one for each.


@dataclass(frozen=True)
class ChiSquaredTest:
    """A chi-squared statistic. A Wald test whose variance has `degrees` turns it into F."""

    chi2: float
    df: int
    degrees: float | None = None

    @property
    def p(self) -> float:
        return float(joint_p_values(max(self.chi2, 0), self.df, self.degrees)) if self.df else math.nan

    @property
    def numbers(self) -> dict[str, float]:
        """The test under its names in r(), in the order of `wald_headings`."""
        if self.degrees is None:
            return {"chi2": self.chi2, "df": self.df, "p": self.p}
        factor = float(_f_scaling(self.df, self.degrees)[0]) if self.df else math.nan
        return {"F": factor * self.chi2, "df": self.df, "df_r": self.degrees - self.df + 1, "p": self.p}


def wald_headings(
    degrees: Degrees = None, statistic_format: str = STATISTIC, p_format: str = P_VALUE
) -> tuple[Heading, ...]:
    name = "chi2" if degrees is None else "F"
    denominator = () if degrees is None else (Heading("Denominator df", "%7.0g"),)
    return Heading(name, statistic_format), Heading("df", COUNT), *denominator, Heading(f"P>{name}", p_format)


def statistic_name(degrees: Degrees) -> str:
    """What an estimate over its standard error is called."""
    return "z" if degrees is None else "t"


def p_values(statistics: Floats, degrees: Degrees = None) -> Floats:
    """Two-sided p-values of z or t statistics."""
    tail = -np.abs(statistics)
    return 2 * (ndtr(tail) if degrees is None else stdtr(np.minimum(degrees, MOST_DEGREES), tail))


def critical_values(level: float, degrees: Degrees = None) -> Floats:
    """How many standard errors a two-sided confidence limit lies from its estimate."""
    below = 0.5 + level / 200
    return ndtri(below) if degrees is None else stdtrit(np.minimum(degrees, MOST_DEGREES), below)


def critical_value(level: float) -> float:
    return float(critical_values(level))


def joint_p_values(wald: Floats | float, size: int, degrees: Degrees = None) -> Floats:
    """P-values of Wald statistics of `size` constraints each."""
    if degrees is None:
        return chdtrc(size, wald)
    factor, denominator = _f_scaling(size, degrees)
    return fdtrc(size, denominator, factor * wald)


def joint_critical_values(alpha: float, size: int, degrees: Degrees = None) -> Floats:
    """The Wald statistic of `size` constraints that has the p-value `alpha`."""
    if degrees is None:
        return chdtri(size, alpha)
    factor, denominator = _f_scaling(size, degrees)
    return fdtri(size, denominator, 1 - alpha) / factor


def _f_scaling(size: int, degrees: Floats | float) -> tuple[Floats, Floats]:
    """The factor from W to F = (d - k + 1) W / (d k), and the denominator df; missing unless k <= d."""
    finite = np.minimum(degrees, MOST_DEGREES)
    denominator = np.where(finite - size + 1 > 0, finite - size + 1, np.nan)
    return denominator / (finite * size), denominator


def degrees_for(
    estimates: Estimates, gradient: Floats, positions: Ints | slice = slice(None)
) -> Floats | None:
    """For each combination, the least degrees of freedom of the coefficients that it involves.

    The last axis of `gradient` runs over the coefficients at `positions`.
    """
    if estimates.degrees_of_freedom is None:
        return None
    shares = np.nan_to_num(np.abs(gradient) * standard_errors(estimates.V)[positions])
    involved = shares > NEGLIGIBLE_SHARE * shares.max(axis=-1, keepdims=True, initial=0)
    return np.where(involved, estimates.degrees_of_freedom[positions], np.inf).min(axis=-1, initial=np.inf)


def wald_test(values: Floats, variance: Floats, degrees: Degrees = None) -> ChiSquaredTest:
    """Test that all the values are zero. The statistic is missing if their variance is singular."""
    least = None if degrees is None else float(np.min(degrees, initial=np.inf))
    if not len(values) or rank_of(variance) < len(values):
        return ChiSquaredTest(math.nan, len(values), least)
    scale = np.sqrt(np.diag(variance))
    z = values / scale
    return ChiSquaredTest(
        float(z @ np.linalg.solve(variance / np.outer(scale, scale), z)), len(values), least
    )


def wald_test_of(estimates: Estimates, values: Floats, gradient: Floats) -> ChiSquaredTest:
    """Test that functions of the coefficients, with these values and derivatives, are all zero."""
    return wald_test(values, gradient @ estimates.V @ gradient.T, degrees_for(estimates, gradient))


def coefficient_test(estimates: Estimates, positions: Sequence[int]) -> ChiSquaredTest:
    """Test that the coefficients at these positions are all zero."""
    tested = estimates.subset(positions)
    return wald_test(tested.b, tested.V, tested.degrees_of_freedom)


def independent_rows(estimates: Estimates, gradient: Floats) -> list[int]:
    """The places of the combinations that the earlier ones do not imply."""
    scaled = gradient * np.sqrt(np.maximum(np.diag(estimates.V), 0))
    kept: list[int] = []
    for place in range(len(gradient)):
        trial = scaled[[*kept, place]]
        if rank_of(trial @ trial.T) == len(trial):
            kept.append(place)
    return kept


def rank_of(variance: Floats) -> int:
    """The rank of a variance matrix, judged on the correlations so that units do not matter."""
    kept = np.flatnonzero(np.isfinite(np.diag(variance)) & (np.diag(variance) > 0))
    scale = np.sqrt(np.diag(variance)[kept])
    correlation = np.nan_to_num(variance[np.ix_(kept, kept)] / np.outer(scale, scale))
    return int((np.linalg.eigvalsh(correlation) > RANK_TOLERANCE).sum())
