"""The rows that describe one variable in each column of a table of baseline characteristics."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.commands.paper._group_tests import continuous_p, factor_p
from engine.data.centiles import percentiles
from engine.data.dataset import Dataset
from engine.data.formats import format_number
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.output.table import Cell, Row

MOST_LEVELS = 200
# Each statistic's name in the table, and its one or two numbers.
STATISTICS: dict[str, tuple[str, Callable[[Floats], Sequence[float]]]] = {
    "mean": ("mean", lambda x: [x.mean()]),
    "sd": ("SD", lambda x: [x.std(ddof=1) if len(x) > 1 else math.nan]),
    "median": ("median", lambda x: percentiles(x, [50]).tolist()),
    "iqi": ("IQR", lambda x: percentiles(x, [25, 75]).tolist()),
    "iqr": ("width of IQR", lambda x: np.diff(percentiles(x, [25, 75])).tolist()),
    "q1": ("Q1", lambda x: percentiles(x, [25]).tolist()),
    "q3": ("Q3", lambda x: percentiles(x, [75]).tolist()),
    "min": ("minimum", lambda x: [x.min()]),
    "max": ("maximum", lambda x: [x.max()]),
    "minmax": ("range", lambda x: [x.min(), x.max()]),
}
SYNONYMS = {"p50": "median", "q2": "median", "p25": "q1", "p75": "q3"}
_HALF_UP = 1 + 1e-14  # 1.25 is rounded to 1.3, as it is by hand.
_SPREADS = ("sd", "iqr")


@dataclass(frozen=True)
class Characteristic:
    name: str
    statistics: tuple[str, ...] = ()  # None of them for a categorical variable.
    test: str = ""


@dataclass(frozen=True, eq=False)
class Columns:
    rows: Ints
    groups: Sequence[Ints]  # The rows of each group that is compared.
    shown: Sequence[Ints]  # Those of each column.
    format: str | None
    counts_missing: bool


@dataclass(frozen=True)
class Described:
    rows: list[Row]
    p: float
    is_rough: bool = False


def described(data: Dataset, variable: Characteristic, columns: Columns) -> Described:
    found = (_continuous if variable.statistics else _categorical)(data, variable, columns)
    absent = data[variable.name].missing()
    if columns.counts_missing and absent[columns.rows].any():
        found.rows.append(Row(("Missing", *(f"{absent[rows].sum():,}" for rows in columns.shown)), 1))
    return found


def _continuous(data: Dataset, variable: Characteristic, columns: Columns) -> Described:
    column, values = data[variable.name], data.numbers(variable.name)

    def present(rows: Ints) -> Floats:
        return values[rows][~np.isnan(values[rows])]

    format = columns.format or _usual_format(present(columns.rows))

    def text(name: str, sample: Floats) -> str:
        own = column.format if column.is_date and name not in _SPREADS else format
        numbers = [
            float(number) * (1 if column.is_date else _HALF_UP) for number in STATISTICS[name][1](sample)
        ]
        texts = ["–" if math.isnan(n) else format_number(n, own).replace("-", "−") for n in numbers]
        return (" to " if min(numbers) < 0 or column.is_date else "–").join(texts)

    cells: list[Cell] = [
        _bracketed([text(name, sample) for name in variable.statistics]) if len(sample) else "–"
        for sample in map(present, columns.shown)
    ]
    label = f"{column.caption}, {_bracketed([STATISTICS[name][0] for name in variable.statistics])}"
    p = continuous_p(variable.test, list(map(present, columns.groups))) if variable.test else math.nan
    return Described([Row((label, *cells))], p)


def _categorical(data: Dataset, variable: Characteristic, columns: Columns) -> Described:
    column = data[variable.name]
    known = columns.rows[~column.missing()[columns.rows]]
    levels = group_by(data, [column.name], known)
    if len(levels) > MOST_LEVELS:
        message = f"{column.name} has {len(levels):,} different values, too many to list as categories."
        raise UserError(message, Code.TOO_LARGE, field="variables")
    codes = np.full(len(data), len(levels))
    codes[known] = levels.codes

    def counted_in(groups: Sequence[Ints]) -> Floats:
        return np.array(
            [np.bincount(codes[rows], minlength=len(levels) + 1)[:-1] for rows in groups], float
        ).T

    counts = counted_in(columns.shown)
    rows = [Row((f"{column.caption}, n (%)",))]
    for first, own in zip(levels.first_rows, counts, strict=True):
        pairs = zip(own, counts.sum(axis=0), strict=True)
        cells = (f"{n:,.0f} ({100 * n / total * _HALF_UP:.1f})" if total else "–" for n, total in pairs)
        rows.append(Row((data.show(column.name, column.values[first]), *cells), 1))
    if not variable.test:
        return Described(rows, math.nan)
    return Described(rows, *factor_p(variable.test, counted_in(columns.groups), column.name))


def _bracketed(texts: Sequence[str]) -> str:
    return f"{texts[0]} ({', '.join(texts[1:])})" if texts[1:] else texts[0]


def _usual_format(values: Floats) -> str:
    """Enough decimals for two digits of the standard deviation, and one unless that is in the hundreds."""
    spread = float(values.std()) if len(values) else 0.0
    decimals = 1 if not 0 < spread < math.inf else 0 if spread >= 100 else 1 - math.floor(math.log10(spread))
    return f"%12.{min(max(decimals, int(spread < 100)), 8)}fc"
