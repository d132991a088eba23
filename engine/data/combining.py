"""Joining datasets: one below the other, or side by side on key variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Ints
from engine.data.column import Column, Values
from engine.data.dataset import Dataset, ValueLabels
from engine.data.editing import blanks, lengthened, unused_label_name
from engine.data.formats import parse_format
from engine.data.groups import group_by
from engine.data.limits import check_size
from engine.errors import Code, UserError, listed, name_rows

# A display format alone would turn days into milliseconds, or a spreadsheet's day numbers into wrong dates.
_MAKING_ALIKE = {
    frozenset(kinds): advice
    for *kinds, advice in (
        ("text", "numbers", "Make them alike first: destring the text, or decode numbers that have labels."),
        ("text", "dates", "First turn the text into dates, with date() in generate and the format %td."),
        (
            "text",
            "dates with times",
            "First turn the text into times, with clock() in generate and the format %tc.",
        ),
        (
            "dates",
            "dates with times",
            "First turn the times into days, with dofc() in replace and the format %td.",
        ),
        ("numbers", "dates", "If the numbers are dates, open their file again with datecols()."),
        ("numbers", "dates with times", "If the numbers are dates, open their file again with datecols()."),
    )
}


@dataclass(frozen=True, eq=False)
class Pairing:
    """For each row of a merge, its position in each dataset, or -1."""

    first: Ints
    second: Ints


def stacked(columns: Sequence[Column], places: Sequence[str]) -> Column:
    """One column from several, which `places` name for an error. An empty one takes the others' type."""
    filled = [(c, place) for c, place in zip(columns, places, strict=True) if not c.missing().all()]
    model, model_place = filled[0] if filled else (columns[0], "")
    for column, place in filled:
        if _kind(column) != _kind(model):
            raise UserError(
                f"{model_place} holds {_kind(model)}, but {place} holds {_kind(column)}. "
                + _MAKING_ALIKE[frozenset({_kind(model), _kind(column)})],
                Code.TYPE_MISMATCH,
            )
    parts = [
        c.values if c.is_text == model.is_text else blanks(len(c.values), text=model.is_text) for c in columns
    ]
    value_label = "" if model.is_text else next((c.value_label for c in columns if c.value_label), "")
    return replace(model, values=np.concatenate(parts), value_label=value_label)


def joined_labels(sets: Sequence[ValueLabels], places: Sequence[str]) -> ValueLabels:
    """The labels of columns that are to be one. Codes that disagree would mix up the categories."""
    joined: dict[int | str, str] = {}
    for labels, place in zip(sets, places, strict=True):
        for code, text in labels.items():
            if joined.setdefault(code, text).casefold() != text.casefold():
                raise UserError(
                    f'The code {code} means "{text}" in {place}, but "{joined[code]}" elsewhere. '
                    "Recode one so that the codes agree, giving each rule its label, as in "
                    '(1 = 2 "Drug"). Detach its value labels only if the two texts mean the same.',
                    Code.BAD_DATA,
                )
    return joined


def appended(first: Dataset, second: Dataset, file: str) -> Dataset:
    """The rows of `second` below those of `first`, which keep their ids."""
    check_size(len(first) + len(second), len({*first.names, *second.names}))
    result = lengthened(first, len(first) + len(second))
    for column in second.columns:
        name = column.name
        upper = first[name] if name in first else column.with_values(blanks(len(first), text=column.is_text))
        places = (f"{name} in the open data", f"{name} in {file}")
        joined = stacked([upper, column], places)
        own = first.value_labels.get(upper.value_label, {}) if name in first else {}
        labels = joined_labels([own, second.value_labels.get(column.value_label, {})], places)
        result = with_labelled(result, replace(joined, label=upper.label or column.label), labels)
    return result


def with_labelled(data: Dataset, column: Column, labels: ValueLabels) -> Dataset:
    """The data with the column, under a new set of labels if their set of that name says something else."""
    name = column.value_label
    if name and data.value_labels.get(name, labels) != labels:
        name = unused_label_name(name, data) if labels else ""
    sets = {**data.value_labels, name: labels} if name and labels else data.value_labels
    return replace(data.with_columns(replace(column, value_label=name)), value_labels=sets)


def pair_rows(both: Dataset, first_count: int, keys: Sequence[str], kind: str, file: str) -> Pairing:
    """Match the rows of a merge.

    `both` is the two datasets appended; `kind` is 1:1, m:1 or 1:m. Rows only in the second come last.
    """
    if keys:
        codes = group_by(both, keys).codes
    else:
        codes = np.concatenate([np.arange(first_count), np.arange(len(both) - first_count)])
    sides = codes[:first_count], codes[first_count:]
    for side, sign, place in zip(sides, kind.split(":"), ("the open data", file), strict=True):
        if sign == "1":
            check_unique(side, f"{listed(keys)} must tell the rows of {place} apart")
    many, one = sides[::-1] if kind == "1:m" else sides
    position = np.full(int(codes.max(initial=0)) + 1, -1)
    position[one] = np.arange(len(one))
    alone = np.flatnonzero(~np.isin(one, many))
    of_many = np.concatenate([np.arange(len(many)), np.full(len(alone), -1)])
    of_one = np.concatenate([position[many], alone])
    first, second = (of_one, of_many) if kind == "1:m" else (of_many, of_one)
    order = np.lexsort([np.concatenate([many, one[alone]]), first < 0])
    return Pairing(first[order], second[order])


def check_unique(codes: Ints, need: str) -> None:
    repeated = np.bincount(codes)[codes] > 1
    if repeated.any():
        rows = name_rows(codes == codes[repeated.argmax()])
        raise UserError(f"{need}, but {rows} are the same in that.", Code.BAD_DATA)


def picked(values: Values, rows: Ints) -> Values:
    """The values at these positions; missing at -1."""
    return np.concatenate([values, blanks(1, text=values.dtype == object)])[rows]


def _kind(column: Column) -> str:
    kinds = {"date": "dates", "datetime": "dates with times"}
    return "text" if column.is_text else kinds.get(parse_format(column.format).kind, "numbers")
