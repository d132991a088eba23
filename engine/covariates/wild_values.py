"""Covariate values that stand apart from all the others, as a code such as 999 for "unknown" does."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.covariates.numbers_as_text import numbers_as_text_notes
from engine.covariates.respelt_levels import respelt_level_notes
from engine.data.dataset import Dataset
from engine.data.formats import format_number
from engine.errors import listed, name_rows
from engine.language.design import Coefficient
from engine.output.result import Note

# The gap before an outlier, in ranges of the other values. Skewed data seldom leave one.
GAP = 5
LARGEST_SHARE = 0.25
SAMPLE_SIZE = 1024


def wild_value_notes(data: Dataset, coefficients: Sequence[Coefficient], rows: Ints) -> list[Note]:
    """A warning for each continuous covariate with outliers. One is enough to hide or invent an effect.

    The warnings of numbers kept as text and of respelt levels come with them, since every model needs all.
    """
    names = (part.variable for c in coefficients if c.is_free for part in c.parts if part.level is None)
    notes = numbers_as_text_notes(data, coefficients, rows) + respelt_level_notes(data, coefficients)
    for name in dict.fromkeys(names):
        values = data.numbers(name)[rows]
        # Large data are passed over if a sample, with both extremes, shows nothing.
        sample = np.append(values[:: len(values) // SAMPLE_SIZE + 1], (values.min(), values.max()))
        if len(values) >= SAMPLE_SIZE and not _outliers(sample).any():
            continue
        # If the others are all one value, this is a rare exposure.
        if (outlier := _outliers(values)).any() and values[~outlier].min() < values[~outlier].max():
            notes.append(_note(name, data[name].format, values, outlier, rows))
    return notes


def _outliers(values: Floats) -> Mask:
    with np.errstate(over="ignore", invalid="ignore"):
        distance = np.abs(values - np.median(values))
        far = distance > distance.max() / 2
        if not 0 < far.mean() < LARGEST_SHARE:
            return np.zeros_like(far)
        low, high = values[~far].min(), values[~far].max()
        gap = np.maximum(values[far] - high, low - values[far]).min()
        return far & (GAP * (high - low) < gap)


def _note(name: str, format: str, values: Floats, outlier: Mask, rows: Ints) -> Note:
    found = listed([format_number(value, format) for value in np.unique(values[outlier]).tolist()])
    low, high = (
        format_number(float(end), format) for end in (values[~outlier].min(), values[~outlier].max())
    )
    return Note(
        f"{name} is {found} in {name_rows(rows[outlier])}, far from its other values ({low} to {high}). That "
        "alone can decide its coefficient. If it is a code for unknown, make it missing and fit again.",
        "warning",
    )
