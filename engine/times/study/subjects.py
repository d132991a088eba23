"""Rows that count as different subjects, although an identifier says that they are one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.text_dates import holds_dates
from engine.errors import counted, name_rows
from engine.output.result import Note, Remedy, warning
from engine.times.study.names import (
    names_an_endpoint,
    says_body_part,
    says_centre,
    says_endpoint,
    says_subject,
)
from engine.times.study.status import Status, status_of

# From a caption and a condition, the remedy that keeps those rows.
Restricting = Callable[[str, str], Remedy]
FEW_REPEATS = 0.2  # Of the subjects. Where more have several rows, that is taken to be the design.
_has_repeats: WeakKeyDictionary[Column, bool] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Repeats:
    """Rows among which an identifier repeats, although each counts as a subject."""

    identifier: str
    rows: Ints
    codes: Ints  # The subject of each row. A row without an identifier is its own.
    outcome: tuple[Floats | Mask, ...]  # The times and the event of each row.

    @property
    def subject_count(self) -> int:
        return int(self.codes.max()) + 1

    @property
    def repeated(self) -> Mask:
        return np.bincount(self.codes)[self.codes] > 1

    @property
    def repeated_count(self) -> int:
        return int((np.bincount(self.codes) > 1).sum())

    @property
    def who(self) -> str:
        return f"{len(self.rows):,} rows from {counted(self.subject_count, 'subject')}"

    def statement(self) -> str:
        return (
            f"{self.identifier} repeats for {counted(self.repeated_count, 'subject')} "
            f"({name_rows(self.rows[self.repeated])}), and each row counts as a subject of its own."
        )

    def mistake_warning(self, data: Dataset, restricting: Restricting) -> Note | None:
        """A warning of repeats that no model can allow for: endpoints, duplicates or mistyped identifiers."""
        if self.are_body_parts(data):
            return None
        if (endpoint := self.endpoint(data, named_only=False)) and (
            not self.are_duplicates or self.endpoint(data, named_only=True)
        ):
            return endpoints_warning(data, endpoint, self.statement(), restricting)
        if self.are_duplicates:
            first, name = data.unused_name("first_row"), self.identifier
            marking = f"bysort {name}: generate {first} = _n == 1 | missing({name})"
            only_first = restricting("Count each subject once", first)
            return warning(
                f"{self.statement()} They have the same outcome, so subjects seem to be listed more than "
                "once, and every result looks surer than it is. Use one row for each.",
                replace(only_first, commands=f"{marking}\n{only_first.commands}"),
            )
        if self.repeated_count < FEW_REPEATS * self.subject_count:
            return warning(f"{self.statement()} Correct the identifiers, or keep one row for each.")
        return None

    def dependence_warning(self) -> Note:
        cluster = f"cluster {self.identifier}"
        return warning(
            f"{self.statement()} Results can then look surer than they are. Use a model with vce({cluster}), "
            "or one row for each subject.",
            Remedy("Allow for the repeats", rerun={"vce": cluster}),
        )

    def neighbours(self, time: Floats) -> tuple[Ints, Ints]:
        """The positions of the earlier and the later of each two successive rows of one subject."""
        order = np.lexsort((time, self.codes))
        follows = np.flatnonzero(np.diff(self.codes[order]) == 0)
        return order[follows], order[follows + 1]

    @cached_property
    def are_duplicates(self) -> bool:
        """Whether a subject's rows nearly always have the same outcome, as two eyes or teeth do not."""
        earlier, later = self.neighbours(self.outcome[0].astype(float))
        return bool(np.logical_and.reduce([t[earlier] == t[later] for t in self.outcome]).mean() > 0.95)

    def are_within(self, data: Dataset, groups: Sequence[str]) -> bool:
        """Whether each subject lies in one group of one of these variables."""
        return any(self._count_with(data, [name]) == self.subject_count for name in groups)

    def are_told_apart(self, data: Dataset, names: Sequence[str]) -> bool:
        return self._count_with(data, names) == len(self.rows)

    def endpoint(self, data: Dataset, *, named_only: bool) -> Status | None:
        """A variable that tells a subject's rows apart by any words, or only by the names of endpoints."""
        for column in data.columns:
            name, named = column.name, says_endpoint(column.name)
            status = (
                status_of(data, name, self.rows) if named or column.is_text or column.value_label else None
            )
            if not status or len(status.values) < 2:
                continue
            shown = (data.show(name, value) for value in status.values)
            fits = not named_only or "param" in name.lower() or all(map(names_an_endpoint, shown))
            if fits and self.are_told_apart(data, [name]):  # Last, since it sorts all the rows.
                return status
        return None

    def are_body_parts(self, data: Dataset) -> bool:
        return any(says_body_part(name) and self.are_told_apart(data, [name]) for name in data.names)

    def _count_with(self, data: Dataset, names: Sequence[str]) -> int:
        groups = group_by(data, names, self.rows)
        return len(np.unique(self.codes * len(groups) + groups.codes))


