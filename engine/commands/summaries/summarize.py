import math

from engine.commands.shared.menus import SUMMARIES
from engine.commands.summaries._weights import row_weights
from engine.data.column import Column
from engine.data.summary_statistics import PERCENTS, statistics
from engine.errors import listed
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output import table
from engine.output.result import Result
from engine.output.table import COUNT, ESTIMATE, Cell, Heading, Row, Table
from engine.session import Session

_BRIEF = {"N": "N", "mean": "Mean", "sd": "SD", "min": "Minimum", "max": "Maximum"}
_CENTILES = {f"p{p}": "Median" if p == 50 else f"{p}{'st' if p == 1 else 'th'} percentile" for p in PERCENTS}
_DETAILED = {"N": "N", "mean": "Mean", "sd": "SD", "Var": "Variance", "skewness": "Skewness"}
_DETAILED |= {"kurtosis": "Kurtosis", "min": "Minimum", **_CENTILES, "max": "Maximum"}

SPEC = Command(
    "summarize",
    title="Summary statistics",
    summary="Gives the number of values, mean, standard deviation and range of each variable.",
    menu=SUMMARIES,
    order=10,
    short="su",
    aliases=("summarise",),
    arguments=[Variables("varlist", "Variables", help="All, if left empty.")],
    options=[
        Flag("detail", "Add the median, percentiles, skewness and kurtosis", short="d"),
        Flag("format", "Show values in each variable's own format", short="f"),
        Flag("meanonly", "Store the results and show nothing", excludes=("detail",), hidden=True),
        Number("separator", "Rows between gaps", whole=True, minimum=0, short="sep", hidden=True),
    ],
    if_in=True,
    weights=("aweight", "fweight"),
    by="repeat",
    help="Each variable is summarized over the rows in which it is not missing. A percentile that falls "
    "between two values is their mean. The kurtosis of a normal distribution is 3. The stored results are "
    "those of the last variable.",
    examples=["example ascites, clear", "summarize age bili albumin", "bysort treat: summarize age, detail"],
    stores={
        "r(N)": "number of values",
        "r(mean)": "mean",
        "r(sd)": "standard deviation",
        "r(Var)": "variance",
        "r(min)": "minimum",
        "r(max)": "maximum",
        "r(sum)": "sum, with weights applied",
        "r(sum_w)": "sum of the weights",
        "r(p50)": "median, with detail; likewise p1, p5, p10, p25, p75, p90, p95 and p99",
        "r(skewness)": "skewness, with detail",
        "r(kurtosis)": "kurtosis, with detail",
    },
)


def run(session: Session, call: Call) -> Result:
    columns = [session.data[name] for name in call["varlist"] or session.data.names]
    weights = row_weights(call)
    counts = call.weight is None or call.weight.kind == "fweight"
    found = [statistics(column, weights, counts=counts, detail=call["detail"]) for column in columns]
    if call["meanonly"]:
        return Result(returned=found[-1])
    keys = _DETAILED if call["detail"] else _BRIEF
    cells = [
        [_cell(key, each, c, call["format"]) for key in keys] for c, each in zip(columns, found, strict=True)
    ]
    texts = [column.name for column in columns if column.is_text]
    notes = (f"Text has no statistics: {listed(texts)}.",) if texts else ()
    if call["detail"]:
        headings = ["", *(column.name for column in columns)]
        rows = [Row(row) for row in zip(keys.values(), *cells, strict=True)]
    else:
        headings, rows = ["Variable", *keys.values()], []
        for place, (column, row) in enumerate(zip(columns, cells, strict=True)):
            rows += [Row(())] if place and call["separator"] and place % call["separator"] == 0 else []
            rows.append(Row((column.name, *row)))
    return Result(Table("", tuple(map(Heading, headings)), tuple(rows), notes), returned=found[-1])


def _cell(key: str, found: dict[str, float], column: Column, own_format: bool) -> Cell:
    if key not in found:
        return None
    if key == "N":
        return table.Number(found[key], COUNT)
    is_location = key in ("mean", "min", "max", *_CENTILES)
    formatted = is_location if column.is_date else own_format and (is_location or key == "sd")
    whole = is_location and key != "mean" and math.isfinite(found[key]) and found[key].is_integer()
    return table.Number(found[key], column.format if formatted else "%10.0g" if whole else ESTIMATE)
