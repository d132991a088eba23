"""When each row entered and had its event: from stset, from stset with left(), or from interval()."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.output.result import Note
from engine.times.intervals.checks import usable_rows
from engine.times.intervals.layout import Layout, interval_ends, records_of
from engine.times.intervals.study import interval_study
from engine.times.st.records import st_records
from engine.times.st.study import fitted_study


@dataclass(frozen=True, eq=False)
class Spans:
    """The event lies in (left, right]: equal ends if exact, an infinite right end if censored."""

    entry: Floats
    left: Floats
    right: Floats
    weights: Floats

    @property
    def events(self) -> Mask:
        return np.isfinite(self.right)

    @property
    def times(self) -> Floats:
        """As _t: the upper end, or the time of censoring."""
        return np.where(self.events, self.right, self.left)


@dataclass(frozen=True)
class Timing:
    interval: tuple[str, ...] = ()
    left: str = ""
    id: str = ""
    weight: str = ""
    weight_kind: str = ""

    @property
    def time_variables(self) -> tuple[str, ...]:
        return self.interval or tuple(filter(None, (self.left, "_t")))

    @property
    def variables(self) -> tuple[str, ...]:
        return self.interval or tuple(filter(None, ("_t0", "_t", "_d", self.left, self.id, self.weight)))

    def spans(self, data: Dataset, rows: Ints | slice = slice(None)) -> Spans:
        """A row without usable times gets NaN as its left end."""
        if self.interval:
            left, right = interval_ends(data, self.interval, rows)
            unusable = (left < 0) | (left > right) | (right == 0) | ((left == 0) & np.isinf(right))
            ends = np.where(unusable, np.nan, left), np.where(unusable, np.inf, right)
            return Spans(np.zeros(len(left)), *ends, np.ones(len(left)))
        entry, time, outcome = (data.numbers(name)[rows] for name in ("_t0", "_t", "_d"))
        failed, left = outcome > 0, time
        if self.left:
            given = data.numbers(self.left)[rows]
            left = np.where(failed & (given < time), given, time)
            entry = np.where(~failed & (given < time), given, 0.0)
        weights = data.numbers(self.weight)[rows] if self.weight else np.ones(len(time))
        return Spans(entry, left, np.where(failed, time, np.inf), weights)

    def first_records(self, data: Dataset, rows: Ints) -> Ints:
        """One of these rows for each subject, so that an average does not favour those with many."""
        if not self.id:
            return rows
        by_time = rows[np.argsort(data.numbers("_t")[rows], kind="stable")]
        return np.sort(group_by(data, [self.id], by_time).first_rows)


def choose_rows(
    data: Dataset, chosen: Mask, variables: Sequence[str], interval: tuple[str, ...], left: str, cluster: str
) -> tuple[Timing, Ints, list[Note]]:
    if interval:
        layout = Layout(interval)
        rows, notes = usable_rows(data, layout, chosen, variables)
        study = interval_study(
            data, layout, records_of(data, layout, rows), used=variables, clusters=[cluster]
        )
        return Timing(interval), rows, [*study, *notes]
    records = st_records(data, chosen, variables)
    settings, rows = records.settings, records.rows
    if left:
        given = data.numbers(left)[rows]
        for wrong, problem in (
            (
                given > records.exit,
                f"{left} is above _t in {{}}. It must be in analysis time, and no later than _t.",
            ),
            (given < 0, f"{left} is negative in {{}}."),
            (
                records.entry > 0,
                "With left(), a late entry is given by that variable, but stset has one in {}.",
            ),
        ):
            if wrong.any():
                raise UserError(problem.format(name_rows(rows[wrong])), Code.BAD_DATA, field="left")
    timing = Timing((), left, settings.id, settings.weight, settings.weight_kind)
    return timing, rows, [*fitted_study(data, records, variables, [cluster]), *filter(None, [records.note])]
