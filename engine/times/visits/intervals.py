"""Each subject's interval from the visits, and a record of every subject who needed a decision."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.calendar_units import DAYS_IN
from engine.data.dataset import Dataset
from engine.language.binding import Arguments
from engine.times.intervals.layout import visit_intervals
from engine.times.placeholders import LONGEST_LIFE
from engine.times.visits.layouts import Visits, read_visits
from engine.times.visits.subjects import subject_ids

LEFT_OUT, WIDENED = "Subject left out", "Interval widened"
UNDATED_POSITIVE, PLACEHOLDER_POSITIVE = "Positive with no time", "Positive at an impossible time"
PLACEHOLDER_ENTRY, PLACEHOLDER_VISIT = "Entry at an impossible time", "Result at an impossible time"
TOO_LONG = "Follow-up longer than a life"
REVERSALS = {"first": "First positive counts", "last": "That positive not used", "exclude": LEFT_OUT}
KINDS = {
    "N_lc": "Left-censored",
    "N_int": "Interval-censored",
    "N_unc": "Exact",
    "N_rc": "Right-censored",
    "N_out": "Left out",
}


@dataclass(frozen=True, eq=False)
class Problem:
    """Something that was found in some subjects' visits, and what was done about it."""

    what: str
    action: str
    subjects: Ints
    rows: Ints  # For each of them, the first row that shows it,
    visits: Ints  # and the place of that visit.


@dataclass(frozen=True, eq=False)
class Intervals:
    visits: Visits
    left: Floats  # Zero if left-censored. Both ends are NaN for a subject who is left out.
    right: Floats  # Infinite if right-censored.
    problems: tuple[Problem, ...]

    @property
    def kinds(self) -> dict[str, Mask]:
        """The subjects with each kind of censoring, by the keys of KINDS."""
        left, right = self.left, self.right
        between = (left > 0) & (left < right) & np.isfinite(right)
        return dict(
            zip(KINDS, (left == 0, between, left == right, right == np.inf, np.isnan(left)), strict=True)
        )

    @property
    def problem_count(self) -> int:
        """The number of subjects with a problem."""
        return len({subject for problem in self.problems for subject in problem.subjects.tolist()})


class _Findings:
    def __init__(self, visits: Visits) -> None:
        self.visits = visits
        self.problems: list[Problem] = []
        self.left_out = np.zeros(len(visits.first_rows), bool)

    def add(self, what: str, action: str, at: Mask) -> None:
        """Record a problem `at` some visits, except for subjects who are already left out."""
        visits = self.visits
        at = at & ~self.left_out[visits.subject]
        subjects, first = np.unique(visits.subject[at], return_index=True)
        if len(subjects):
            self.problems.append(
                Problem(what, action, subjects, visits.rows[at][first], np.flatnonzero(at)[first])
            )
        self.left_out[subjects] |= action == LEFT_OUT

    def extreme(self, reduction: np.ufunc, values: Floats, among: Mask | None = None) -> Floats:
        """For each visit, the least or greatest of its subject's values; NaN if there are none."""
        return self.visits.per_subject(reduction, values, among)[self.visits.subject]

    def sorted_problems(self) -> tuple[Problem, ...]:
        """The problems, with those that leave subjects out first."""
        return tuple(sorted(self.problems, key=lambda problem: problem.action != LEFT_OUT))


