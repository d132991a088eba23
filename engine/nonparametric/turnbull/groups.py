"""Interval-censored subjects in groups, with each group's Turnbull curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.base.monitor import Monitor
from engine.curves.drawing import group_labels
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.inference.fitted_model import HazardCurve
from engine.language.terms import Term, variables_of
from engine.nonparametric.turnbull.estimate import Turnbull, turnbull
from engine.output.result import Note
from engine.times.intervals.checks import check_constant, usable_rows
from engine.times.intervals.layout import Layout, Records, records_of
from engine.times.intervals.study import interval_study


@dataclass(frozen=True, eq=False)
class IntervalGroups:
    data: Dataset
    layout: Layout
    by: tuple[str, ...]
    records: Records
    codes: Ints  # For each subject.
    labels: Sequence[str]
    notes: Sequence[Note]

    def members(self, group: int) -> Ints:
        return np.flatnonzero(self.codes == group)

    def turnbull_curves(self, monitor: Monitor) -> list[Turnbull]:
        own = map(self.members, range(len(self.labels)))
        return [
            turnbull(self.records.left[subjects], self.records.right[subjects], monitor) for subjects in own
        ]

    def observed(self, curves: Sequence[Turnbull]) -> list[HazardCurve]:
        pairs = zip(curves, self.labels, strict=True)
        return [HazardCurve(curve.times, curve.cumulative, curve.last_time, label) for curve, label in pairs]

    def last_time(self, group: int) -> float:
        left, right = (ends[self.members(group)] for ends in (self.records.left, self.records.right))
        return float(np.where(np.isinf(right), left, right).max())


def interval_groups(
    data: Dataset,
    layout: Layout,
    chosen: Mask,
    by: tuple[str, ...],
    terms: tuple[Term, ...] = (),
    field: str = "by",
    known_repeats: Sequence[str] = (),
) -> IntervalGroups:
    """The chosen rows' subjects, grouped by the variables `by`.

    Several rows for one subject need no warning if they lie within one of `known_repeats`.
    """
    used = [*by, *variables_of(terms)]
    rows, notes = usable_rows(data, layout, chosen, used)
    if layout.has_visits:
        check_constant(data, layout.id, rows, by, field)
    records = records_of(data, layout, rows)
    notes = [*interval_study(data, layout, records, used, known_repeats, by), *notes]
    groups = group_by(data, by, records.last_rows)
    return IntervalGroups(
        data=data,
        layout=layout,
        by=by,
        records=records,
        codes=groups.codes,
        labels=group_labels(data, groups),
        notes=notes,
    )


def require_comparison(groups: IntervalGroups, field: str) -> None:
    if len(groups.labels) < 2:
        raise UserError(
            f"There is only one group in the rows used ({groups.labels[0]}), and so nothing to compare.",
            Code.BAD_DATA,
            field=field,
        )
