"""Changes to the variables and rows of a dataset that keep its settings true."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.data.column import Values
from engine.data.dataset import Dataset
from engine.data.limits import check_size

_SURVIVAL_VARIABLES = frozenset({"_t", "_t0", "_d", "_st"})
# The st settings whose values are fixed words, not names or expressions.
_WORD_SETTINGS = frozenset({"st_ver", "st_wt", "st_set", "st_show"})
# Those that may hold the keywords time, min and failure.
_RULE_SETTINGS = frozenset({"st_orig", "st_enter", "st_exit"})


def blanks(count: int, *, text: bool) -> Values:
    return np.full(count, "", object) if text else np.full(count, np.nan)


def lengthened(data: Dataset, length: int) -> Dataset:
    """The data with rows of missing values added, up to this many rows."""
    check_size(length, len(data.columns))
    added = length - len(data)
    if added <= 0:
        return data
    return replace(
        data,
        columns=tuple(
            c.with_values(np.concatenate([c.values, blanks(added, text=c.is_text)])) for c in data.columns
        ),
        row_ids=np.concatenate([data.row_ids, data.next_row_id + np.arange(added)]),
        next_row_id=data.next_row_id + added,
        sorted_by=(),
    )


def moved(data: Dataset, names: Sequence[str], place: int) -> Dataset:
    """The data with these variables put before the one that is now at `place`."""
    chosen = dict.fromkeys(names)
    before, after = (
        [c for c in part if c.name not in chosen] for part in (data.columns[:place], data.columns[place:])
    )
    return replace(data, columns=(*before, *(data[name] for name in chosen), *after))


def dropped(data: Dataset, names: Iterable[str]) -> Dataset:
    """The data without these variables, and without the st settings if those rest on one of them."""
    gone = set(names)
    needed = _SURVIVAL_VARIABLES | {data.characteristics.get(key) for key in ("st_id", "st_wv")}
    data = without_survival_settings(data) if gone & needed else data
    kept = {key: value for key, value in data.characteristics.items() if _owner(key) not in gone}
    return replace(data, characteristics=kept).without(gone)


def renamed(data: Dataset, new_names: Mapping[str, str]) -> Dataset:
    if _SURVIVAL_VARIABLES & new_names.keys():
        data = without_survival_settings(data)
    characteristics = {}
    for key, value in data.characteristics.items():
        if owner := _owner(key):
            key = new_names.get(owner, owner) + key.removeprefix(owner)
        elif key.startswith("st_") and key not in _WORD_SETTINGS:
            value = _with_new_names(value, new_names, is_rule=key in _RULE_SETTINGS)
        characteristics[key] = value
    return replace(
        data,
        columns=tuple(
            replace(column, name=new_names.get(column.name, column.name)) for column in data.columns
        ),
        sorted_by=tuple(new_names.get(name, name) for name in data.sorted_by),
        characteristics=characteristics,
    )


def _owner(key: str) -> str:
    """The variable of a characteristic such as age[note1]."""
    return key.partition("[")[0] if "[" in key else ""


def _with_new_names(setting: str, new_names: Mapping[str, str], *, is_rule: bool) -> str:
    # Quoted text, the names of functions and the letters of .a to .z are not variables.
    keywords = r"\btime(?=\s+[\w.(])|^(?:min|failure)$|" if is_rule else ""
    pattern = rf'{keywords}"[^"]*"|(?<![\w.])(\w+)\b(?!\()'
    return re.sub(pattern, lambda found: new_names.get(found[1], found[0]), setting)


def has_survival_settings(data: Dataset) -> bool:
    return any(key.startswith("st_") for key in data.characteristics)


def without_survival_settings(data: Dataset) -> Dataset:
    if not has_survival_settings(data):
        return data
    kept = {k: v for k, v in data.characteristics.items() if not k.startswith("st_") and k != "_dta"}
    return replace(data, characteristics=kept)


def unused_label_name(name: str, data: Dataset) -> str:
    """`name`, with a number after it if a set of value labels has it already."""
    taken = {*data.value_labels, *(column.value_label for column in data.columns)}
    candidates = (name, *(f"{name[:28]}_{number}" for number in range(2, len(taken) + 3)))
    return next(candidate for candidate in candidates if candidate not in taken)
