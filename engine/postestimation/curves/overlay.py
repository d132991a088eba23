"""The mean survivor curves of parametric models, over the estimate that needs no model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor
from engine.curves.drawing import TIME_AXIS, group_labels, probability_axis
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.inference.capabilities import require
from engine.inference.estimates import Estimates
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.turnbull.estimate import turnbull
from engine.output.figure import Figure, Panel, Series
from engine.postestimation.parametric import ParametricModel
from engine.times.timing import Spans

POINTS = 150
BLACK = 6  # The group of series that is drawn in black, which the observed curve takes.
_TITLE, _SURVIVAL = "Fitted and observed survival", probability_axis("Survival probability")


def one_model_figure(fit: Estimates, data: Dataset, by: str | None, title: str, monitor: Monitor) -> Figure:
    """One panel, with a pair of curves for each group."""
    series = []
    for group, (label, observed, (fitted,)) in enumerate(_groups([fit], data, by, monitor)):
        series += [replace(observed, label=label, group=group), replace(fitted, group=group, dashed=True)]
    note = f"Steps: {_estimate_name(fit)} estimate. Dashed: the model's mean curve."
    return Figure(_TITLE, (Panel(tuple(series), TIME_AXIS, _SURVIVAL),), subtitle=title, note=note)


def several_models_figure(
    fits: Mapping[str, Estimates | None], data: Dataset, by: str | None, monitor: Monitor
) -> Figure:
    """A panel for each group, with a curve for each fit. A model with no fit only keeps its colour free."""
    drawn = {label: fit for label, fit in fits.items() if fit}
    colours = {label: place + (place >= BLACK) for place, label in enumerate(fits)}
    name, panels = _estimate_name(next(iter(drawn.values()))), []
    for title, observed, fitted in _groups(list(drawn.values()), data, by, monitor):
        series = [
            replace(one, label=label, group=colours[label]) for label, one in zip(drawn, fitted, strict=True)
        ]
        series.append(replace(observed, label=name, group=BLACK))
        panels.append(Panel(tuple(series), TIME_AXIS, _SURVIVAL, title=title if by else ""))
    return Figure(_TITLE, tuple(panels), note=f"Steps: {name} estimate. Lines: each model's mean curve.")


def _groups(
    fits: list[Estimates], data: Dataset, by: str | None, monitor: Monitor
) -> Iterator[tuple[str, Series, list[Series]]]:
    """For each group its label, its observed curve, and each model's mean curve."""
    models = [require(fit, ParametricModel) for fit in fits]
    timing, rows = models[0].fitted_timing(), fits[0].sample.locate(data)
    rows = rows[~data[by].missing()[rows]] if by else rows
    groups = group_by(data, [by] if by else [], rows)
    for group, label in enumerate(group_labels(data, groups)):
        own = rows[groups.codes == group]
        spans, first = timing.spans(data, own), timing.first_records(data, own)
        last = spans.times.max()
        times, survival = _observed(spans, _is_exact(fits[0]), monitor)
        levels, grid = np.r_[1, survival], np.linspace(0, last, POINTS)
        means = (m.mean_survival(fit, data, first, grid[1:]) for m, fit in zip(models, fits, strict=True))
        observed = Series("step", np.r_[0, times, last], np.r_[levels, levels[-1]], dashed=False)
        yield label, observed, [Series("line", grid, np.r_[1, mean]) for mean in means]


def _is_exact(fit: Estimates) -> bool:
    return not fit.number("N_lc") + fit.number("N_int") > 0


def _estimate_name(fit: Estimates) -> str:
    return "Kaplan–Meier" if _is_exact(fit) else "Turnbull"


def _observed(spans: Spans, exact: bool, monitor: Monitor) -> tuple[Floats, Floats]:
    if exact:
        separate = np.zeros(len(spans.left), bool)
        table = LifeTable.of(spans.entry, spans.times, spans.events, spans.weights, separate, separate)
        return table.times[table.failures > 0], table.survival[table.failures > 0]
    if spans.entry.any() or (spans.weights != spans.weights[0]).any():
        raise UserError("Turnbull's estimate cannot be drawn with late entry or weights.", Code.NOT_ESTIMABLE)
    curve = turnbull(spans.left, spans.right, monitor)
    return curve.times, curve.survival
