"""The two figures that check proportional hazards by eye, for any kind of censoring.

Each curve is a HazardCurve whose `stratum` is its label.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Mask
from engine.curves.drawing import TIME_AXIS, probability_axis, steps
from engine.curves.functions import Request, reader_for
from engine.errors import Code, UserError
from engine.inference.fitted_model import HazardCurve
from engine.numerics.thin_tail import Tail
from engine.output.figure import Axis, Panel, Series

MOST_MARKERS = 60


def has_log_log(curve: HazardCurve) -> Mask:
    return (curve.times > 0) & (curve.cumulative > 0) & np.isfinite(curve.cumulative)


def log_log_panel(
    curves: Sequence[HazardCurve], *, negative: bool = True, log_time: bool = True, title: str = ""
) -> Panel:
    """The log-log plot, with a point at each jump. Under proportional hazards the curves are parallel."""
    shown = [has_log_log(curve) for curve in curves]
    if not any(own.any() for own in shown):
        raise UserError("No group has a survival estimate between 0 and 1 to plot.", Code.NOT_ESTIMABLE)
    series = []
    for group, (curve, own) in enumerate(zip(curves, shown, strict=True)):
        x = np.log(curve.times[own]) if log_time else curve.times[own]
        y = np.log(curve.cumulative[own]) * (-1 if negative else 1)
        if len(x):
            series.append(Series("line", x, y, curve.stratum, group))
        if len(x) == 1 or (len(x) and max(map(np.count_nonzero, shown)) <= MOST_MARKERS):
            series.append(Series("scatter", x, y, curve.stratum, group))
    y_axis = Axis(f"{'−' if negative else ''}ln(−ln survival probability)")
    return Panel(tuple(series), Axis("ln(analysis time)") if log_time else TIME_AXIS, y_axis, title)


def observed_and_predicted_panels(
    observed: Sequence[HazardCurve],
    predicted: Sequence[HazardCurve],
    *,
    separate: bool,
    title: str = "",
    tails: Sequence[Tail | None] = (),
) -> list[Panel]:
    """Panels of each group's curves: solid without a model, and dashed for the Cox model."""

    def pair(place: int) -> list[Series]:
        series = []
        for kind, curve in (("Observed", observed[place]), ("Predicted", predicted[place])):
            reader = reader_for(curve, Request(span=(0.0, observed[place].last_time or np.inf)))
            label = kind if separate else f"{kind}: {observed[place].stratum}"
            values, dashed = reader.shown(reader.hazards(curve)), kind == "Predicted"
            series.append(steps(reader.times, values, label, int(dashed) if separate else place, dashed))
        if tails and (tail := tails[place]):
            return [replace(one, pale_after=tail.after) for one in series]
        return series

    axes = TIME_AXIS, probability_axis("Survival probability")
    if not separate:
        return [Panel(tuple(s for place in range(len(observed)) for s in pair(place)), *axes, title)]
    titles = [", ".join(filter(None, [title, curve.stratum])) for curve in observed]
    return [Panel(tuple(pair(place)), *axes, own) for place, own in enumerate(titles)]
