"""Covariates that are written on each subject's first row only, as REDCap and many sheets have them."""

from collections.abc import Iterable, Sequence

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.errors import Code, UserError, listed
from engine.output.result import Note, Remedy, warning

LEAST_SHARE = 0.2  # Of the subjects. Fewer gaps than this are taken to be accidents.


def first_row_warning(
    data: Dataset,
    identifiers: Sequence[str],
    time: Floats,
    events: Mask,
    chosen: Mask,
    variables: Iterable[str],
) -> Note | None:
    """A warning, with a remedy, for variables that are filled in only on each subject's first row.

    It is an error if it costs most events, since the analysis might then fail for a reason that misleads.
    """
    gaps = {name: gap for name in variables if (gap := data[name].missing() & chosen).any()}
    if not gaps:
        return None
    identifier = identifiers[0]
    rows = ~data[identifier].missing()
    subjects = group_by(data, identifiers, rows)
    names = [name for name in gaps if _is_on_first_rows(data, name, subjects, rows, time[rows])]
    if not names:
        return None
    # Empty text sorts first, and a missing number last.
    lines = [
        f"bysort {' '.join(identifiers)} ({name}): replace {name} = "
        f"{name}[{'_N' if data[name].is_text else 1}] if missing({name}) & !missing({identifier})"
        for name in names
    ]
    text = (
        f"{listed(names)} {'is' if len(names) == 1 else 'are'} written on each subject's first row only, so "
        "the later rows are left out, and their events with them. Copy the values to the subject's other "
        f"rows: {lines[0]}"
    )
    if 2 * (events & np.logical_or.reduce([gaps[name] for name in names])).sum() > (events & chosen).sum():
        raise UserError(text, Code.NO_ROWS, offer=lines[0])
    return warning(text, Remedy("Copy to all rows and fit again", "\n".join(lines), rerun={}))


def _is_on_first_rows(data: Dataset, name: str, subjects: Groups, rows: Mask, time: Floats) -> bool:
    """Whether the variable is known from each subject's start and never changes, and so is safe to copy."""
    codes, known, key = subjects.codes, ~data[name].missing()[rows], data[name].sort_key()[rows]
    time = np.nan_to_num(time, nan=-np.inf)  # A baseline row may have no date.

    def least(values: Floats, among: Mask | slice) -> Floats:
        found = np.full(len(subjects), np.inf)
        np.minimum.at(found, codes[among], values[among])
        return found

    written, sizes = np.bincount(codes, known), np.bincount(codes)
    from_the_start = (least(time, known) == least(time, slice(None)))[written > 0].all()
    constant = (key == least(key, known)[codes])[known].all()
    several = (sizes > 1) & (written > 0)
    return bool(
        from_the_start and constant and several.any() and (written < sizes)[several].mean() > LEAST_SHARE
    )
