"""One row a subject, with each variable's value at entry, and warnings where only later values exist."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.editing import blanks, dropped, without_survival_settings
from engine.data.text_dates import holds_dates
from engine.errors import counted, listed, name_rows
from engine.language.binding import Arguments
from engine.times.study.names import plain_words, says_event, says_subject
from engine.times.visits.corrections import Correction, VisitWarning
from engine.times.visits.intervals import Intervals

AT_ENTRY, UNDATED_BASELINE, BEFORE_ENTRY, AFTER_ENTRY, UNDATED = range(5)  # The best source comes first.
_TRAIT = re.compile(
    r"\b(sex|gender|female|male|race|ethnic\w*|birth\w*|dob|cent(re|er)|site(id)?|country|(act)?arm(cd)?|"
    r"random\w*|allocat\w*|genotype|base(line)?|bl|(at )?(entry|enrol\w*))\b"
)
_TRAIT_IF_ON_FIRST_ROWS = re.compile(r"\b(age|height|dose|group|trt|treat\w*)\b")
_BOOKKEEPING = re.compile(
    r"(a?visit|exam|scan|test|sample|row|obs|record|study|follow ?up|fu)? ?"
    r"(n|no|nr|num|number|id|name|label|type|code|seq|time|days?|weeks?|months?|years?)?|"
    r"\w\w(seq|dy|orresu?|stres[cnu]|stat|reasnd|nrind|blfl|lobxfl|test|testcd)|a?visitdy|ady|avalc?|"
    r"epoch|param(cd|n)?|redcap .*|.* complete|.*\b(comments?|notes?|remarks?|initials)"
)


@dataclass(frozen=True, eq=False)
class Baseline:
    subjects: Dataset
    remarks: tuple[str, ...]
    warnings: tuple[VisitWarning, ...]


@dataclass(frozen=True, eq=False)
class _Sources:
    """The visits, by subject and then from the best source of a value at entry to the worst."""

    subject: Ints
    rows: Ints
    is_baseline: Mask
    is_first: Mask  # The subject's first visit from entry on.
    is_positive: Mask
    from_event: Mask  # At the first positive visit, or later.
    is_negative: Mask


def _no_rows() -> Ints:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class _EntryValues:
    """One variable's value for each subject, and where those values came from."""

    column: Column
    changes: bool
    has_baseline: bool
    describes_subject: bool = False  # It is on the first rows alone, and most of those are after entry.
    is_emptied: bool = False  # Values from after entry were there, and none was used.
    kept: Ints = field(default_factory=_no_rows)  # The rows of later values that were used, and that matter.
    left_out: Ints = field(default_factory=_no_rows)  # The rows of those that were not used.
    from_event: int = 0  # How many of both date from the positive visit.


def at_baseline(data: Dataset, intervals: Intervals, without: Sequence[str], options: Arguments) -> Baseline:
    sources = _sources(data, intervals, options["entry"])
    data = without_survival_settings(dropped(data, without))
    taken = [_entry_values(column, sources, intervals, options) for column in data.columns]
    subjects = replace(Dataset.of((one.column for one in taken), data.value_labels), label=data.label)
    remarks = []
    changing = [one for one in taken if one.changes]
    if names := [one.column.name for one in changing if one.has_baseline]:
        remarks.append(f"For {listed(names)}, which can change, the value is that at entry or just before.")
    if names := [one.column.name for one in changing if not (one.has_baseline or one.is_emptied)]:
        remarks.append(f"For {listed(names)}, which can change, the value is that at the first visit.")
    if names := [one.column.name for one in taken if one.is_emptied and not one.has_baseline]:
        remarks.append(
            f"Left empty, as no value dates from entry or before: {listed(names)}. The option "
            "baseline(first) takes later ones."
        )
    return Baseline(subjects, tuple(remarks), tuple(_warnings(taken, options)))


