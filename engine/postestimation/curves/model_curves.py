"""The curves of a fitted model at chosen covariate values, as numbers, panels and a dataset."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.curves.drawing import TIME_AXIS, label_columns, steps
from engine.curves.functions import FUNCTIONS, Reader, Request, reader_for
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.missing import finite_or_missing
from engine.errors import Code, UserError
from engine.inference.capabilities import Resampling, StepCurves, SurvivalCurves, require
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Pattern
from engine.inference.outcomes import event_title
from engine.numerics.thin_tail import Tail
from engine.output.figure import Axis, Panel, Series, SeriesKind
from engine.postestimation.curves.bands import Curves, Limits, bootstrap_limits, delta_limits, read
from engine.postestimation.curves.replication import Replication

MOST_CURVES = 100
STUBS = {"survival": "surv", "failure": "fail", "cumhaz": "cumhaz", "hazard": "haz"}


@dataclass(frozen=True, eq=False)
class CurveSet:
    """The curves of one stratum of one event. The arrays are patterns by times."""

    event: str
    stratum: str
    reader: Reader
    values: Floats
    limits: tuple[Floats, Floats] | None = None
    refits: int = 0  # Behind the limits; none for the delta method.
    resampled: str = ""  # "subjects" or "clusters"
    tail: Tail | None = None  # Only if the curve falls there.


def curve_sets(
    estimates: Estimates,
    data: Dataset,
    outcome: int,
    patterns: Sequence[Pattern],
    request: Request,
    replication: Replication | None = None,
) -> list[CurveSet]:
    """The curves of each stratum; with limits if there is a replication, which also gives their level."""
    model = require(estimates, SurvivalCurves)
    model = model.extended_to(request.span[1]) if request.span else model

    def curves_of(fit: Estimates) -> Curves:
        return [model.curves(fit, data, pattern, outcome) for pattern in patterns]

    _check_count(len(patterns))
    curves = curves_of(estimates)
    _check_count(len(patterns) * len(curves[0]))
    event = model.outcomes()[outcome].label
    readers = [reader_for(curve, request) for curve in curves[0]]
    sets = [
        CurveSet(event, curve.stratum, reader, reader.shown(hazards))
        for curve, reader, hazards in zip(curves[0], readers, read(curves, readers), strict=True)
    ]
    if readers[0].is_step and isinstance(model, StepCurves):
        tails = model.thin_tails(estimates, data, outcome)
        for place, (curve, tail) in enumerate(zip(curves[0], tails, strict=True)):
            if tail and (curve.times > tail.after).any():
                sets[place] = replace(sets[place], tail=tail)
    if replication is None:
        return sets
    if curves[0][0].hazard is not None:
        return _with_limits(sets, delta_limits(estimates, curves_of, readers, replication.level), 0, "")
    refitting = require(estimates, Resampling).refitting(estimates, data, outcome)
    limits, refits = bootstrap_limits(refitting, patterns, readers, replication)
    return _with_limits(sets, limits, refits, "subjects" if refitting.clusters is None else "clusters")


def _check_count(curves: int) -> None:
    if curves > MOST_CURVES:
        raise UserError(
            f"{curves:,} curves are too many for one graph, which holds {MOST_CURVES}. Each stratum and each "
            "combination of the values in at() has its own.",
            Code.TOO_LARGE,
        )


def _with_limits(sets: list[CurveSet], limits: Limits, refits: int, resampled: str) -> list[CurveSet]:
    finished = []
    for one, (low, high) in zip(sets, limits, strict=True):
        ends = one.reader.shown(low), one.reader.shown(high)
        ordered = np.minimum(*ends), np.maximum(*ends)
        finished.append(replace(one, limits=ordered, refits=refits, resampled=resampled))
    return finished


def panels_of(
    by_event: Sequence[Sequence[CurveSet]], labels: Sequence[str], request: Request
) -> list[list[Panel]]:
    """The panels of each event, on one scale that starts at zero."""
    sets = [one for own in by_event for one in own]
    drawn = np.concatenate([values.ravel() for one in sets for values in (one.values, *(one.limits or ()))])
    top = 1.0 if request.function == "survival" else float(drawn[np.isfinite(drawn)].max(initial=0)) or 1.0
    y = Axis("Smoothed hazard" if sets[0].reader.smoother else FUNCTIONS[request.function], limits=(0.0, top))
    return [_panels(own, labels, replace(TIME_AXIS, limits=request.span), y) for own in by_event]


def _panels(sets: Sequence[CurveSet], labels: Sequence[str], x: Axis, y: Axis) -> list[Panel]:
    """One event's panels. Strata share a panel, unless each has several curves."""
    if len(labels) == 1:
        series = [s for group, one in enumerate(sets) for s in _series(one, 0, one.stratum, group)]
        return [Panel(tuple(series), x, y, event_title(sets[0].event))]
    panels = []
    for one in sets:
        series = [s for pattern, label in enumerate(labels) for s in _series(one, pattern, label, pattern)]
        panels.append(Panel(tuple(series), x, y, event_title(one.event, one.stratum)))
    return panels


def _series(one: CurveSet, pattern: int, label: str, group: int) -> list[Series]:
    times, values, is_step = one.reader.times, one.values[pattern], one.reader.is_step
    curve = steps(times, values, label, group) if is_step else Series("line", times, values, label, group)
    curve = replace(curve, pale_after=one.tail.after if one.tail else None)
    if one.limits is None:
        return [curve]
    low, high = (limit[pattern] for limit in one.limits)
    at = ~np.isnan(low)
    kind: SeriesKind = "step band" if is_step else "band"
    return [Series(kind, times[at], values[at], group=group, low=low[at], high=high[at]), curve]


def as_dataset(sets: Sequence[CurveSet], labels: Sequence[str], function: str) -> Dataset:
    """The plotted values, with a column for each pattern. Events and strata follow down the rows."""
    lengths = [len(one.reader.times) for one in sets]
    columns = label_columns(lengths, event=[one.event for one in sets], stratum=[one.stratum for one in sets])
    columns.append(Column("_t", np.concatenate([one.reader.times for one in sets]), TIME_AXIS.label))
    for p, label in enumerate(labels):
        name, caption = f"{STUBS[function]}{p + 1}", label or FUNCTIONS[function]
        columns.append(Column(name, finite_or_missing(np.hstack([one.values[p] for one in sets])), caption))
        for end, (suffix, side) in enumerate((("lb", "Lower"), ("ub", "Upper"))):
            if limits := [one.limits[end][p] for one in sets if one.limits]:
                values = finite_or_missing(np.hstack(limits))
                columns.append(Column(f"{name}_{suffix}", values, f"{side} limit: {caption}"))
    return Dataset.of(columns)
