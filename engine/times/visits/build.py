"""All that stintbuild works out before it changes anything, which its dialog shows too."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Ints
from engine.data.column import Column, Values
from engine.data.dataset import Dataset
from engine.data.editing import blanks
from engine.language.call import Call
from engine.times.visits.baseline import at_baseline
from engine.times.visits.corrections import VisitWarning
from engine.times.visits.intervals import Intervals, build_intervals
from engine.times.visits.row_checks import row_warnings
from engine.times.visits.time_checks import time_warnings


@dataclass(frozen=True, eq=False)
class Build:
    """The intervals, the warnings about them, and the subjects' data if those had to be gathered."""

    intervals: Intervals
    warnings: tuple[VisitWarning, ...]
    subjects: Dataset | None = None  # With one row for each visit, the covariates of each subject,
    remarks: tuple[str, ...] = ()  # and which of their values were taken.


def build(data: Dataset, call: Call) -> Build:
    intervals = build_intervals(data, call.rows, call)
    warnings = (
        *intervals.visits.warnings,
        *row_warnings(data, intervals, call),
        *time_warnings(data, intervals, call),
    )
    if call["layout"] != "long":
        return Build(intervals, warnings)
    of_visits = {call["time"], call["status"], *call["generate"].split(), call["problems"]}
    without = [name for name in data.names if name in of_visits - {call["id"], call["entry"]}]
    baseline = at_baseline(data, intervals, without, call)
    return Build(intervals, (*warnings, *baseline.warnings), baseline.subjects, baseline.remarks)


def interval_columns(intervals: Intervals, names: Sequence[str], rows: Ints, length: int) -> list[Column]:
    """The two ends, and the problems if there is a third name. `rows` has each subject's place."""
    unit = f" ({intervals.visits.clock.unit})" if intervals.visits.clock.unit else ""
    problems = blanks(len(rows), text=True)
    for problem in intervals.problems:
        problems[problem.subjects] += f"{problem.what}: {problem.action.lower()}. "
    contents: list[tuple[Values, str]] = [
        (intervals.left, f"Last time without the event{unit}"),
        (np.where(np.isinf(intervals.right), np.nan, intervals.right), f"First time with the event{unit}"),
        (np.array([text.strip() for text in problems], object), "Problem with the visits"),
    ]
    columns = []
    for name, (values, label) in zip(names, contents, strict=False):
        placed = blanks(length, text=values.dtype == object)
        placed[rows] = values
        columns.append(Column(name, placed, label))
    return columns
