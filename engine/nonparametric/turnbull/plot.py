"""Turnbull curves by group, as panels."""

from collections.abc import Sequence

import numpy as np

from engine.curves.drawing import TIME_AXIS, probability_axis
from engine.curves.functions import FUNCTIONS
from engine.nonparametric.turnbull.group_curves import GroupCurve, survival_or_failure
from engine.output.figure import Axis, Panel, Series


def turnbull_panels(
    groups: Sequence[GroupCurve], *, failure: bool, bands: bool, separate: bool
) -> list[Panel]:
    y = Axis(FUNCTIONS["failure"]) if failure else probability_axis(FUNCTIONS["survival"])
    drawn = [
        _series(group, 0 if separate else style, failure, bands, not separate)
        for style, group in enumerate(groups)
    ]
    if separate:
        return [
            Panel(tuple(own), TIME_AXIS, y, group.label) for own, group in zip(drawn, groups, strict=True)
        ]
    shading_first = sorted((s for own in drawn for s in own), key=lambda s: s.kind == "step")
    return [Panel(tuple(shading_first), TIME_AXIS, y)]


def _series(group: GroupCurve, style: int, failure: bool, bands: bool, labelled: bool) -> list[Series]:
    curve, series = group.curve, []
    levels = curve.levels[:-1]
    if bands:
        times, *limits = group.band()
        centre, low, high = survival_or_failure(np.full(len(times), np.nan), *limits, failure=failure)
        series.append(Series("step band", times, centre, group=style, low=low, high=high))
    if (wide := curve.after < curve.times).any():
        _, low, high = survival_or_failure(levels, levels[1:][wide], levels[:-1][wide], failure=failure)
        series.append(
            Series("boxes", curve.after[wide], low, group=style, low=low, high=high, x_end=curve.times[wide])
        )
    x, y = np.concatenate(([0.0], curve.times, [curve.last_time])), np.append(levels, levels[-1])
    label, pale = group.label if labelled else "", group.tail.after if group.tail else None
    return [*series, Series("step", x, 1 - y if failure else y, label, style, pale_after=pale)]
