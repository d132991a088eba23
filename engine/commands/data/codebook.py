import numpy as np

from engine.base.arrays import Mask
from engine.commands.data.describe import type_of
from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import DESCRIBE_DATA
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.data.summary_statistics import statistics
from engine.language import fields
from engine.language.call import Call
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Block, Result
from engine.output.table import COUNT, ESTIMATE, Cell, Facts, Heading, Number, Row, Table
from engine.session import Session

_SHOWN = {"mean": "Mean", "sd": "SD", "min": "Minimum", "p25": "Lower quartile", "p50": "Median"}
_SHOWN |= {"p75": "Upper quartile", "max": "Maximum"}
_COMPACT = ("mean", "min", "max")

SPEC = Command(
    "codebook",
    title="Codebook",
    summary="Shows what each variable holds: its range or its categories, and how many values are missing.",
    menu=DESCRIBE_DATA,
    order=11,
    arguments=[Variables("varlist", "Variables", help="All, if left empty.")],
    options=[
        fields.Flag("compact", "One line for each variable", excludes=("tabulate",)),
        fields.Number(
            "tabulate", "Count each value, if at most", default=9, whole=True, minimum=0, maximum=1000
        ),
    ],
    if_in=True,
    help="Use it to find impossible values, codes without labels and categories spelled in two ways.",
    examples=[EXAMPLE, "codebook age stage", "codebook, compact"],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    columns = [data[name] for name in call["varlist"] or data.names]
    if not call["compact"]:
        return Result(*(block for column in columns for block in _entry(data, column, call)))
    headings = (
        *(Heading(text) for text in ("Variable", "Label")),
        *(Heading(text, COUNT) for text in ("Values", "Distinct", "Missing")),
        *(Heading(_SHOWN[key]) for key in _COMPACT),
    )
    rows = []
    for column in columns:
        figures = _figures(column, call.rows)
        counts = _counts(column, call.rows, _distinct(data, column, call.rows)).values()
        rows.append(Row((column.name, column.label, *counts, *(figures.get(key) for key in _COMPACT))))
    return Result(Table("", headings, tuple(rows)))


def _distinct(data: Dataset, column: Column, rows: Mask) -> Groups:
    return group_by(data, [column.name], rows & ~column.missing())


def _counts(column: Column, rows: Mask, distinct: Groups) -> dict[str, Cell]:
    counts = {
        "Values": len(distinct.codes),
        "Distinct": len(distinct),
        "Missing": (rows & column.missing()).sum(),
    }
    return {label: Number(int(count), COUNT) for label, count in counts.items()}


def _figures(column: Column, rows: Mask) -> dict[str, Cell]:
    found = statistics(column, rows.astype(float), detail=True)
    spread = {"sd": ESTIMATE, "mean": column.format if column.is_date else ESTIMATE}
    return {key: Number(found[key], spread.get(key, column.format)) for key in _SHOWN if key in found}


def _entry(data: Dataset, column: Column, call: Call) -> list[Block]:
    distinct = _distinct(data, column, call.rows)
    title = f"{column.name}: {column.label}" if column.label else column.name
    items: dict[str, Cell] = {"Type": type_of(column), **_counts(column, call.rows, distinct)}
    if len(distinct) > call["tabulate"]:
        items |= {_SHOWN[key]: cell for key, cell in _figures(column, call.rows).items()}
        if column.is_text:
            items["Examples"] = ", ".join(f'"{text}"' for text in column.values[distinct.first_rows[:4]])
        return [Facts(title, tuple(items.items()))]
    groups = group_by(data, [column.name], call.rows)
    labelled = column.value_label in data.value_labels
    rows = []
    for value, count in zip(
        column.values[groups.first_rows].tolist(), np.bincount(groups.codes).tolist(), strict=True
    ):
        code, label = data.show(column.name, value, labels=False), data.show(column.name, value)
        shown = f'"{code}"' if column.is_text else code
        rows.append(Row((shown, "" if label == code else label, count) if labelled else (shown, count)))
    headings = (Heading("Value"), *([Heading("Label")] if labelled else []), Heading("Count", COUNT))
    return [Facts(title, tuple(items.items())), Table("", headings, tuple(rows))]
