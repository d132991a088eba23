"""Rows that are not what the layout takes them for: other tests, a subject twice, an event with no date."""

import re

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.text_dates import holds_dates
from engine.errors import counted, listed, name_rows
from engine.language.binding import Arguments
from engine.times.study import names
from engine.times.visits.corrections import Correction, VisitWarning, as_typed
from engine.times.visits.intervals import Intervals
from engine.times.visits.subjects import subject_ids
from engine.times.visits.words import folded, says_positive

MOST_TESTS, MOST_BUTTONS = 60, 4
SAMPLE_SIZE = 5_000  # So many subjects show how a study is laid out.
_TEST = re.compile(r"(\w\w)?test ?(cd|code|name)|(lb|mb|is|rs|qs|vs|tr)test|analyte|pathogen|antigen")
_INPUTS = ("id", "entry", "lastnegative", "firstpositive", "lastseen", "time", "status")


def input_names(options: Arguments) -> set[str]:
    return {*(options[name] for name in _INPUTS), *options["results"], *options["times"]} - {None}


def row_warnings(data: Dataset, intervals: Intervals, options: Arguments) -> list[VisitWarning]:
    used = {*input_names(options), *options["generate"].split(), options["problems"]}
    others = [column for column in data.columns if column.name not in used]
    if options["layout"] == "long":
        return _pooled_tests(data, intervals, others)
    warnings = _listed_twice(data, intervals, others, options)
    if options["layout"] == "ends":
        warnings += _events_without_dates(data, intervals, others, options["firstpositive"])
    return warnings


def _names_a_test(column: Column) -> bool:
    return names.says_endpoint(column.name) or bool(_TEST.fullmatch(names.plain_words(column.name)))


def _repeats(*keys: np.ndarray) -> Mask:
    """The rows whose keys an earlier row has too."""
    order = np.lexsort(keys)
    repeats = np.zeros(len(order), bool)
    repeats[order[1:]] = np.all([key[order[1:]] == key[order[:-1]] for key in keys], axis=0)
    return repeats


def _kinds(data: Dataset, column: Column, rows: Ints) -> Ints | None:
    """Each row's group, if the variable has a few values and one on every row."""
    if column.missing()[rows].any() or len(set(column.values[rows[:1000]])) > MOST_TESTS:
        return None
    if column.is_date or holds_dates(column):
        return None
    groups = group_by(data, [column.name], rows)
    return groups.codes if 1 < len(groups) <= MOST_TESTS else None


def _choice(data: Dataset, column: Column, rows: Ints) -> tuple[str, str, tuple[Correction, ...]]:
    """The variable's values in words, a condition that chooses the first, and a button for each."""
    values = column.values[group_by(data, [column.name], rows).first_rows].tolist()
    shown = [data.show(column.name, value) for value in values]
    conditions = [f"{column.name} == {as_typed(column, value)}" for value in values]
    corrections = tuple(
        Correction(f"Only {one}", condition=c) for one, c in zip(shown, conditions, strict=True)
    )
    return listed(shown), conditions[0], corrections if len(corrections) <= MOST_BUTTONS else ()


def _pooled_tests(data: Dataset, intervals: Intervals, others: list[Column]) -> list[VisitWarning]:
    """A warning if the rows hold the results of several tests.

    A test shows in a variable's name, or by telling apart the rows that a subject has at one time.
    """
    visits = intervals.visits
    step = len(visits.first_rows) // SAMPLE_SIZE + 1
    used = ~np.isnan(visits.result) & (visits.subject % step == 0)
    rows, subject, time = visits.rows[used], visits.subject[used], visits.time.earliest[used]
    tied = _repeats(subject, time)
    # A few tests are repeated in every study.
    has_ties = 4 * len(np.unique(subject[tied])) > len(np.unique(subject))
    for column in sorted(others, key=lambda column: (not _names_a_test(column), not column.is_text)):
        if not (has_ties or _names_a_test(column)) or (kinds := _kinds(data, column, rows)) is None:
            continue
        varies = _repeats(subject, kinds).sum() < _repeats(subject).sum()
        if varies and (_names_a_test(column) or 10 * _repeats(subject, time, kinds).sum() < tied.sum()):
            values, condition, corrections = _choice(data, column, rows)
            text = (
                f"Subjects have rows for several values of {column.name} ({values}). They were pooled, so "
                f"a positive in any of them is the event. For just one, add a condition: if {condition}."
            )
            return [VisitWarning(text, corrections)]
    return []


