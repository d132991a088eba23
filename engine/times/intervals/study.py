"""The summary line and the checks of a study whose events lie in intervals, or are found at visits."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.dataset import Dataset
from engine.data.missing import NAMES, is_marked_unknown, missing_codes
from engine.errors import counted, name_rows
from engine.output.result import Note, Remedy, warning
from engine.times.intervals.layout import Layout, Records
from engine.times.study.follow_up import follow_up_warning, interval_study_line, unit_of_variables
from engine.times.study.names import mentions_censoring, says_death, says_whether_event
from engine.times.study.status import Status, Value, status_of, unused_statuses
from engine.times.study.subjects import repeats_among

FAR_BEYOND = 5
UNKNOWN_CODE = NAMES.index(".u")


def interval_study(
    data: Dataset,
    layout: Layout,
    records: Records,
    used: Sequence[str] = (),
    clusters: Sequence[str] = (),
    groups: Sequence[str] = (),
) -> list[Note]:
    """The study's summary line, and then its warnings.

    The analysis reads `used`, allows for dependence within `clusters`, and keeps `groups` apart.
    """
    times, rows = layout.interval or (layout.time,), records.last_rows
    repeats = None if layout.id else repeats_among(data, rows, records.left, records.right)
    checks = [_time_warning(data, layout, records)]
    if layout.has_visits:
        checks.append(_reversed_status_warning(data, layout, records.rows))
    else:
        checks += [
            _censored_as_events(data, layout, records, used),
            _unknown_upper_ends(data, layout, rows) or _events_as_censored(data, layout, records, used),
        ]
    if (
        repeats
        and not repeats.are_within(data, [name for name in clusters if name])
        and not (groups and repeats.are_told_apart(data, groups))
    ):
        mistake = repeats.mistake_warning(data, _restricting)
        checks.append(mistake or repeats.dependence_warning())
    line = interval_study_line(data, times, records.left, records.right, repeats.who if repeats else "")
    return [line, *filter(None, checks)]


def _restricting(caption: str, condition: str) -> Remedy:
    return Remedy(caption, rerun={"if": condition})


def _time_warning(data: Dataset, layout: Layout, records: Records) -> Note | None:
    times, left, right = layout.interval or (layout.time,), records.left, records.right
    if dates := [name for name in dict.fromkeys(times) if data[name].is_date]:
        return warning(
            f"There are dates in {' and '.join(dates)}, so time counts from 1960 and not from each subject's "
            "entry. Subtract the date of entry first, or build intervals from visits.",
            Remedy("Build intervals from visits", "stintbuild", in_dialog=True),
        )
    if layout.interval and (note := _code_for_no_event(layout.interval[1], left, right)):
        return note
    ends = np.where(np.isinf(right), left, right)
    return follow_up_warning(0.0, ends, records.last_rows, unit_of_variables(data, times))


def _code_for_no_event(upper: str, left: Floats, right: Floats) -> Note | None:
    """A warning of an upper end such as 999, where no subject is right-censored."""
    if np.isinf(top := right.max()) or (count := int((right == top).sum())) < 2:
        return None
    if not 0 < FAR_BEYOND * max(left.max(), right[right < top].max(initial=0)) < top:
        return None
    return warning(
        f"{upper} is {top:g} in {counted(count, 'row')}, far beyond every other time, and these count as "
        f"events. If it means that there was no event, leave {upper} empty there.",
        Remedy("They had no event", f"replace {upper} = . if {upper} == {float(top)!r}", rerun={}),
    )


def _censored_as_events(data: Dataset, layout: Layout, records: Records, used: Sequence[str]) -> Note | None:
    """A warning that censored subjects have an upper end, and so count as events.

    Registries give the censored their last visit at both ends, and say in another column who they are.
    """
    (lower, upper), rows = layout.interval, records.rows
    right_censored, equal = np.isinf(records.right), records.left == records.right
    if right_censored.any() and not equal.any():
        return None
    for status, censored in _possible_statuses(data, {*layout.variables, *used}, rows, equal):
        without_event = status.having(censored, rows)
        wrong = without_event & ~right_censored
        # Beside properly censored rows, only an exact match shows that the variable is about this event.
        agrees = without_event[right_censored].all() and equal[wrong].all()
        if not wrong.any() or (right_censored.any() and not agrees):
            continue
        condition = status.condition(censored)
        where = f"Subjects with {condition} ({name_rows(rows[wrong])})"
        emptying = f"replace {upper} = . if {condition}"
        if lower == upper:
            return warning(f"{where} count as events. If they are censored, give them an empty upper end.")
        if equal[wrong].all():
            return warning(
                f"{where} have equal ends, which make an exact event. If they are censored, the upper end "
                f"must be empty: {emptying}",
                Remedy("They are censored: mend and run again", emptying, rerun={}),
            )
        moving = f"replace {lower} = {upper} if ({condition}) & !missing({upper})"
        return warning(
            f"{where} have an upper end, and count as events. If they are censored, {lower} must be the time "
            f"at which they were last seen, and {upper} must be empty.",
            Remedy(f"They were last seen at {upper}", f"{moving}\n{emptying}", rerun={}),
            Remedy(f"They were last seen at {lower}", emptying, rerun={}),
        )
    return None


def _possible_statuses(
    data: Dataset, used: set[str], rows: Ints, equal: Mask
) -> list[tuple[Status, tuple[Value, ...]]]:
    """Each variable that may say who had the event, with its values that would mean censored."""
    found = []
    for status in unused_statuses(data, used, rows):
        # Where its words do not say, the value that goes with equal ends is the suspect.
        at_equal_ends = [(v,) for v in status.values if equal[status.having((v,), rows)].all()]
        found += [
            (status, censored) for censored in ([status.censored] if status.censored else at_equal_ends[:1])
        ]
    # Whatever its name, a variable with its own value for the equal ends, unless it calls them exact.
    for name in data.names if equal.any() and not equal.all() else ():
        if name not in used and (other := status_of(data, name, rows)):
            own = (v for v in other.values if np.array_equal(other.having((v,), rows), equal))
            found += [
                (other, (v,))
                for v in own
                if (v != 1 or 0 not in other.values) and "exact" not in f"{name} {data.show(name, v)}".lower()
            ]
    return found


def _events_as_censored(data: Dataset, layout: Layout, records: Records, used: Sequence[str]) -> Note | None:
    """A warning of a few events in a status variable that have no upper end.

    A variable about death is passed over, since death may not be the event that is studied.
    """
    rows, right_censored = records.rows, np.isinf(records.right)
    others = {name for name in data.names if says_death(name) or not says_whether_event(name)}
    for status in unused_statuses(data, {*layout.variables, *used, *others}, rows):
        events = status.having(status.events, rows)
        lost = events & right_censored
        if status.censored and events[~right_censored].all() and 0 < 2 * lost.sum() < (~right_censored).sum():
            return warning(
                f"{status.column.name} says that there was an event in {name_rows(rows[lost])}, but "
                f"{layout.interval[1]} is empty there, which counts as no event. Give the latest time at "
                "which it can have happened."
            )
    return None


def _unknown_upper_ends(data: Dataset, layout: Layout, rows: Ints) -> Note | None:
    upper = layout.interval[1]
    ends = data.numbers(upper)[rows]
    codes = missing_codes(ends)
    # A code that stands wherever an empty cell would is a way of saying that there was no event.
    special = (codes == UNKNOWN_CODE) | ((codes > 0) & (codes == 0).any())
    if not (unknown := is_marked_unknown(ends) | special).any():
        return None
    return warning(
        f"{upper} is not known in {name_rows(rows[unknown])}, which counts as no event. If the event "
        "happened at an unknown time, give the latest time that it could have. If there was none, enter a "
        "plain . there."
    )


def _reversed_status_warning(data: Dataset, layout: Layout, rows: Ints) -> Note | None:
    name, status = layout.status, status_of(data, layout.status, rows)
    if not status or not (1 in status.censored or (mentions_censoring(name) and not status.censored)):
        return None
    found = data.unused_name("found")
    return warning(
        f"Visits where {name} is 1 count as finding the event, but its name or labels suggest that 1 means "
        f"censored. If so, run generate {found} = 1 - {name}, and give {found} as the status.",
        Remedy("0 is the event: run again", f"generate {found} = 1 - {name}", rerun={"status": found}),
    )
