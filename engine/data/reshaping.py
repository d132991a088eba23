"""Between one row a subject, with a column for each visit, and one row a visit."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.data.column import Column, check_name
from engine.data.combining import check_unique, joined_labels, picked, stacked, with_labelled
from engine.data.dataset import Dataset
from engine.data.editing import blanks
from engine.data.formats import exact_text
from engine.data.groups import group_by
from engine.data.limits import check_size
from engine.data.missing import comparable
from engine.errors import Code, UserError, listed, name_rows


def to_long(data: Dataset, stubs: Sequence[str], ids: Sequence[str], index: str, *, text: bool) -> Dataset:
    """A stub such as bp, or bp@sys, stands for bp1, bp2... or bp1sys, bp2sys..."""
    families = _families(data, stubs, ids, text)
    suffixes = sorted({suffix for family in families.values() for suffix in family}, key=str if text else int)
    wide = {column.name for family in families.values() for column in family.values()}
    fixed = [column for column in data.columns if column.name not in wide and column.name not in ids]
    _check_names([*ids, index, *(stub.replace("@", "") for stub in stubs), *(c.name for c in fixed)])
    check_size(len(data) * len(suffixes), len(ids) + 1 + len(stubs) + len(fixed))
    subjects = group_by(data, ids)
    check_unique(subjects.codes, f"{listed(ids)} must tell the rows apart")
    rows, visits = np.repeat(subjects.first_rows, len(suffixes)), np.tile(np.arange(len(suffixes)), len(data))
    numbers = Column(index, np.array(suffixes, object if text else float)[visits])
    result = Dataset.of(
        [*(data[n].with_values(data[n].values[rows]) for n in ids), numbers], data.value_labels
    )
    for stub, family in families.items():
        model = next(iter(family.values()))
        absent = model.with_values(blanks(len(data), text=model.is_text))
        columns = [family.get(suffix, absent) for suffix in suffixes]
        places = [column.name for column in columns]
        long = stacked(columns, places)
        label = long.label if all(column.label == long.label for column in columns) else ""
        long = replace(
            long, name=stub.replace("@", ""), values=long.values[visits * len(data) + rows], label=label
        )
        labels = joined_labels([data.value_labels.get(column.value_label, {}) for column in columns], places)
        result = with_labelled(result, long, labels)
    result = result.with_columns(*(column.with_values(column.values[rows]) for column in fixed))
    return replace(result, label=data.label, sorted_by=(*ids, index))


def to_wide(data: Dataset, stubs: Sequence[str], ids: Sequence[str], index: str) -> Dataset:
    long = {stub: data[stub.replace("@", "")] for stub in stubs}
    _check_names(used := [*ids, index, *(column.name for column in long.values())])
    if (gaps := data[index].missing()).any():
        raise UserError(f"{index} is missing in {name_rows(gaps)}.", Code.BAD_DATA)
    subjects, visits = group_by(data, ids), group_by(data, [index])
    check_unique(group_by(data, [*ids, index]).codes, f"{listed([*ids, index])} must tell the rows apart")
    fixed = [column for column in data.columns if column.name not in used]
    for column in fixed:
        key = column.values if column.is_text else comparable(column.values)
        if (differs := key != key[subjects.first_rows][subjects.codes]).any():
            raise UserError(
                f"{column.name} changes within {listed(ids)}, in {name_rows(differs)}. "
                "Reshape it too, or drop it.",
                Code.BAD_DATA,
            )
    check_size(len(subjects), len(ids) + len(fixed) + len(visits) * len(stubs))
    rows = np.full((len(visits), len(subjects)), -1)
    rows[visits.codes, subjects.codes] = np.arange(len(data))
    wide = [
        replace(
            column,
            name=_with_mark(stub).replace("@", exact_text(value)),
            values=picked(column.values, rows[visit]),
            label=f"{column.caption} ({visits.label(data, visit)})",
        )
        for visit, value in enumerate(data[index].values[visits.first_rows].tolist())
        for stub, column in long.items()
    ]
    once = [c.with_values(c.values[subjects.first_rows]) for c in (*map(data.__getitem__, ids), *fixed)]
    columns = [*once[: len(ids)], *wide, *once[len(ids) :]]
    _check_names([column.name for column in columns])
    return replace(Dataset.of(columns, data.value_labels), label=data.label, sorted_by=tuple(ids))


def _with_mark(stub: str) -> str:
    return stub if "@" in stub else f"{stub}@"


def _families(
    data: Dataset, stubs: Sequence[str], ids: Sequence[str], text: bool
) -> dict[str, dict[str, Column]]:
    """For each stub, its columns by suffix. A column belongs to the longest stub that fits it."""
    families: dict[str, dict[str, Column]] = {stub: {} for stub in stubs}
    free = [name for name in data.names if name not in ids]
    for stub in sorted(families, key=len, reverse=True):
        before, _, after = map(re.escape, _with_mark(stub).partition("@"))
        pattern = re.compile(f"{before}({'.+' if text else '[0-9]{1,15}'}){after}")
        for found in filter(None, map(pattern.fullmatch, list(free))):
            suffix = found[1] if text else str(int(found[1]))
            if suffix in families[stub]:
                raise UserError(
                    f"{families[stub][suffix].name} and {found[0]} have the same number.", Code.BAD_DATA
                )
            families[stub][suffix] = data[found[0]]
            free.remove(found[0])
        if not families[stub]:
            hint = "" if text else " If the names end in words, use the string option."
            example = _with_mark(stub).replace("@", "1")
            raise UserError(f"There are no variables such as {example}.{hint}", Code.NOT_FOUND, field="stubs")
    return families


def _check_names(names: Sequence[str]) -> None:
    seen = set()
    for name in map(check_name, names):
        if name in seen:
            raise UserError(f"The result would have two variables called {name}.", Code.EXISTS)
        seen.add(name)