def _listed_twice(
    data: Dataset, intervals: Intervals, others: list[Column], options: Arguments
) -> list[VisitWarning]:
    id = options["id"]
    # A patient's number may start again at each site, so the variable that best tells rows apart is the ID.
    candidates = [id] if id else [column.name for column in others if names.says_subject(column.name)]
    rows = intervals.visits.first_rows
    codings = {name: subject_ids(data, name, fills=False).codes[rows] for name in candidates}
    if not codings:
        return []
    name = min(codings, key=lambda name: _repeats(codings[name]).sum())
    codes = codings[name]
    if not (repeats := _repeats(codes) & (codes >= 0)).any():
        return []
    found = (
        f"Each row was taken as a subject, but {name} repeats an earlier row's ID in "
        f"{name_rows(rows[repeats])}."
    )
    for column in others:
        is_unit = (
            names.says_body_part(column.name) or names.says_centre(column.name) or column.name == "event"
        )
        if (is_unit or _names_a_test(column)) and (kinds := _kinds(data, column, rows)) is not None:
            if (_repeats(codes, kinds) & (codes >= 0)).any():
                continue
            if is_unit:
                return []
            values, condition, corrections = _choice(data, column, rows)
            text = (
                f"{found} They differ in {column.name} ({values}). For one, add a condition: if {condition}."
            )
            return [VisitWarning(text, corrections)]
    ends = (np.nan_to_num(end, nan=-1) for end in (intervals.left, intervals.right))
    if (repeats & ~_repeats(codes, *ends)).any():
        return [
            VisitWarning(f"{found} Their intervals differ. If they are one person, keep only the right row.")
        ]
    first, key = data.unused_name("first_row"), data.unused_name("same_id")
    spelled = f'upper(subinstr({name}, " ", "", .))' if data[name].is_text else name
    chosen = "".join(f" {word} {options.texts[word]}" for word in ("if", "in") if options.given(word))
    commands = (
        *(f"capture drop {new}" for new in (first, key)),
        f"generate {key} = {spelled}{chosen}",
        f"egen {first} = tag({key})",
        f"drop {key}",
    )
    text = f"{found} Their intervals are the same, so each would count twice. Use one row for each subject."
    correction = Correction(
        "Use each subject's first row", commands, condition=f"({first} | missing({name}))"
    )
    return [VisitWarning(text, (correction,))]


def _events_without_dates(
    data: Dataset, intervals: Intervals, others: list[Column], name: str
) -> list[VisitWarning]:
    """A warning if another variable says who had the event, and a few of those have no date for it."""
    rows = intervals.visits.first_rows
    events, event_free = rows[np.isfinite(intervals.right)], rows[np.isinf(intervals.right)]
    for column in others if len(events) else ():
        value = column.values[events[0]]
        if column.missing()[events[0]] or (column.values[events] != value).any():
            continue
        undated = event_free[column.values[event_free] == value]
        shown = data.show(column.name, value)
        is_status = names.says_status(column.name) or names.says_event(column.caption)
        is_event = says_positive(shown) or names.says_event(shown) or folded(shown) == "1"
        is_about_death = re.search(r"dea[dt]|died|deceased|vital", f"{column.caption} {shown}".lower())
        is_named = (is_status and is_event) or folded(shown).startswith("pos")
        is_close = 0 < len(undated) <= min(len(events), len(event_free)) / (1 if is_named else 10)
        if (
            is_close
            and len(undated) < len(event_free)
            and not is_about_death
            and (is_named or len(events) >= 20)
        ):
            unknown = '"unknown"' if data[name].is_text else ".u"
            chosen = f"{column.name} == {as_typed(column, value)}"
            command = f"replace {name} = {unknown} if missing({name}) & {chosen}"
            text = (
                f"{column.name} is {shown} for every subject with a first positive, and for "
                f"{counted(len(undated), 'other')} who count as event-free, in {name_rows(undated)}. If they "
                f"had the event, enter its time in {name}, or mark it as unknown: {command}."
            )
            return [VisitWarning(text, (Correction("They had the event", (command,)),))]
    return []
