import math
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import REPORTS
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix
from engine.errors import counted
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import ANY_MODEL, Command
from engine.language.variable_fields import Variables
from engine.output.result import Result
from engine.output.table import Heading, Row, Table
from engine.session import Session

COLUMNS = ("mean", "sd", "min", "max")

SPEC = Command(
    "estat summarize",
    title="Summary of the rows used",
    summary="Summarises the model's variables over the rows that the fit used.",
    menu=REPORTS,
    order=31,
    short="estat su",
    after=ANY_MODEL,
    arguments=[Variables("variables", "Variables", kind="numeric", help="Those of the model if empty.")],
    options=[
        Flag("labels", "Show labels, not names", preset="labels"),
        Flag("noweights", "Ignore the model's weights"),
        Flag("noheader", "Leave out the number of rows", hidden=True),
    ],
    help="The mean of a level of a categorical covariate is the share of rows at that level.",
    examples=[*EXAMPLE_FIT, "estat summarize"],
    stores={"r(stats)": "a row for each variable: mean, sd, min, max"},
)


def run(session: Session, call: Call) -> Result:
    estimates, data = session.estimates, session.data
    rows = estimates.sample.locate(data)
    weights = None if call["noweights"] else estimates.model.covariate_rows(estimates, data)[1]
    counts = estimates.model.weight_kind() == "fweight"
    columns = {
        name: (caption, values)
        for name, caption, values in _columns(estimates, data, rows, call["variables"])
    }
    summaries = [_summary(values, weights, counts) for _, values in columns.values()]
    labels = [caption if call["labels"] else name for name, (caption, _) in columns.items()]
    table = Table(
        "" if call["noheader"] else f"The {counted(len(rows), 'row')} used by {estimates.command}",
        (Heading("Variable"), *map(Heading, ("Mean", "Std. dev.", "Min", "Max"))),
        tuple(Row((label, *summary)) for label, summary in zip(labels, summaries, strict=True)),
    )
    return Result(
        table, returned={"stats": Matrix.of(np.reshape(summaries, (-1, 4)), list(columns), COLUMNS)}
    )


def _columns(
    estimates: Estimates, data: Dataset, rows: Ints, names: tuple[str, ...]
) -> Iterator[tuple[str, str, Floats]]:
    for name in names or str(estimates.stored.get("depvar", "")).split():
        yield name, data[name].caption, data.numbers(name)[rows]
    for design in () if names else (d for outcome in estimates.model.outcomes() for d in outcome.designs):
        for coefficient, values in zip(design.free, design.matrix(data, rows).T, strict=True):
            if coefficient.parts:
                yield coefficient.name, coefficient.caption, values


def _summary(values: Floats, weights: Floats | None, weights_are_counts: bool) -> tuple[float, ...]:
    present = ~np.isnan(values)
    values, weights = values[present], np.ones(present.sum()) if weights is None else weights[present]
    if not len(values):
        return (math.nan,) * len(COLUMNS)
    size = weights.sum() if weights_are_counts else len(values)
    mean = np.average(values, weights=weights)
    variance = np.average((values - mean) ** 2, weights=weights) * size / (size - 1) if size > 1 else math.nan
    return float(mean), math.sqrt(variance), float(values.min()), float(values.max())
