"""Pointwise limits of fitted curves: by the bootstrap for steps, by the delta method for smooth curves."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.curves.functions import Reader
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import HazardCurve, Pattern, Refitting
from engine.inference.wald import critical_values, degrees_for
from engine.postestimation.curves.replication import Replication, joined_ranges

MOST_BAND_POINTS = 2_000
DERIVATIVE_STEP = 1e-5  # In standard errors.

Curves = Sequence[Sequence[HazardCurve]]  # By pattern, then by stratum.
Limits = list[tuple[Floats, Floats]]  # For each stratum, patterns by times, on the scale of the hazards.


def read(curves: Curves, readers: Sequence[Reader]) -> list[Floats]:
    """The hazards of each stratum, as patterns by times."""
    return [np.array([reader.hazards(own[s]) for own in curves]) for s, reader in enumerate(readers)]


def bootstrap_limits(
    refitting: Refitting, patterns: Sequence[Pattern], readers: Sequence[Reader], replication: Replication
) -> tuple[Limits, int]:
    """Percentile limits, and the number of refits used. Of a great many times, only some get limits."""
    kept = [
        np.unique(np.linspace(0, len(r.times) - 1, MOST_BAND_POINTS).round().astype(int)) for r in readers
    ]
    thinned = [replace(r, times=r.times[places]) for r, places in zip(readers, kept, strict=True)]
    draw, curves = resampler(refitting.strata, refitting.clusters), refitting.curves
    assert curves is not None
    draws = replication.run(lambda random: read(curves(draw(random), patterns, replication.monitor), thinned))
    limits = []
    for s, (reader, places) in enumerate(zip(readers, kept, strict=True)):
        low, high = np.full((2, len(patterns), len(reader.times)), np.nan)
        low[:, places], high[:, places] = replication.limits(np.array([values[s] for values in draws]))
        limits.append((low, high))
    return limits, len(draws)


def resampler(strata: Ints, clusters: Ints | None) -> Callable[[np.random.Generator], Ints]:
    """A function that draws whole clusters, or else subjects within each stratum."""
    codes = strata if clusters is None else np.unique(clusters, return_inverse=True)[1]
    order, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts = np.cumsum(sizes) - sizes

    def subjects(random: np.random.Generator) -> Ints:
        return order[starts[codes] + random.integers(sizes[codes])]

    def whole_clusters(random: np.random.Generator) -> Ints:
        drawn = random.integers(len(sizes), size=len(sizes))
        return order[joined_ranges(starts[drawn], sizes[drawn])]

    return subjects if clusters is None else whole_clusters


def delta_limits(
    estimates: Estimates, curves_of: Callable[[Estimates], Curves], readers: Sequence[Reader], level: float
) -> Limits:
    """Limits that are symmetric in the log of the hazard or cumulative hazard, and so stay in range."""
    centres = read(curves_of(estimates), readers)
    errors = np.sqrt(np.diag(estimates.V).clip(min=0))
    moving = np.flatnonzero(errors > 0)
    slopes = [np.zeros((*centre.shape, len(moving))) for centre in centres]
    with np.errstate(all="ignore"):
        for place, j in enumerate(moving):
            step = np.zeros(len(errors))
            step[j] = DERIVATIVE_STEP * errors[j]
            above, below = (
                read(curves_of(replace(estimates, b=estimates.b + d)), readers) for d in (step, -step)
            )
            for slope, up, down in zip(slopes, above, below, strict=True):
                slope[..., place] = np.where(up == down, 0.0, np.log(up / down) / (2 * step[j]))
        variance = estimates.V[np.ix_(moving, moving)]
        factors = []
        for slope in slopes:
            error = np.sqrt(((slope @ variance) * slope).sum(axis=-1).clip(min=0))
            factors.append(np.exp(critical_values(level, degrees_for(estimates, slope, moving)) * error))
        return [(centre / factor, centre * factor) for centre, factor in zip(centres, factors, strict=True)]
