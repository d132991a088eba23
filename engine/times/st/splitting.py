"""Cutting records into shorter ones that together say the same."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.limits import check_size
from engine.errors import Code, UserError
from engine.language.numlist import parse_number
from engine.language.varlist import one_variable
from engine.numerics.risk_sets import RiskSets
from engine.numerics.tied_times import resolution_of
from engine.times.st.records import Records
from engine.times.st.rules import Rule
from engine.times.st.settings import StSettings

MOST_CUTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Cuts:
    """Record i is cut at reference[i] + grid[k], for k from first[i] to stop[i] - 1."""

    grid: Floats
    first: Ints
    stop: Ints
    reference: Floats


@dataclass(frozen=True, eq=False)
class Split:
    data: Dataset
    rows: Ints  # Where the pieces of the chosen records are in `data`.
    ends: Ints  # For each piece, the place in the grid of the first cut at or after its end.


def cuts_at(records: Records, grid: Floats, reference: Floats | None = None) -> Cuts:
    """The cuts at reference + grid. `reference` is infinite for a subject who never reaches it."""
    # No sliver is cut from a record that ends on a cut but for rounding.
    tolerance = resolution_of(records.exit)
    reference = np.zeros(len(records)) if reference is None else reference
    first = np.searchsorted(grid, records.entry - reference + tolerance, side="right")
    return Cuts(
        grid, first, np.maximum(first, np.searchsorted(grid, records.exit - reference - tolerance)), reference
    )


def multiples(step: float, last: float) -> Floats:
    if last / step > MOST_CUTS:
        raise UserError(
            f"every({step:g}) would cut at more than {MOST_CUTS:,} times.", Code.TOO_LARGE, field="every"
        )
    # Rounding makes three steps of 0.1 end at the 0.3 that the data hold.
    return np.array([float(f"{k * step:.15g}") for k in range(int(max(last, 0) / step) + 2)])


def cuts_at_failures(records: Records, strata: Ints) -> Cuts:
    sets = RiskSets.of(records.entry, records.exit, records.failed, strata)
    first, stop = sets.unsorted(sets.first), sets.unsorted(sets.stop)
    ends_on_one = (stop > first) & (np.r_[np.nan, sets.times][stop] == records.exit)
    return Cuts(sets.times, first, stop - ends_on_one, np.zeros(len(records)))


def split(data: Dataset, records: Records, cuts: Cuts) -> Split:
    pieces = np.ones(len(data), np.int64)
    pieces[records.rows] += cuts.stop - cuts.first
    check_size(int(pieces.sum()), len(data.columns))
    own = pieces[records.rows]
    record = np.repeat(np.arange(len(records)), own)
    place = np.arange(len(record)) - (np.cumsum(own) - own)[record]
    rows, ends = (np.cumsum(pieces) - pieces)[records.rows][record] + place, cuts.first[record] + place
    cut = ends < cuts.stop[record]
    longer = data.take(np.repeat(np.arange(len(data)), pieces))
    times = cuts.reference[record[cut]] + cuts.grid[ends[cut]]
    return Split(_ending_at(longer, records.settings, rows[cut], times), rows, ends)


def origins(data: Dataset, settings: StSettings, rows: Ints) -> Floats:
    name = settings.origin_value
    return data.numbers(name)[rows] if name.isidentifier() else np.full(len(rows), parse_number(name))


def _ending_at(data: Dataset, settings: StSettings, rows: Ints, times: Floats) -> Dataset:
    """End these rows, and start the ones after them, at the times. The user's variables are kept in step."""
    origin, scale = origins(data, settings, rows), parse_number(settings.scale)
    own_times = origin + times * scale
    # So that stset would find the same ties again, prefer the round time if it gives the same analysis time.
    own_times = np.where((own_times.round(6) - origin) / scale == times, own_times.round(6), own_times)
    rules = [Rule.read(text).variable for text in (settings.origin, settings.enter, settings.exit)]
    events = [one_variable(name, data) for name in (settings.failure, *rules) if name]
    changes: list[tuple[str, Ints, Floats | float | str]] = [
        *((name, rows, "" if data[name].is_text else np.nan) for name in events),
        (settings.time, rows, own_times),
        *([(settings.time0, rows + 1, own_times)] if settings.time0 else []),
        ("_t", rows, times),
        ("_t0", rows + 1, times),
        ("_d", rows, 0.0),
    ]
    for name, where, new in changes:
        values = data[name].values.copy()
        values[where] = new
        data = data.with_columns(data[name].with_values(values))
    return data


def filled(name: str, label: str, result: Split, values: Floats) -> Column:
    column = np.full(len(result.data), np.nan)
    column[result.rows] = values
    return Column(name, column, label)
