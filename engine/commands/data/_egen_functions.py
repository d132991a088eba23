"""The statistics of egen."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.base.arrays import Floats
from engine.data.centiles import percentiles
from engine.data.dataset import ValueLabels
from engine.data.formats import format_number
from engine.data.group_statistics import GroupedValues
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.evaluation import evaluate_rows
from engine.language.expression import parse_expression
from engine.language.operators import is_text
from engine.language.varlist import expand_varlist

OF_GROUPS = {
    "mean": "Mean",
    "median": "Median",
    "min": "Minimum",
    "max": "Maximum",
    "count": "Number of values",
    "total": "Total",
    "sum": "Total, by its older name",
    "sd": "Standard deviation",
    "iqr": "Interquartile range",
    "pctile": "Percentile",
    "std": "Standardized value",
    "rank": "Rank, with ties averaged",
}
OTHERS = {
    "cut": "Bands of a measurement",
    "group": "A number for each combination of values",
    "tag": "1 in the first row of each combination",
}
OF_ROWS = {
    "rowmean": "Mean across the row",
    "rowmedian": "Median across the row",
    "rowmin": "Minimum across the row",
    "rowmax": "Maximum across the row",
    "rowtotal": "Total across the row",
    "rowsd": "Standard deviation across the row",
    "rowfirst": "First known value in the row",
    "rowlast": "Last known value in the row",
    "rowmiss": "Number missing in the row",
    "rownonmiss": "Number known in the row",
}


def egen_values(call: Call) -> tuple[Floats, ValueLabels]:
    function = call["function"]
    if call.scope.group_codes is not None and (function not in OF_GROUPS or call["by"]):
        raise UserError(f"The by prefix cannot be used with {'by()' if call['by'] else function}.")
    if function in ("group", "tag"):
        return _combinations(call)
    labels: ValueLabels = {}
    if function == "cut":
        values, labels = _bands(call)
    else:
        values = _of_groups(call) if function in OF_GROUPS else _of_rows(call)
    return np.where(call.rows, values, np.nan), labels


def _argument(call: Call) -> Floats:
    node, scope = parse_expression(call["of"]), call.scope
    if call["by"] and any(
        part.kind == "subscript" or part.value in ("_n", "_N", "sum") for part in node.walk()
    ):
        raise UserError("With _n, _N, sum() or subscripts, use the bysort prefix in place of by().")
    values = evaluate_rows(node, replace(scope, rows=call.rows))
    if is_text(values):
        if call["function"] != "count":
            raise UserError(f"{call['of']} is text, but numbers are needed here.", Code.TYPE_MISMATCH)
        values = np.where(values == "", np.nan, 1.0)
    return np.where(call.rows, values, np.nan)


def _statistic(grouped: GroupedValues, name: str, call: Call) -> Floats:
    if name in ("total", "sum"):
        return np.where(call["missing"] & (grouped.count() == 0), np.nan, grouped.total())
    return grouped.percentile(call["p"]) if name == "pctile" else getattr(grouped, name)()


def _of_groups(call: Call) -> Floats:
    codes = call.scope.group_codes
    codes = group_by(call.scope.data, call["by"]).codes if codes is None else codes
    values = _argument(call)
    grouped = GroupedValues(values, codes, int(codes.max(initial=0)) + 1)
    if call["function"] == "std":
        return (values - grouped.mean()[codes]) / grouped.sd()[codes]
    if call["function"] == "rank":
        levels, place = np.unique(values, return_inverse=True)
        keys = codes * len(levels) + place
        ordered = np.sort(keys)
        middle = (np.searchsorted(ordered, keys) + np.searchsorted(ordered, keys, "right") + 1) / 2
        return np.where(np.isnan(values), np.nan, middle - np.searchsorted(ordered, codes * len(levels)))
    return _statistic(grouped, call["function"], call)[codes]


def _of_rows(call: Call) -> Floats:
    data, name = call.scope.data, call["function"].removeprefix("row")
    names = expand_varlist(call["of"], data)
    gaps = np.column_stack([data[each].missing() for each in names])
    if name in ("miss", "nonmiss"):
        return (gaps == (name == "miss")).sum(axis=1).astype(float)
    values, rows = np.column_stack([data.numbers(each) for each in names]), np.arange(len(data))
    if name in ("first", "last"):
        step = 1 if name == "first" else -1
        return values[:, ::step][rows, gaps[:, ::step].argmin(axis=1)]
    return _statistic(GroupedValues(values.ravel(), np.repeat(rows, len(names)), len(data)), name, call)


def _combinations(call: Call) -> tuple[Floats, ValueLabels]:
    data = call.scope.data
    names = expand_varlist(call["of"], data)
    used = call.rows & (call["missing"] | ~np.any([data[name].missing() for name in names], axis=0))
    groups = group_by(data, names, used)
    if call["function"] == "tag":
        return np.isin(np.arange(len(data)), groups.first_rows).astype(float), {}
    values = np.full(len(data), np.nan)
    values[used] = groups.codes + 1
    labelled = groups.first_rows.tolist() if call["label"] else []
    texts = (" ".join(data.show(name, data[name].values[row]) for name in names) for row in labelled)
    return values, dict(enumerate(texts, 1))


def _bands(call: Call) -> tuple[Floats, ValueLabels]:
    values = _argument(call)
    known = values[~np.isnan(values)]
    if call["group"] and len(known):
        inner = percentiles(known, 100 * np.arange(1, call["group"]) / call["group"])
        edges = np.array([known.min(), *inner, np.inf])
    elif call["group"]:
        return values, {}
    else:
        edges = np.array(call["at"] or ())
        if len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise UserError("cut needs group(), or at() with two or more edges in rising order.")
    band = np.searchsorted(edges, values, "right") - 1
    inside = (values >= edges[0]) & (values < edges[-1])
    coded = call["icodes"] or call["label"] or call["group"]
    texts = (
        format_number(low) + (f" to <{format_number(high)}" if high < np.inf else " or more")
        for low, high in pairwise(edges.tolist())
    )
    labels: ValueLabels = dict(enumerate(texts)) if call["label"] else {}
    return np.where(inside, band if coded else edges[band], np.nan), labels