def endpoints_warning(data: Dataset, endpoint: Status, statement: str, restricting: Restricting) -> Note:
    name, values = endpoint.column.name, endpoint.values
    return warning(
        f"{statement} The rows differ in {name}. If those are different endpoints, analyse one at a time, as "
        f"with if {endpoint.condition(values[:1])}.",
        *(
            restricting(f"Only {data.show(name, value)}", endpoint.condition((value,)))
            for value in values[:4]
        ),
    )


def repeats_among(data: Dataset, rows: Ints, *outcome: Floats | Mask) -> Repeats | None:
    names = [name for name in data.names if says_subject(name)]
    # CDISC's other identifiers are unique only within a site.
    for name in [name for name in names if name.lower() == "usubjid"] or names:
        if repeats := _repeats_of(data, name, rows, outcome):
            return repeats
    # With no telling name, only copied outcomes or named endpoints show that a code is a subject's.
    for place, column in enumerate(() if names else data.columns):
        if not _looks_like_codes(column, is_first=place == 0):
            continue
        repeats = _repeats_of(data, column.name, rows, outcome)
        if (
            repeats
            and (repeats.are_duplicates or repeats.endpoint(data, named_only=True))
            and not _is_a_time(column.sort_key()[rows], outcome[0])
        ):
            return repeats
    return None


def _is_a_time(key: Floats, time: Floats | Mask) -> bool:
    """Whether the key is just the time in some unit, which of course repeats with the outcome."""
    return len(key) > 10 and bool((np.diff(time[np.argsort(key)].astype(float)) >= 0).all())


def _repeats_of(data: Dataset, name: str, rows: Ints, outcome: tuple[Floats | Mask, ...]) -> Repeats | None:
    if not _repeats_anywhere(data[name]):
        return None
    codes, unknown = group_by(data, [name], rows).codes, data[name].missing()[rows]
    if len(np.unique(codes[~unknown])) < 2:
        return None
    codes = np.unique(np.where(unknown, -1 - np.arange(len(rows)), codes), return_inverse=True)[1]
    repeats = Repeats(name, rows, codes, outcome)
    centres = (other for other in data.names if says_centre(other))
    within_centres = any(repeats.are_told_apart(data, [centre]) for centre in centres)
    return repeats if repeats.repeated_count and not within_centres else None


def _looks_like_codes(column: Column, *, is_first: bool) -> bool:
    """Text such as P-001 with many values, or many whole numbers in the first column."""
    first = column.values[:200].tolist()
    if not column.is_text:
        return (
            is_first
            and not column.is_date
            and len(set(first)) > max(20, len(first) / 2.5)
            and all(v % 1 == 0 for v in first)
        )
    coded = all(
        re.fullmatch(r"[-\w ]*\d[-\w]*" if is_first else r"[A-Za-z]{1,8}[-\w]*\d[-\w]*", text)
        for text in first
    )
    return coded and len(set(first)) > max(2, len(first) / 5) and not holds_dates(column)


def _repeats_anywhere(column: Column) -> bool:
    if column not in _has_repeats:
        known = column.values[~column.missing()]
        _has_repeats[column] = len(set(known.tolist()) if column.is_text else np.unique(known)) < len(known)
    return _has_repeats[column]
