"""The median of a Turnbull curve, and the usual limits of one that is a product-limit estimate."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.inference.wald import critical_value
from engine.nonparametric.turnbull.estimate import Turnbull

HALF = 0.5 + 1e-8  # A curve that is one half up to rounding has reached it.


@dataclass(frozen=True)
class Median:
    """The curve reaches one half in (after, time]. Any of the four is NaN if it is never reached."""

    after: float
    time: float
    lower: float
    upper: float


def confidence_limits(survival: Floats, variance: Floats, level: float) -> tuple[Floats, Floats]:
    """Limits that are symmetric in ln(-ln S), and so lie inside [0, 1]."""
    with np.errstate(all="ignore"):
        power = np.exp(critical_value(level) * np.sqrt(variance) / -(survival * np.log(survival)))
        return survival**power, survival ** (1 / power)


def median_span(curve: Turnbull) -> tuple[float, float]:
    reached = curve.survival <= HALF
    return _first(curve.after, reached), _first(curve.times, reached)


def median(curve: Turnbull, low: Floats, high: Floats) -> Median:
    """The median, with the times at which these limits of each level reach one half."""
    possible = (curve.survival <= HALF) | (low <= HALF)
    return Median(*median_span(curve), _first(curve.after, possible), _first(curve.times, high <= HALF))


def _first(times: Floats, reached: Mask) -> float:
    return float(times[reached.argmax()]) if reached.any() else math.nan
