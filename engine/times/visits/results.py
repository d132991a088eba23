"""Which of the values written down at visits mean the event, which its absence, and which neither."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed
from engine.language.binding import Arguments
from engine.times.visits.corrections import VisitWarning
from engine.times.visits.result_checks import empty_column_warnings, leftover_warnings, reversal_warnings
from engine.times.visits.values import Value, distinct_values
from engine.times.visits.words import folded, says_unknown

MEANINGS = {"event": "Event", "noevent": "No event", "unknown": "Unknown, not used"}
_CODES = {"event": 1.0, "noevent": 0.0, "unknown": np.nan}


@dataclass(frozen=True)
class Reading:
    shown: str
    visits: int
    meaning: str  # A key of MEANINGS.


@dataclass(frozen=True, eq=False)
class Results:
    codes: Floats  # Variables by rows: 1 for the event, 0 for none, and NaN if unknown.
    readings: tuple[Reading, ...]
    warnings: tuple[VisitWarning, ...]


def read_results(data: Dataset, names: Sequence[str], rows: Ints, options: Arguments) -> Results:
    columns = [distinct_values(data, name, rows) for name in names]
    meanings, leftover = _meanings(list(dict.fromkeys(v for values, _ in columns for v in values)), options)
    counts: Counter[tuple[str, str]] = Counter()
    results = []
    for values, places in columns:
        results.append(np.array([*(_CODES[meanings[value]] for value in values), np.nan])[places])
        for value, count in zip(values, np.bincount(places).tolist(), strict=False):
            counts[value.shown.strip(), meanings[value]] += count
    readings = tuple(Reading(shown, count, meaning) for (shown, meaning), count in counts.items())
    warnings = (
        *reversal_warnings(data, names, meanings),
        *leftover_warnings(leftover, [value for value in meanings if meanings[value] == "event"], options),
        *empty_column_warnings(names, [bool(values) for values, _ in columns], list(meanings)),
    )
    return Results(np.array(results), readings, warnings)


def _meanings(values: Sequence[Value], options: Arguments) -> tuple[dict[Value, str], list[Value]]:
    """Each value's meaning, and the values that no option names."""
    for typed in options["event"]:
        if not any(value.is_named([typed]) for value in values):
            there = f"The results are {_quoted(values)}." if values else "All of them are empty."
            raise UserError(f'No result is "{typed}". {there}', Code.NOT_FOUND, field="event")
    meanings = {}
    for value in values:
        named = [option for option in MEANINGS if value.is_named(options[option])]
        if len(named) > 1:
            raise UserError(f'"{value.shown}" is given two meanings.', field=named[1])
        meanings[value] = named[0] if named else "" if value.exact.strip() else "unknown"
    # One value left over can only be "no event". Of several, some may be slips or inconclusive tests.
    others = [value for value in values if not meanings[value]]
    if others and (options["noevent"] or len({folded(value.shown) for value in others}) > 1):
        message = f"Say what each of these results means, the event, no event or unknown: {_quoted(others)}."
        raise UserError(message, Code.BAD_DATA, field="noevent")
    meanings |= {value: "unknown" if says_unknown(value.shown) else "noevent" for value in others}
    return meanings, others


def _quoted(values: Sequence[Value]) -> str:
    return listed(list(dict.fromkeys(f'"{value.shown}"' for value in values)))
