"""Choosing the rows and columns that a model can use, and telling the user what was left out."""

from collections.abc import Iterable, Mapping

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, counted
from engine.output.result import Note


def complete_rows(
    data: Dataset, chosen: Mask, variables: Iterable[str], also_missing: Mapping[str, Mask] | None = None
) -> tuple[Ints, Note | None]:
    """Positions of the chosen rows that have all the variables, and a note that counts the others.

    `also_missing` holds rows that are missing by a rule of their own, under the name to report.
    """
    gaps = {name: data[name].missing() for name in variables} | dict(also_missing or {})
    usable = chosen.copy()
    for gap in gaps.values():
        usable &= ~gap
    counts = {name: int(np.count_nonzero(gap & chosen)) for name, gap in gaps.items()}
    causes = ", ".join(f"{name}: {count:,}" for name, count in counts.items() if count)
    if not usable.any():
        reason = f"every row has a missing value ({causes})" if causes else "none is selected"
        raise UserError(f"No rows are left to analyse: {reason}.", Code.NO_ROWS)
    left_out = int(chosen.sum() - usable.sum())
    note = Note(f"{counted(left_out, 'row')} left out for missing values ({causes}).") if left_out else None
    return np.flatnonzero(usable), note
