"""Which values of a status mean the event, and warnings where a study reads them the other way."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.formats import exact_text
from engine.errors import listed
from engine.language.scanning import quote
from engine.times.study.names import (
    mentions_censoring,
    plain_words,
    says_censored,
    says_event,
    says_status,
    says_whether_event,
)

Value = float | str
MOST_CODES = 8
SAMPLE_SIZE = 2000
_CODED = re.compile(r"(\d+)\s*(?:[=:]|if\b)\s*([^\d,;/()=:]+)")  # As in the label "0 = dead, 1 = censored".
_CODED_AFTER = re.compile(r"([^\d,;/()=:]+)=\s*(\d+)")
_YES, _NO = ("y", "yes", "true", "ja", "oui", "si"), ("n", "no", "false", "nein", "non", "nee")


@dataclass(frozen=True, eq=False)
class Status:
    """A variable with a few values, and what its name and labels say of them."""

    column: Column
    values: tuple[Value, ...]
    censored: tuple[Value, ...]  # Empty if nothing says.

    @property
    def events(self) -> tuple[Value, ...]:
        return tuple(value for value in self.values if value not in self.censored)

    def having(self, values: tuple[Value, ...], rows: Ints) -> Mask:
        return np.isin(self.column.values[rows], np.array(values, self.column.values.dtype))

    def rule(self, values: tuple[Value, ...]) -> str:
        """These values as failure() takes them."""
        return f"{self.column.name}=={' '.join(map(_typed, values))}"

    def condition(self, values: tuple[Value, ...]) -> str:
        """An expression that is true for these values."""
        return " | ".join(f"{self.column.name} == {_typed(value)}" for value in values)

    def described(self, data: Dataset, values: tuple[Value, ...]) -> str:
        name = self.column.name
        labels = ((_typed(value), data.show(name, value)) for value in values)
        return listed([v if label in (v, v.strip('"')) else f"{v} ({label})" for v, label in labels], "or")


def status_of(data: Dataset, name: str, rows: Ints) -> Status | None:
    column = data[name]
    if len(_distinct(column, rows[:: len(rows) // SAMPLE_SIZE + 1])) > MOST_CODES:
        return None
    values = _distinct(column, rows)
    # Text of several lines is no code, and would split a remedy's command in two.
    if any(isinstance(value, str) and value.splitlines() != [value] for value in values):
        return None
    return (
        Status(column, values, _censored_values(data, column, values)) if len(values) <= MOST_CODES else None
    )


def unused_statuses(data: Dataset, used: set[str], rows: Ints) -> list[Status]:
    """The other variables that seem to say who had the event, the clearest first."""
    stems = {name: re.sub(r"\d+", "#", name) for name in data.names}
    counts = Counter(stems.values())
    of_one_visit = {name for name, stem in stems.items() if counts[stem] > 1}  # As scan1 and scan2 are.
    found = []
    for column in data.columns:
        if column.name in used or column.name.startswith("_") or column.name in of_one_visit:
            continue
        named = says_whether_event(column.name)
        status = status_of(data, column.name, rows) if named or column.value_label or column.is_text else None
        if status and len(status.values) > 1 and (named or status.censored):
            found.append(status)
    return sorted(found, key=lambda status: not status.censored)


def _censored_values(data: Dataset, column: Column, values: tuple[Value, ...]) -> tuple[Value, ...]:
    """The values that mean censored: by their own words, or else by the variable's name and yes or no."""
    in_label = {float(code): text for text, code in _CODED_AFTER.findall(column.label)}
    in_label |= {float(code): text for code, text in _CODED.findall(column.label)}
    words = {value: data.show(column.name, value) for value in values}
    words |= {
        v: in_label[v] for v in values if isinstance(v, float) and v in in_label and not column.value_label
    }
    if censored := tuple(value for value in values if says_censored(words[value])):
        return censored
    events = [says_event(words[value]) for value in values]
    # Elsewhere the other value may be an event too, such as a discharge.
    if (
        len(values) == 2
        and sum(events) == 1
        and (mentions_censoring(column.name) or says_censored(column.name))
    ):
        return (values[events.index(False)],)
    no = tuple(v for v in values if plain_words(words[v]) in _NO)
    no = no or tuple(v for v in values if v == 0 and plain_words(words[v]) not in _YES)
    yes = tuple(v for v in values if v not in no and (isinstance(v, float) or plain_words(v) in _YES))
    title = _CODED.sub("", _CODED_AFTER.sub("", column.label))
    if says_censored(column.name) or (says_censored(title) and not says_event(column.name)):
        return yes if no or values == (1.0,) else ()
    return no if says_event(column.name) or says_status(column.name) else ()


def _distinct(column: Column, rows: Ints) -> tuple[Value, ...]:
    values = column.values[rows]
    if column.is_text:
        return tuple(sorted(set(values.tolist()) - {""}))
    return tuple(np.unique(values[~np.isnan(values)]).tolist())


def _typed(value: Value) -> str:
    return quote(value) if isinstance(value, str) else exact_text(value)
