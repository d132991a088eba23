"""The records of stset data, as every analysis reads them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.covariates.complete_rows import complete_rows
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.output.result import Note, warning
from engine.output.table import COUNT, Cell, Number
from engine.times.st.settings import StSettings, settings_of
from engine.times.st.tied_times import entries_and_exits
from engine.times.study.first_rows import first_row_warning

AMOUNT = "%9.0gc"
TIME_FORMAT = "%7.0gc"


@dataclass(frozen=True, eq=False)
class Records:
    """Each is at risk over (entry, exit] in analysis time, and may end in a failure."""

    settings: StSettings
    rows: Ints  # Positions in the data.
    entry: Floats
    exit: Floats
    failed: Mask
    subjects: Ints  # 0, 1, ...; without id() each record is its own subject.
    weights: Floats | None = None  # Their kind is settings.weight_kind.
    note: Note | None = None  # Counts the rows left out for missing values.

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def variables(self) -> tuple[str, ...]:
        """Those that the records were read from, for Sample.of."""
        return tuple(filter(None, ("_t0", "_t", "_d", self.settings.id, self.settings.weight)))

    @cached_property
    def weights_or_ones(self) -> Floats:
        return np.ones(len(self)) if self.weights is None else self.weights

    @cached_property
    def in_order(self) -> Ints:
        """The records by subject, and then by time."""
        return np.lexsort((self.exit, self.subjects)) if self.settings.id else np.arange(len(self))

    @cached_property
    def last_records(self) -> Ints:
        """For each subject, the record that ends last."""
        return self.in_order[np.cumsum(np.bincount(self.subjects)) - 1]

    @cached_property
    def spell_ends(self) -> Ints:
        """Places in `in_order` of the records that end a spell: at a failure, or at a subject's last exit."""
        order = self.in_order
        return np.flatnonzero(self.failed[order] | (np.diff(self.subjects[order], append=-1) != 0))

    @cached_property
    def gaps(self) -> Floats:
        """The time out of observation before each record: since the subject's previous one, or since zero."""
        order = self.in_order
        follows = np.flatnonzero(np.diff(self.subjects[order]) == 0)
        gaps = self.entry.copy()
        gaps[order[follows + 1]] -= self.exit[order[follows]]
        return gaps

    @property
    def subject_count(self) -> float:
        if self.weights is None:
            return float(self.subjects.max(initial=-1) + 1)
        return float(self.weights[self.last_records].sum())

    @property
    def failure_count(self) -> float:
        return float(self.failed.sum() if self.weights is None else self.weights[self.failed].sum())

    @property
    def time_at_risk(self) -> float:
        spans = self.exit - self.entry
        return float(spans.sum() if self.weights is None else spans @ self.weights)

    @property
    def observation_count(self) -> float:
        """e(N): a frequency weight stands for so many records."""
        return float(self.weights_or_ones.sum() if self.settings.weight_kind == "fweight" else len(self))

    def take(self, which: Ints | Mask) -> "Records":
        subjects = np.unique(self.subjects[which], return_inverse=True)[1]
        if not self.settings.id:
            subjects = np.arange(len(subjects))
        weights = None if self.weights is None else self.weights[which]
        parts = (self.rows[which], self.entry[which], self.exit[which], self.failed[which])
        return Records(self.settings, *parts, subjects, weights)

    def counts(self) -> dict[str, float]:
        """The stored results of a model of these records."""
        return {
            "N": self.observation_count,
            "N_sub": self.subject_count,
            "N_fail": self.failure_count,
            "risk": self.time_at_risk,
        }

    def facts(self) -> tuple[tuple[str, Cell], ...]:
        """The counts that head a fit."""
        return (
            ("Subjects", Number(self.subject_count, AMOUNT)),
            ("Observations", Number(self.observation_count, COUNT)),
            ("Failures", Number(self.failure_count, AMOUNT)),
            ("Time at risk", Number(self.time_at_risk, AMOUNT)),
        )


def st_records(
    data: Dataset,
    chosen: Mask | None = None,
    variables: Iterable[str] = (),
    settings: StSettings | None = None,
) -> Records:
    """The chosen rows that stset kept and that have all of `variables`. An error if there are none.

    A refit gives the `settings` of its first fit, whatever has been declared since.
    """
    settings = settings or settings_of(data)
    for name in filter(None, (settings.id, settings.weight)):
        if name not in data:
            raise UserError(
                f"{name}, which stset was given, is no longer there. Declare the data again.",
                Code.NOT_STSET,
                offer="stset",
            )
    kept = data.numbers("_st") == 1
    if not kept.any():
        raise UserError("stset left no rows to analyse. Check its report.", Code.NO_ROWS, offer="stset")
    kept = kept if chosen is None else kept & chosen
    variables, failed = tuple(variables), data.numbers("_d") == 1
    first_only = None
    if settings.id:
        first_only = first_row_warning(data, [settings.id], data.numbers("_t"), failed, kept, variables)
    rows, note = complete_rows(data, kept, variables)
    if note and settings.id:
        note = first_only or _lost_failures(data, settings.id, kept & failed, rows, note) or note
    return records_at(data, rows, settings, note)


def _lost_failures(data: Dataset, identifier: str, failures: Mask, rows: Ints, counts: Note) -> Note | None:
    """Leaving out the record that ends in failure, and keeping the others, makes its subject censored."""
    subject, lost = group_by(data, [identifier]).codes, failures.copy()
    lost[rows] = False
    lost &= np.isin(subject, subject[rows])
    text = (
        f"{counts.text} That loses the event in {name_rows(lost)}, while the same subjects' other rows stay. "
        "This can bias the result; fill in those values if you can."
    )
    return warning(text) if lost.any() else None


def records_at(data: Dataset, rows: Ints, settings: StSettings, note: Note | None = None) -> Records:
    """The records at these positions, such as those of an estimation sample."""
    entry, exit, outcome = (values[rows] for values in (*entries_and_exits(data), data.numbers("_d")))
    weights = data.numbers(settings.weight)[rows] if settings.weight else None
    valid = (entry >= 0) & (entry < exit) & ~np.isnan(outcome)
    if weights is not None:
        valid &= weights > 0
    if not valid.all():
        raise UserError(
            f"The times or weights in {name_rows(rows[~valid])} have changed since stset, and are no longer "
            "valid. Declare the data again, or run streset.",
            Code.BAD_DATA,
            offer="stset",
        )
    subjects = group_by(data, [settings.id], rows).codes if settings.id else np.arange(len(rows))
    return Records(settings, rows, entry, exit, outcome != 0, subjects, weights, note)


def settings_note(settings: StSettings, noshow: bool = False) -> Note | None:
    """The line that says what an analysis took as time and event."""
    if noshow or settings.show == "noshow":
        return None
    parts = {
        "Failure": settings.failure_rule or "every record",
        "analysis time": analysis_time_text(settings),
        "entry": settings.enter,
        "exit": settings.exit,
        "subject": settings.id,
        "weight": settings.weight_clause.strip("[]"),
    }
    return Note("; ".join(f"{label}: {text}" for label, text in parts.items() if text) + ".")


def analysis_time_text(settings: StSettings) -> str:
    since = f"{settings.time} - origin" if settings.origin else settings.time
    if settings.scale == "1":
        return since
    return f"({since})/{settings.scale}" if settings.origin else f"{since}/{settings.scale}"


def time_caption(data: Dataset, settings: StSettings) -> str:
    """For a time axis: the time variable's own label, if analysis time is just that variable."""
    plain = not settings.origin and settings.scale == "1" and settings.time in data
    return (data[settings.time].label if plain else "") or "Analysis time"
