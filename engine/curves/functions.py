"""A fitted cumulative hazard as the function that was asked for, at the times at which it is drawn."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError
from engine.inference.fitted_model import HazardCurve
from engine.numerics.smoothing.hazard import KERNELS, Smoother, silverman_width

FUNCTIONS = {
    "survival": "Survival probability",
    "failure": "Probability of the event",
    "cumhaz": "Cumulative hazard",
    "hazard": "Hazard",
}
HAZARD_POINTS = 101
BAND_POINTS = 201


@dataclass(frozen=True)
class Request:
    """Which function to draw, over which range of time, and how a hazard is smoothed."""

    function: str = "survival"
    span: tuple[float, float] | None = None
    kernel: str = "epanechnikov"
    width: float | None = None
    correct_boundary: bool = True
    bands: bool = False


@dataclass(frozen=True, eq=False)
class Reader:
    """Evaluates any curve of one stratum at the same times, so that refits can be compared with the fit."""

    function: str
    times: Floats
    is_step: bool
    smoother: Smoother | None = None

    def hazards(self, curve: HazardCurve) -> Floats:
        """The hazard if that was asked for, and otherwise the cumulative hazard."""
        if self.smoother:
            return self.smoother(*finite_jumps(curve), self.times)
        if curve.product_limit is not None and self.function != "cumhaz":
            return step_values(curve.times, curve.product_limit, self.times, 0.0)
        if curve.hazard is None:
            return step_values(curve.times, curve.cumulative, self.times, 0.0)
        values = curve.hazard if self.function == "hazard" else curve.cumulative
        return np.interp(self.times, curve.times, values)

    def shown(self, hazards: Floats) -> Floats:
        """The result of `hazards` as the function that was asked for."""
        if self.function == "survival":
            return np.exp(-hazards)
        return -np.expm1(-hazards) if self.function == "failure" else hazards


def step_values(times: Floats, values: Floats, at: Floats, before: float) -> Floats:
    """A right-continuous step function, evaluated `at` some times. It is `before` until its first step."""
    return np.concatenate(([before], values))[np.searchsorted(times, at, side="right")]


def finite_jumps(curve: HazardCurve) -> tuple[Floats, Floats]:
    finite = np.isfinite(curve.cumulative)
    times, jumps = curve.times[finite], np.diff(curve.cumulative[finite], prepend=0.0)
    return times[jumps > 0], jumps[jumps > 0]


def reader_for(curve: HazardCurve, request: Request) -> Reader:
    if curve.hazard is not None:
        first, last = _within(curve.times[0], curve.times[-1], request)
        return Reader(request.function, _with_ends(curve.times, first, last), is_step=False)
    if request.function == "hazard":
        smoother = _smoother(curve, request)
        times = np.linspace(*_within(*smoother.span, request), HAZARD_POINTS)
        return Reader("hazard", times, is_step=False, smoother=smoother)
    first, last = _within(0.0, curve.times.max(initial=curve.last_time), request)
    times = _with_ends(curve.times, first, last)
    # Refits jump at other times than the fit does.
    times = np.union1d(times, np.linspace(first, last, BAND_POINTS)) if request.bands else times
    return Reader(request.function, times, is_step=True)


def _with_ends(times: Floats, first: float, last: float) -> Floats:
    return np.concatenate(([first], times[(times > first) & (times < last)], [last] if last > first else []))


def _within(first: float, last: float, request: Request) -> tuple[float, float]:
    if request.span is None:
        return first, last
    if request.span[0] >= last or request.span[1] <= first:
        raise UserError(
            f"range() lies outside the curve, which runs from {first:g} to {last:g}.", field="range"
        )
    return max(first, request.span[0]), min(last, request.span[1])


def _smoother(curve: HazardCurve, request: Request) -> Smoother:
    times, _ = finite_jumps(curve)
    where = f" in the stratum {curve.stratum}" if curve.stratum else ""
    if len(times) < 2:
        raise UserError(
            f"The hazard cannot be smoothed{where}: the cumulative hazard has fewer than two finite jumps. "
            "Plot the cumulative hazard instead.",
            Code.NOT_ESTIMABLE,
        )
    width, half = request.width or silverman_width(times), (times[-1] - times[0]) / 2
    if request.correct_boundary and width >= half:
        raise UserError(
            f"A width of {width:.4g} is too large for the times of the jumps{where}, which run from "
            f"{times[0]:g} to {times[-1]:g}. Give a width() below {half:.4g}, or use noboundary.",
            field="width",
        )
    # A jump stands for the time on both sides of it. Put on the very edge, it would get far too much weight.
    start, end = times[0] - (times[1] - times[0]) / 2, times[-1] + (times[-1] - times[-2]) / 2
    edges = max(start, 0.0), min(end, max(curve.last_time, times[-1]))
    return Smoother(
        KERNELS[request.kernel],
        width,
        first=times[0],
        last=times[-1],
        edges=edges,
        correct_boundary=request.correct_boundary,
    )
