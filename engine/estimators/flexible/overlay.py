"""A flexible parametric model's mean survivor curve, over the estimate that needs no model."""

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import Monitor
from engine.curves.drawing import TIME_AXIS, group_labels, probability_axis
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.estimators.flexible.model import form_of
from engine.estimators.flexible.subjects import Subjects
from engine.inference.estimates import Estimates
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.turnbull import turnbull
from engine.output.figure import Figure, Panel, Series
from engine.times.timing import Spans

POINTS = 150


def overlay_figure(
    estimates: Estimates, data: Dataset, by: str | None, title: str, monitor: Monitor
) -> Figure:
    form, rows = form_of(estimates), estimates.sample.locate(data)
    exact = not estimates.number("N_lc") + estimates.number("N_int")
    rows = rows[~data[by].missing()[rows]] if by else rows
    groups = group_by(data, [by] if by else [], rows)
    series = []
    for group, label in enumerate(group_labels(data, groups)):
        own = rows[groups.codes == group]
        spans = form.timing.spans(data, own)
        last = spans.times.max()
        times, survival = _observed(spans, exact, monitor)
        series.append(
            Series(
                "step", np.r_[0, times, last], np.r_[1, survival, np.r_[1, survival][-1]], label, group, False
            )
        )
        grid = np.linspace(0, last, POINTS)[1:]
        first = form.timing.first_records(data, own)
        curves = Subjects.observed(form, estimates.b[estimates.free()], data, first).curves
        series.append(
            Series(
                "line",
                np.r_[0, grid],
                np.r_[1, curves.mean_survival(np.log(grid), form.timing.spans(data, first).weights)],
                "",
                group,
                True,
            )
        )
    note = f"Steps: {'Kaplan–Meier' if exact else 'Turnbull'} estimate. Dashed: the model's mean curve."
    panel = Panel(tuple(series), TIME_AXIS, probability_axis("Survival probability"))
    return Figure("Fitted and observed survival", (panel,), subtitle=title, note=note)


def _observed(spans: Spans, exact: bool, monitor: Monitor) -> tuple[Floats, Floats]:
    if exact:
        separate = np.zeros(len(spans.left), bool)
        table = LifeTable.of(spans.entry, spans.times, spans.events, spans.weights, separate, separate)
        return table.times[table.failures > 0], table.survival[table.failures > 0]
    if spans.entry.any() or (spans.weights != spans.weights[0]).any():
        raise UserError("Turnbull's estimate cannot be drawn with late entry or weights.", Code.NOT_ESTIMABLE)
    curve = turnbull(spans.left, spans.right, monitor)
    return curve.times, curve.survival
