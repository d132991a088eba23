import numpy as np

from engine.base.arrays import Floats, Mask
from engine.commands.shared.changes import add_columns
from engine.commands.shared.contingency import association_tests
from engine.commands.shared.menus import SUMMARIES
from engine.commands.shared.named_values import store
from engine.commands.summaries._weights import row_weights
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.data.limits import check_size
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, counted
from engine.language.call import Call
from engine.language.fields import Flag, Word
from engine.language.spec import Command
from engine.language.variable_fields import NewNames, Variable
from engine.output.result import Note, Result
from engine.output.table import COUNT, Cell, Heading, Number, Row, Table
from engine.session import Session

MOST_ROWS = 3_000
MOST_COLUMNS = 100
PERCENT = "%9.2f"
_TWO_WAY = "Two-way table"
_TWO_WAY_OPTIONS = (
    Flag("row", "Percentages of each row", short="r", tab=_TWO_WAY),
    Flag("column", "Percentages of each column", short="co", tab=_TWO_WAY),
    Flag("cell", "Percentages of the whole table", short="ce", tab=_TWO_WAY),
    Flag("expected", "Counts expected under independence", short="exp", tab=_TWO_WAY),
    Flag("chi2", "Pearson's chi-squared test", short="ch", tab=_TWO_WAY),
    Flag("lrchi2", "Likelihood-ratio test", short="lr", tab=_TWO_WAY),
    Flag("exact", "Fisher's exact test, for 2 x 2 tables", short="e", tab=_TWO_WAY),
)

