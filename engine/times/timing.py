"""When each row entered and had its event: from stset, from stset with left(), or from interval()."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.covariates.wild_values import wild_value_notes
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.language.design import Coefficient
from engine.output.result import Note
from engine.times.intervals.checks import check_entry, check_weights, usable_rows
from engine.times.intervals.layout import Layout, interval_ends, records_of
from engine.times.intervals.study import interval_study
from engine.times.st.records import Records, records_at, st_records
from engine.times.st.settings import StSettings, settings_of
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

    def counts(self, *, are_frequencies: bool) -> dict[str, float]:
        """Stored results: the number of rows, and of each kind of row."""
        exact, early = self.left == self.right, self.events & (self.left <= self.entry)
        kinds = {
            "N": np.ones(len(exact), bool),
            "N_unc": exact,
            "N_lc": early & ~exact,
            "N_rc": ~self.events,
            "N_int": self.events & ~exact & ~early,
            "N_fail": self.events,
            "N_late": self.entry > 0,
        }
        return {
            name: float(self.weights @ kind if are_frequencies else np.count_nonzero(kind))
            for name, kind in kinds.items()
        }


@dataclass(frozen=True)
class Timing:
    interval: tuple[str, ...] = ()
    left: str = ""
    id: str = ""
    weight: str = ""
    weight_kind: str = ""
    entry: str = ""  # With interval(): when each subject came under observation.
    epsilon: float = 0.0  # A narrower interval is an exact time, at its upper end.

    @staticmethod
    def declared(data: Dataset, left: str = "") -> "Timing":
        settings = settings_of(data)
        return Timing(left=left, id=settings.id, weight=settings.weight, weight_kind=settings.weight_kind)

    @property
    def time_variables(self) -> tuple[str, ...]:
        return self.interval or tuple(filter(None, (self.left, "_t")))

    @property
    def variables(self) -> tuple[str, ...]:
        times = self.interval or ("_t0", "_t", "_d")
        return tuple(filter(None, (*times, self.entry, self.left, self.id, self.weight)))

    def spans(self, data: Dataset, rows: Ints | slice = slice(None)) -> Spans:
        """A row without usable times gets NaN as its left end."""
        if self.interval:
            left, right = interval_ends(data, self.interval, rows)
            left = np.where((left > 0) & (left < right) & (right - left < self.epsilon), right, left)
            unusable = (left < 0) | (left > right) | (right == 0) | ((left == 0) & np.isinf(right))
            ends = np.where(unusable, np.nan, left), np.where(unusable, np.inf, right)
            entry = data.numbers(self.entry)[rows] if self.entry else np.zeros(len(left))
            return Spans(entry, np.maximum(ends[0], entry), ends[1], self._weights(data, rows))
        entry, time, outcome = (data.numbers(name)[rows] for name in ("_t0", "_t", "_d"))
        failed, left = outcome > 0, time
        if self.left:
            given = data.numbers(self.left)[rows]
            left = np.where(failed & (given < time), given, time)
            entry = np.where(~failed & (given < time), given, 0.0)
        return Spans(entry, left, np.where(failed, time, np.inf), self._weights(data, rows))

    def _weights(self, data: Dataset, rows: Ints | slice) -> Floats:
        return data.numbers(self.weight)[rows] if self.weight else np.ones(len(data.row_ids[rows]))

    @property
    def _settings(self) -> StSettings:
        return StSettings(id=self.id, weight=self.weight, weight_kind=self.weight_kind)

    def records(self, data: Dataset, rows: Ints) -> Records:
        """For the times of stset."""
        return records_at(data, rows, self._settings)

    def first_records(self, data: Dataset, rows: Ints) -> Ints:
        """One of these rows for each subject, so that an average does not favour those with many."""
        if not self.id:
            return rows
        by_time = rows[np.argsort(data.numbers("_t")[rows], kind="stable")]
        return np.sort(group_by(data, [self.id], by_time).first_rows)

    def usable_rows(self, data: Dataset, chosen: Mask, variables: Sequence[str]) -> tuple[Ints, list[Note]]:
        """The chosen rows that have their times and all of `variables`, and notes on the others."""
        if self.interval:
            if self.weight and chosen.any():
                chosen = chosen & (data.numbers(self.weight) != 0)
                if not chosen.any():
                    message = f"No rows are left to analyse: the weight {self.weight} is always zero."
                    raise UserError(message, Code.NO_ROWS, field="weight")
            others = filter(None, (self.entry, self.weight))
            rows, notes = usable_rows(data, Layout(self.interval), chosen, [*variables, *others])
            _check_not_at_zero(data, self.interval[1], rows)
            if self.entry:
                check_entry(data, self.interval, self.entry, rows)
            if self.weight:
                check_weights(data, self.weight, self.weight_kind, rows)
            return rows, notes
        records = st_records(data, chosen, variables, self._settings)
        if self.left:
            _check_left(data, self.left, records)
        return records.rows, [records.note] if records.note else []

    def study_notes(
        self,
        data: Dataset,
        rows: Ints,
        used: Sequence[str],
        cluster: str,
        coefficients: Sequence[Coefficient],
    ) -> list[Note]:
        """For a new fit, which reads `used` and allows for dependence within `cluster`."""
        if self.interval:
            layout = Layout(self.interval)
            study = interval_study(
                data, layout, records_of(data, layout, rows), [*used, *self.variables], [cluster]
            )
        else:
            study = fitted_study(data, records_at(data, rows, settings_of(data)), used, [cluster])
        return [*study, *wild_value_notes(data, coefficients, rows)]


def _check_not_at_zero(data: Dataset, upper: str, rows: Ints) -> None:
    """With one variable at both ends the shared checks allow a time of zero, which has no logarithm."""
    if len(at_zero := rows[data.numbers(upper)[rows] == 0]):
        message = f"{upper} is zero in {name_rows(at_zero)}. An event cannot come at time zero in this model."
        raise UserError(message, Code.BAD_DATA, field="interval")


def _check_left(data: Dataset, left: str, records: Records) -> None:
    given = data.numbers(left)[records.rows]
    for wrong, problem in (
        (
            given > records.exit,
            f"{left} is above _t in {{}}. It must be in analysis time, and no later than _t.",
        ),
        (given < 0, f"{left} is negative in {{}}."),
        (records.entry > 0, "With left(), a late entry is given by that variable, but stset has one in {}."),
    ):
        if wrong.any():
            raise UserError(problem.format(name_rows(records.rows[wrong])), Code.BAD_DATA, field="left")
