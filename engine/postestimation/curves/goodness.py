"""The cumulative hazard of Cox-Snell residuals, which follows the diagonal if the model is right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.curves.drawing import label_columns, steps
from engine.curves.functions import BAND_POINTS, step_values
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.missing import finite_or_missing
from engine.inference.fitted_model import Refitting, ResidualIntervals
from engine.inference.outcomes import event_title
from engine.nonparametric.turnbull.estimate import turnbull
from engine.output.figure import Axis, Panel, ReferenceLine, Series
from engine.postestimation.curves.replication import Replication
from engine.postestimation.curves.simulation import simulator

RESIDUAL, CUMULATIVE = "Cox–Snell residual", "Cumulative hazard of residuals"
ESTIMATORS = {"na": "Nelson–Aalen", "km": "Kaplan–Meier", "turnbull": "Turnbull"}


@dataclass(frozen=True, eq=False)
class ResidualHazard:
    """The cumulative hazard of residuals, up to the largest that someone is known to have passed."""

    residuals: Floats
    cumulative: Floats
    envelope: tuple[Floats, Floats, Floats] | None = None  # Residuals, and the two limits there.

    def at(self, residuals: Floats) -> Floats:
        return step_values(self.residuals, self.cumulative, residuals, 0.0)

    def table(self) -> Floats:
        """Rows of residuals, the curve, and any limits."""
        if self.envelope is None:
            return np.array([self.residuals, self.cumulative])
        grid, *limits = self.envelope
        residuals = np.union1d(self.residuals, grid)
        return np.array([residuals, self.at(residuals), *(np.interp(residuals, grid, own) for own in limits)])


@dataclass(frozen=True, eq=False)
class EventResiduals:
    event: str
    labels: Sequence[str]
    curves: Sequence[ResidualHazard]
    estimator: str
    refits: int = 0


def since_entry(residuals: ResidualIntervals) -> tuple[Floats, Floats]:
    """The residuals less the hazard before a late entry, as an exponential time has no memory."""
    entry = 0.0 if residuals.entry is None else residuals.entry
    # Rounding can leave a residual a hair below zero.
    return np.maximum(residuals.lower - entry, 0.0), np.maximum(residuals.upper - entry, 0.0)


def has_intervals(lower: Floats, upper: Floats) -> bool:
    return bool(((lower < upper) & np.isfinite(upper)).any())


def residual_hazard(
    lower: Floats, upper: Floats, estimator: str, monitor: Monitor, weights: Floats | None = None
) -> ResidualHazard:
    known = np.isfinite(lower)
    curve = turnbull(lower[known], upper[known], monitor)
    cumulative = curve.cumulative
    if estimator != "turnbull":
        events, at_risk = curve.risk_sets(None if weights is None else weights[known])
        shares = np.minimum(events / at_risk, 1.0)
        with np.errstate(divide="ignore"):
            cumulative = np.cumsum(shares if estimator == "na" else -np.log1p(-shares))
    last = curve.times[np.isfinite(cumulative)].max(initial=lower[known].max(initial=0.0))
    residuals = np.union1d(curve.times[curve.times <= last], [0.0, last])
    return ResidualHazard(residuals, step_values(curve.times, cumulative, residuals, 0.0))


def residual_hazards(
    lower: Floats,
    upper: Floats,
    groups: Ints,
    estimator: str,
    monitor: Monitor,
    weights: Floats | None = None,
) -> list[ResidualHazard]:
    """A curve for each group. `groups` holds each subject's group, or -1 for none."""
    return [
        residual_hazard(lower[own], upper[own], estimator, monitor, None if weights is None else weights[own])
        for own in (groups == group for group in range(groups.max() + 1))
    ]


def with_envelopes(
    event: EventResiduals, groups: Ints, refitting: Refitting, replication: Replication
) -> EventResiduals:
    monitor = replication.monitor
    simulate = simulator(refitting, groups + 1, monitor)
    grids = [np.linspace(0, curve.residuals[-1], BAND_POINTS) for curve in event.curves]

    def replicate(random: np.random.Generator) -> list[Floats]:
        lower, upper = refitting.residuals(*simulate(random), monitor)
        curves = residual_hazards(lower, upper, groups, event.estimator, monitor)
        return [curve.at(grid) for curve, grid in zip(curves, grids, strict=True)]

    draws = replication.run(replicate)
    bands = zip(grids, *replication.limits(np.array(draws)), strict=True)
    curves = [replace(curve, envelope=band) for curve, band in zip(event.curves, bands, strict=True)]
    return replace(event, curves=curves, refits=len(draws))


def goodness_panels(event: EventResiduals, *, separate: bool) -> list[Panel]:
    def panel(series: list[Series], group: str = "") -> Panel:
        title = event_title(event.event, group)
        return Panel(tuple(series), Axis(RESIDUAL), Axis(CUMULATIVE), title, (ReferenceLine("diagonal"),))

    groups = zip(event.curves, event.labels, strict=True)
    if separate:
        return [panel(_series(curve, "", 0), label) for curve, label in groups]
    return [panel([s for place, (curve, label) in enumerate(groups) for s in _series(curve, label, place)])]


def _series(curve: ResidualHazard, label: str, group: int) -> list[Series]:
    line = steps(curve.residuals, curve.cumulative, label, group)
    if curve.envelope is None:
        return [line]
    at, low, high = curve.envelope
    # A simulated curve can turn infinite; the shading then reaches the top of all else that is drawn.
    top = np.concatenate([values[np.isfinite(values)] for values in (at, high, curve.cumulative)]).max()
    return [Series("band", at, at, group=group, low=np.minimum(low, top), high=np.minimum(high, top)), line]


def as_dataset(events: Sequence[EventResiduals]) -> Dataset:
    """The plotted values. Events and groups follow one another down the rows."""
    tables = [curve.table() for event in events for curve in event.curves]
    columns = label_columns(
        [table.shape[1] for table in tables],
        event=[event.event for event in events for _ in event.curves],
        group=[label for event in events for label in event.labels],
    )
    labels = {"csnell": RESIDUAL, "cumhaz": CUMULATIVE, "lb": "Envelope, lower", "ub": "Envelope, upper"}
    numbers = zip(labels.items(), finite_or_missing(np.hstack(tables)), strict=False)
    return Dataset.of(columns + [Column(name, values, label) for (name, label), values in numbers])
