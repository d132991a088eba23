"""What was built from the visits: counts, readings, problems and a picture."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from engine.base.arrays import Ints
from engine.data.dataset import Dataset
from engine.errors import counted, listed
from engine.output.figure import NEUTRAL, Axis, Figure, Panel, Series
from engine.output.result import Methods
from engine.output.table import COUNT, Heading, Row, Table
from engine.times.visits.intervals import KINDS, LEFT_OUT, Intervals
from engine.times.visits.results import MEANINGS

MOST_LISTED = 300
MOST_DRAWN = 120
OPEN_END = 1.06  # How far a right-censored interval is drawn, as a multiple of the last time.
EXPLANATIONS = {
    "N_lc": "Event by the first visit",
    "N_int": "Event between two visits",
    "N_unc": "Event at a known time",
    "N_rc": "No event by the last visit",
    "N_out": "No usable interval",
}


def counts_of(intervals: Intervals) -> dict[str, int]:
    return {name: int(members.sum()) for name, members in intervals.kinds.items()}


def counts_table(intervals: Intervals) -> Table:
    total = len(intervals.left)
    rows = [
        Row((KINDS[name], EXPLANATIONS[name], count, 100 * count / total))
        for name, count in counts_of(intervals).items()
        if count or name != "N_unc"
    ]
    headings = (Heading(""), Heading("Meaning"), Heading("Subjects", COUNT), Heading("%", "%5.1f"))
    return Table("Intervals", headings, (*rows, Row(("Total", None, total, 100), style="total")))


def readings_table(intervals: Intervals) -> Table | None:
    rows = tuple(Row((one.shown, MEANINGS[one.meaning], one.visits)) for one in intervals.visits.readings)
    headings = (Heading("Result"), Heading("Read as"), Heading("Visits", COUNT))
    return (
        Table("How the results were read", headings, rows, ("An empty result is unknown.",)) if rows else None
    )


def problem_lines(data: Dataset, intervals: Intervals, id: str | None) -> Iterator[tuple[str, int, str, str]]:
    """The subject's ID, the row's number, the problem, and what was done."""
    for problem in intervals.problems:
        for row in problem.rows.tolist():
            yield data.show(id, data[id].values[row]) if id else "", row + 1, problem.what, problem.action


def problems_table(data: Dataset, intervals: Intervals, id: str | None) -> Table | None:
    lines, skip = islice(problem_lines(data, intervals, id), MOST_LISTED), int(not id)
    rows = tuple(Row((who, str(row), *what)[skip:]) for who, row, *what in lines)
    headings = tuple(map(Heading, ("Subject", "Row", "Problem", "What was done")[skip:]))
    more = sum(len(problem.rows) for problem in intervals.problems) - len(rows)
    notes = (
        (f"There are {more:,} more. The option problems() marks all of them in the data.",) if more else ()
    )
    return Table("Problem subjects", headings, rows, notes) if rows else None


def drawn_subjects(intervals: Intervals, most: int = MOST_DRAWN) -> Ints:
    """The subjects to draw, from the earliest event to the longest follow-up; evenly thinned if many."""
    order = np.lexsort((intervals.left, intervals.right))[: np.count_nonzero(~np.isnan(intervals.left))]
    return order if len(order) <= most else order[np.linspace(0, len(order) - 1, most).round().astype(int)]


def last_time(intervals: Intervals) -> float:
    return float(np.nanmax(np.where(np.isinf(intervals.right), intervals.left, intervals.right)))


def time_caption(intervals: Intervals) -> str:
    return f"{intervals.visits.clock.unit.capitalize() or 'Time'} since entry"


def intervals_figure(intervals: Intervals) -> Figure:
    drawn, edge = drawn_subjects(intervals), OPEN_END * last_time(intervals)
    series = []
    for group, (name, members) in enumerate(intervals.kinds.items()):
        places = np.flatnonzero(members[drawn])
        left, right = intervals.left[drawn[places]], np.minimum(intervals.right[drawn[places]], edge)
        x = np.column_stack([left, right, np.full(len(left), np.nan)]).ravel()
        if len(places) and name == "N_unc":
            series.append(Series("scatter", left, (places + 1).astype(float), KINDS[name], group))
        elif len(places):
            colour = NEUTRAL if name == "N_rc" else group
            series.append(Series("line", x, np.repeat(places + 1.0, 3), KINDS[name], colour, dashed=False))
    used = int(np.count_nonzero(~np.isnan(intervals.left)))
    note = f"{len(drawn)} of {used:,} subjects are drawn, evenly spread." if used > len(drawn) else ""
    axes = Axis(time_caption(intervals), (0, edge)), Axis("Subjects, in order", reverse=True)
    return Figure("When each event can have happened", (Panel(tuple(series), *axes),), note=note)


def methods(intervals: Intervals) -> Methods:
    sentences = [
        "Each event was placed between the last visit without it and the first visit with it, and subjects "
        "with no event were censored at their last visit."
    ]
    for problem in intervals.problems:
        if problem.action == LEFT_OUT:
            continue
        subjects = counted(len(problem.subjects), "subject")
        sentences.append(f"For {subjects} ({problem.what.lower()}), the rule was: {problem.action.lower()}.")
    if reasons := [
        f"{p.what.lower()} ({len(p.subjects):,})" for p in intervals.problems if p.action == LEFT_OUT
    ]:
        sentences.append(f"Subjects were left out for these reasons: {listed(reasons)}.")
    return Methods(" ".join(sentences))