def build_intervals(data: Dataset, chosen: Mask, options: Arguments) -> Intervals:
    visits = read_visits(data, chosen, options)
    findings, subject = _Findings(visits), visits.subject
    entry, last_entry = _entries(findings, from_first_visit=options["firstvisit"])
    earliest, latest = visits.time.earliest - entry, visits.time.latest - entry
    # Of the days that a partial date can mean, each visit takes the one that widens the interval.
    time = np.where((visits.result == 1) | (latest < 0), latest, np.maximum(earliest, 0))
    if recorded := visits.clock.recorded:
        too_long = ~np.isnan(visits.result) & (time * DAYS_IN[recorded] > LONGEST_LIFE)
        findings.add(TOO_LONG, LEFT_OUT, too_long)
    positive, negative = _usable_results(findings, time, earliest, last_entry - entry, options["reversal"])
    left, right = visit_intervals(subject, time, np.where(positive, 1.0, np.where(negative, 0.0, np.nan)))
    is_end = (positive & (time == right[subject])) | (negative & (time == left[subject]))
    if visits.exact is not None:
        left = np.where(visits.exact, right, left)
    left = np.maximum(left - visits.per_subject(np.fmax, last_entry - entry), 0)
    findings.add("No visit with a result after entry", LEFT_OUT, ((left == 0) & np.isinf(right))[subject])
    findings.add("Date of a visit known only in part", WIDENED, is_end & (earliest < latest))
    findings.add("Date of entry known only in part", WIDENED, entry < last_entry)
    if visits.exact is not None:
        findings.add("Negative and positive at one time", "Taken as exact", visits.exact[subject])
    if options["id"] and options["layout"] != "long":
        codes = subject_ids(data, options["id"], fills=False).codes[visits.first_rows]
        repeated = (np.bincount(codes + 1)[codes + 1] > 1) & (codes >= 0)
        findings.add("The same ID is on another row", "Each row is a subject", repeated[subject])
    left, right = (np.where(findings.left_out, np.nan, end / visits.clock.divisor) for end in (left, right))
    return Intervals(visits, left, right, findings.sorted_problems())


def _entries(findings: _Findings, *, from_first_visit: bool) -> tuple[Floats, Floats]:
    """For each visit, the first and last time at which its subject can have entered.

    An entry that is written on just one of a subject's rows holds for all of them.
    """
    entry = findings.visits.entry
    earliest, latest = findings.extreme(np.fmax, entry.earliest), findings.extreme(np.fmin, entry.latest)
    absent = np.isnan(earliest)
    findings.add(PLACEHOLDER_ENTRY, LEFT_OUT, absent & entry.placeholder)
    findings.add("Time of entry not known", LEFT_OUT, absent & entry.unknown)
    findings.add("No visit with a time" if from_first_visit else "No time of entry", LEFT_OUT, absent)
    findings.add("More than one time of entry", LEFT_OUT, entry.earliest > latest)
    return earliest, latest


def _usable_results(
    findings: _Findings, time: Floats, earliest: Floats, last_entry: Floats, reversal: str
) -> tuple[Mask, Mask]:
    """The visits that count as positive, and as negative. Times count from the earliest possible entry."""
    result, undated = findings.visits.result, np.isnan(time)
    placeholder = findings.visits.time.placeholder & ~np.isnan(result)
    findings.add("Positive before entry", LEFT_OUT, (result == 1) & (time < 0))
    findings.add("Positive at entry", LEFT_OUT, (result == 1) & (time == 0))
    positive, negative = (result == 1) & (time > 0), (result == 0) & (time >= 0)
    first_positive = findings.extreme(np.fmin, time, positive)
    was_at_risk = findings.extreme(np.fmin, time, negative & (earliest >= last_entry)) < first_positive
    findings.add(
        "Positive perhaps before entry", LEFT_OUT, positive & (earliest <= last_entry) & ~was_at_risk
    )
    if reversal == "last":
        positive &= ~(time <= findings.extreme(np.fmax, time, negative))
    # Without that visit the subject would pass for one who never had the event.
    lost = (result == 1) & undated & np.isnan(findings.extreme(np.fmin, time, positive))
    findings.add(PLACEHOLDER_POSITIVE, LEFT_OUT, lost & placeholder)
    findings.add(UNDATED_POSITIVE, LEFT_OUT, lost)
    findings.add("Negative after a positive", REVERSALS[reversal], negative & (time > first_positive))
    clash = negative & (time == first_positive)
    findings.add("Negative and positive at one time", REVERSALS[reversal], clash)
    findings.add(PLACEHOLDER_VISIT, "Visit not used", placeholder)
    findings.add("Result with no time", "Visit not used", ~np.isnan(result) & undated & ~placeholder)
    findings.add("Visit before entry", "Visit not used", time < 0)
    return positive, negative