def _sources(data: Dataset, intervals: Intervals, entry_name: str | None) -> _Sources:
    visits = intervals.visits
    subject, time = visits.subject, visits.time
    entry = visits.per_subject(np.fmax, visits.entry.earliest)[subject]
    last_entry = visits.per_subject(np.fmin, visits.entry.latest)[subject]
    stage = np.select(
        [time.latest < entry, time.latest <= last_entry, ~np.isnan(time.latest)],
        [BEFORE_ENTRY, AT_ENTRY, AFTER_ENTRY],
        UNDATED,
    )
    stage[_undated_baselines(data, intervals, entry_name)] = UNDATED_BASELINE
    order = np.lexsort(
        (np.where(stage == BEFORE_ENTRY, -time.latest, time.earliest), subject * (UNDATED + 1) + stage)
    )
    from_entry = (stage == AT_ENTRY) | (stage == AFTER_ENTRY)
    is_first = time.earliest == visits.per_subject(np.fmin, time.earliest, from_entry)[subject]
    is_positive = visits.result == 1
    from_event = is_positive | (
        time.latest >= visits.per_subject(np.fmin, time.earliest, is_positive)[subject]
    )
    marks = (stage < AFTER_ENTRY, is_first, is_positive, from_event, visits.result == 0)
    return _Sources(subject[order], visits.rows[order], *(mark[order] for mark in marks))


def _undated_baselines(data: Dataset, intervals: Intervals, entry_name: str | None) -> Mask:
    """The undated rows that are baselines: they hold the entry, or come before visits that are in order.

    Any other row with no date may be a missed visit, or the form for the end of the study.
    """
    visits = intervals.visits
    subject, time = visits.subject, visits.time.earliest
    undated = ~visits.time.written & (visits.result != 1)
    if not undated.any():
        return undated
    dated = np.flatnonzero(~np.isnan(time))
    dated = dated[np.argsort(subject[dated], kind="stable")]
    backwards = dated[1:][(np.diff(time[dated]) < 0) & (np.diff(subject[dated]) == 0)]
    first_dated = visits.per_subject(np.fmin, visits.rows.astype(float), ~undated)[subject]
    is_baseline = ~(visits.rows > first_dated) & ~np.isin(subject, subject[backwards])
    if entry_name:
        has_entry = ~data[entry_name].missing()[visits.rows]
        is_baseline |= has_entry & (visits.count(has_entry & ~undated) == 0)[subject]
    return undated & is_baseline


def _entry_values(
    column: Column, sources: _Sources, intervals: Intervals, options: Arguments
) -> _EntryValues:
    visits = intervals.visits
    assert visits.ids
    known = np.flatnonzero(~column.missing()[sources.rows])
    best = known[np.diff(sources.subject[known], prepend=-1) > 0]
    subjects, rows = sources.subject[best], sources.rows[best]
    values = column.values[sources.rows[np.diff(sources.subject, prepend=-1) > 0]]
    values[subjects] = column.values[rows]
    changes = bool((column.values[sources.rows[known]] != values[sources.subject[known]]).any())
    on_first_rows = visits.ids.is_on_first_rows_only(column)
    if column.name == options["id"] or on_first_rows:  # `if` may have left out the row that has it.
        values, changes = column.values[visits.first_rows], False
    late, from_event = ~sources.is_baseline[best], sources.from_event[best]
    has_baseline = not late.all()
    is_covariate = late.any() and not _is_bookkeeping(column, sources, options)
    if not changes and (
        not is_covariate or _is_time_invariant(column, sources, known, best, on_first_rows=on_first_rows)
    ):
        return _EntryValues(column.with_values(values), changes=False, has_baseline=has_baseline)
    is_usable = late & (sources.is_first[best] | (not changes))
    # In a study with no rows at entry, what stands on the first row alone describes the subject.
    is_mostly_late = 2 * late.sum() > len(late)
    describes_subject = on_first_rows and is_mostly_late
    rule = options["baseline"] or ("entry" if changes and not is_mostly_late else "first")
    used = is_usable & (rule == "first" or describes_subject)
    values[subjects[late & ~used]] = blanks(1, text=column.is_text)[0]
    is_emptied = bool(late.any() and not used.any())
    matters = from_event | (is_usable & (has_baseline | ~sources.is_first[best]) & (not describes_subject))
    matters &= late & ~np.isnan(intervals.left[subjects]) & is_covariate
    matters &= not (changes and is_emptied and not has_baseline and rule == "entry")
    return _EntryValues(
        column.with_values(values),
        changes=changes,
        has_baseline=has_baseline,
        describes_subject=describes_subject,
        is_emptied=is_emptied,
        kept=rows[matters & used],
        left_out=rows[matters & ~used],
        from_event=int((matters & from_event).sum()),
    )


