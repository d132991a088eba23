"""The intervals as variables."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Ints
from engine.data.column import Column, Values
from engine.data.editing import blanks
from engine.times.visits.intervals import Intervals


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