SPEC = Command(
    "tabulate",
    title="Frequency table",
    summary="Counts the rows at each value of a variable, or at each pair of values of two.",
    menu=SUMMARIES,
    order=11,
    short="ta",
    arguments=[
        Variable("rowvar", "Variable", kind="grouping", required=True),
        Variable("colvar", "Second variable, for the columns", kind="grouping"),
    ],
    options=[
        Flag("missing", "Count missing values as a category", short="m"),
        Flag("nolabel", "Show codes, not their labels", short="nol"),
        Flag("sort", "Put the most frequent values first"),
        Word(
            "generate",
            "Name for 0/1 variables, one a value",
            short="g",
            help="stage gives stage1, stage2...",
        ),
        *_TWO_WAY_OPTIONS,
        Flag("nofreq", "Leave out the counts", short="nof", tab=_TWO_WAY),
        Word("matcell", "Matrix to keep the counts in", hidden=True),
    ],
    if_in=True,
    weights=("fweight",),
    by="repeat",
    help="The tests ask whether the two variables are independent. Pearson's test has no continuity "
    "correction, and is unreliable when expected counts are below 5; a note says so.",
    examples=["example ascites, clear", "tabulate stage", "tabulate female treat, column chi2 exact"],
    stores={
        "r(N)": "number of rows counted",
        "r(r)": "number of rows of the table",
        "r(c)": "number of its columns",
        "r(chi2)": "Pearson's chi-squared, whose p-value is r(p)",
        "r(chi2_lr)": "likelihood-ratio chi-squared, whose p-value is r(p_lr)",
        "r(p_exact)": "Fisher's two-sided p-value; r(p1_exact) is one-sided",
    },
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    names = [name for name in (call["rowvar"], call["colvar"]) if name]
    _check_options(call)
    weights = row_weights(call)
    gaps = np.any([data[name].missing() for name in names], axis=0) & (weights > 0) & (not call["missing"])
    used = (weights > 0) & ~gaps
    if not used.any():
        return Result(Note("There are no rows to count."), returned={"N": 0, "r": 0})
    down, across = group_by(data, names[:1], used), group_by(data, names[1:], used)
    for groups, most in ((down, MOST_ROWS), (across, MOST_COLUMNS)):
        if len(groups) > most:
            message = (
                f"{groups.names[0]} has {len(groups):,} different values; the table has room for {most:,}."
            )
            raise UserError(message, Code.TOO_LARGE)
    cells = np.bincount(down.codes * len(across) + across.codes, weights[used], len(down) * len(across))
    counts = cells.reshape(len(down), len(across)).astype(float)
    order = np.argsort(-counts.sum(axis=1), kind="stable") if call["sort"] else np.arange(len(down))
    counts, labels = counts[order], np.array(_labels(data, down, call), object)[order].tolist()
    notes = (
        (f"{counted(int(weights[gaps].sum()), 'row')} with a missing value left out.",) if gaps.any() else ()
    )
    returned = {"N": float(counts.sum()), "r": len(down)}
    if call["matcell"]:
        store(session, call["matcell"], Matrix.of(counts))
    if call["colvar"]:
        tests, stored = association_tests(counts, call)
        table = _two_way(data, call, labels, _labels(data, across, call), counts, notes)
        return Result(table, tests, returned=returned | {"c": len(across)} | stored)
    made = _indicators(session, call, down, used) if call["generate"] else None
    table = None if call["nofreq"] else _one_way(data[names[0]].caption, labels, counts[:, 0], notes)
    return Result(table, made, returned=returned)


def _check_options(call: Call) -> None:
    for name in ["generate"] if call["colvar"] else [option.name for option in _TWO_WAY_OPTIONS]:
        if call.given(name):
            needed = "one variable" if call["colvar"] else "two variables"
            raise UserError(f"The option {name} is for a table of {needed}.", field=name)


def _labels(data: Dataset, groups: Groups, call: Call) -> list[str]:
    name = groups.names[0]
    values = data[name].values[groups.first_rows].tolist()
    return [data.show(name, value, labels=not call["nolabel"]) or "(empty)" for value in values]


def _one_way(caption: str, labels: list[str], counts: Floats, notes: tuple[str, ...]) -> Table:
    headings = (
        Heading(caption),
        Heading("Count", COUNT),
        Heading("%", PERCENT),
        Heading("Cumulative %", PERCENT),
    )
    percents = 100 * counts / counts.sum()
    rows = map(
        Row, zip(labels, counts.tolist(), percents.tolist(), np.cumsum(percents).tolist(), strict=True)
    )
    return Table("", headings, (*rows, Row(("Total", float(counts.sum()), 100.0), style="total")), notes)


def _two_way(
    data: Dataset, call: Call, down: list[str], across: list[str], counts: Floats, notes: tuple[str, ...]
) -> Table | None:
    full = np.pad(counts, (0, 1))
    full[:, -1] = full.sum(axis=1)
    full[-1] = full.sum(axis=0)
    offered = (
        (not call["nofreq"], "Count", full, COUNT),
        (call["expected"], "Expected", full[:, -1:] * full[-1] / full[-1, -1], "%9.1f"),
        (call["row"], "% of row", 100 * full / full[:, -1:], PERCENT),
        (call["column"], "% of column", 100 * full / full[-1], PERCENT),
        (call["cell"], "% of all", 100 * full / full[-1, -1], PERCENT),
    )
    layers = [(name, values, format) for wanted, name, values, format in offered if wanted]
    keyed = any(name != "Count" for name, _, _ in layers)  # Then a column says what each row holds.
    rows = []
    for i, label in enumerate([*down, "Total"]):
        for k, (name, values, format) in enumerate(layers):
            numbers = (Number(value, format) for value in values[i].tolist())
            first = "" if k else label
            cells: tuple[Cell, ...] = (first, name, *numbers) if keyed else (first, *numbers)
            rows.append(Row(cells, style="total" if i == len(down) and not k else "body"))
    key = [Heading("")] if keyed else []
    columns = (Heading(label, span=data[call["colvar"]].caption) for label in across)
    headings = (Heading(data[call["rowvar"]].caption), *key, *columns, Heading("Total"))
    return Table("", headings, tuple(rows), notes) if rows else None


def _indicators(session: Session, call: Call, groups: Groups, used: Mask) -> Note:
    data = session.data
    check_size(len(data), len(data.columns) + len(groups))
    codes = np.full(len(data), -1)
    codes[used] = groups.codes
    names = NewNames(stub=call["generate"]).exactly(len(groups), data)
    columns = (
        Column(n, np.where(used, codes == i, np.nan), groups.label(data, i)) for i, n in enumerate(names)
    )
    return add_columns(session, *columns)