def _is_bookkeeping(column: Column, sources: _Sources, options: Arguments) -> bool:
    """Whether the variable is no covariate: a visit's number, a comment, or the outcome in other words."""
    words = plain_words(column.name)
    if column.name in (options["id"], options["entry"]) or column.is_date or holds_dates(column):
        return True
    if (words and _BOOKKEEPING.fullmatch(words)) or says_subject(column.name) or says_event(column.name):
        return True
    known = ~column.missing()[sources.rows]
    positives, negatives = (
        column.values[sources.rows[known & among][:10_000]].tolist()
        for among in (sources.is_positive, sources.is_negative)
    )
    kinds = len({*positives, *negatives})
    is_repeated = kinds <= 4 and len(positives) + len(negatives) >= 3 * kinds
    return bool(positives and negatives and is_repeated and set(positives).isdisjoint(negatives))


def _is_time_invariant(
    column: Column, sources: _Sources, known: Ints, best: Ints, *, on_first_rows: bool
) -> bool:
    """Whether a variable that never changes here cannot change, so that any visit's value will do."""
    subjects = sources.subject[best]
    visits, written = np.bincount(sources.subject)[subjects], np.bincount(sources.subject[known])[subjects]
    several, early = visits > 1, ~sources.from_event[best]
    is_repeated = (written > 1) & (early | (written == visits))
    if 2 * is_repeated.sum() > several.sum() or sources.subject[-1] + 1 == len(sources.subject):
        return True
    if not early.any():
        return False
    words = plain_words(f"{column.name} {column.label}")
    if _TRAIT.search(words):
        return True
    levels = len(set(column.values[sources.rows[best]].tolist()))
    is_category = column.is_text or bool(column.value_label) or (levels <= 4 and 3 * levels <= len(best))
    is_indicator = not column.is_text and bool(np.isin(column.values[sources.rows[best]], (0, 1, 2)).all())
    return on_first_rows and (is_category or is_indicator or bool(_TRAIT_IF_ON_FIRST_ROWS.search(words)))


def _warnings(taken: Sequence[_EntryValues], options: Arguments) -> Iterator[VisitWarning]:
    if kept := [one for one in taken if len(one.kept)]:
        text = (
            f"Values from after entry stand for the value at entry: {_described(kept, 'kept')}. The event "
            "may have changed them, so use these as covariates only if they cannot change."
        )
        if options["baseline"] == "entry" or all(one.describes_subject for one in kept):
            yield VisitWarning(text)
        else:
            correction = Correction("Leave later values empty", options={"baseline": "entry"})
            yield VisitWarning(f"{text} The option baseline(entry) leaves such values empty.", (correction,))
    if left_out := [one for one in taken if len(one.left_out)]:
        text = (
            f"Left empty, since the only values date from after entry: {_described(left_out, 'left_out')}. A "
            "model with such a covariate leaves those subjects out. Enter the values at entry if you can."
        )
        if options["baseline"] == "entry" and any(not one.changes for one in left_out):
            correction = Correction("Use the later values", options={"baseline": "first"})
            yield VisitWarning(f"{text} If they cannot change, use baseline(first).", (correction,))
        else:
            yield VisitWarning(text)


def _described(taken: Sequence[_EntryValues], which: str) -> str:
    """A phrase such as 'cd4 for 2 subjects (rows 4 and 9; from the positive visit)'."""
    phrases = []
    for one in taken:
        rows = getattr(one, which)
        share = "" if one.from_event >= len(rows) else "some "
        source = f"; {share}from the positive visit or later" if one.from_event else ""
        phrases.append(f"{one.column.name} for {counted(len(rows), 'subject')} ({name_rows(rows)}{source})")
    return listed(phrases)
