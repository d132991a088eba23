from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import BY, GBSG, NELSON_AALEN, NOSHOW, UNADJUSTED, grouped_records
from engine.commands.survival._tail_remedies import alternatives
from engine.curves import tails
from engine.errors import Code, UserError
from engine.estimation.display_options import LEVEL, level_of
from engine.language.call import Call
from engine.language.fields import Flag, Numbers, OneOf, When
from engine.language.spec import Command
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.kaplan_meier.life_tables import (
    by_group,
    estimate_of,
    has_errors,
    life_table,
    methods_of,
)
from engine.nonparametric.kaplan_meier.plot import round_times
from engine.nonparametric.tables import limit_headings
from engine.numerics.thin_tail import Tail
from engine.output.result import Result
from engine.output.table import Heading, Row, Table
from engine.session import Session
from engine.times.st.records import AMOUNT, TIME_FORMAT, Records, settings_note

MOST_ROWS = 20_000
SHARE = "%9.4f"
FUNCTIONS = {
    "survival": "Survivor function",
    "failure": "Failure function",
    "cumhaz": "Cumulative hazard function",
}
TITLES = {
    "survival": "Kaplan–Meier survivor function",
    "failure": "Kaplan–Meier failure function",
    "cumhaz": "Nelson–Aalen cumulative hazard",
}

SPEC = Command(
    "sts list",
    title="Kaplan–Meier table",
    summary="Lists the survivor, failure or cumulative hazard function, with confidence limits.",
    menu=SURVIVAL_SUMMARIES,
    order=21,
    needs_stset=True,
    short="sts l",
    options=[
        BY,
        OneOf(
            "function", "Function", FUNCTIONS, default="survival", shorts={"survival": "sur", "failure": "f"}
        ),
        Numbers("at", "Only at the times", minimum=0, help="Such as 1 3 5. Otherwise every time is listed."),
        Flag("compare", "Put the groups side by side", short="c", when=When("by")),
        Flag("enter", "Count late entries apart from losses", short="e", excludes=("at", "compare")),
        replace(LEVEL, tab="", excludes=("compare",)),
        NELSON_AALEN,
        NOSHOW,
    ],
    if_in=True,
    by="repeat",
    help="""
Each row gives those at risk just before a time and the estimate just after it. "Net lost" is the number
censored less the number who enter late. With `at()`, the failures are those since the row before, and a time
beyond the end of follow-up has no estimate. Standard errors are Greenwood's, and the limits are worked out on
the log(−log) scale, so that they stay between 0 and 1.
""",
    examples=[*GBSG, "sts list, by(hormon) at(1 3 5)", "sts list, by(grade) compare"],
    refused=UNADJUSTED | {"saving": "Use sts generate, or export the table."},
)


def run(session: Session, call: Call) -> Result:
    records, groups, labels = grouped_records(session.data, call)
    tables = [life_table(own) for own in by_group(records, groups)]
    function, level, errors = _function(call), level_of(call, session), has_errors(records)
    times = np.unique(call["at"]) if call["at"] else None
    if call["compare"]:
        times = round_times(0.0, float(records.exit.max())) if times is None else times
        columns = [times, *(_estimates(table, function, level, table.snapped(times))[0] for table in tables)]
        headings = [
            Heading("Time", TIME_FORMAT),
            *(Heading(label, SHARE, FUNCTIONS[function]) for label in labels),
        ]
        rows = list(_rows(columns))
    else:
        headings, rows = _listing(call, records, tables, labels, times, level)
    footnotes: tuple[str, ...] = () if errors else ("There are no standard errors, because of the pweights.",)
    footnotes += tails.tail_footnotes(labels, [_tail_shown(table, times) for table in tables])
    asked = []
    for table, label in zip(tables, labels, strict=True):
        typed = table.snapped(np.unique(call["at"] or ()))
        asked += tails.values_at(typed[_is_known(table, function, typed)], label, table.tail())
    return Result(
        settings_note(records.settings, call["noshow"]),
        records.note,
        Table(TITLES[function], tuple(headings), tuple(rows), footnotes),
        tails.tail_warning(asked, alternatives(call, SPEC)),
        methods_of(function, errors and not call["compare"]),
    )


def _tail_shown(table: LifeTable, times: Floats | None) -> Tail | None:
    tail = table.tail()
    return tail if tail and (times is None or table.snapped(times)[-1] > tail.after) else None


def _is_known(table: LifeTable, function: str, times: Floats) -> Mask:
    # Once everyone has failed, survival is known to stay at zero.
    return (times <= table.times[-1]) | (function != "cumhaz" and table.survival[-1] == 0)


def _function(call: Call) -> str:
    return "cumhaz" if call["na"] else str(call["function"])


def _listing(
    call: Call,
    records: Records,
    tables: list[LifeTable],
    labels: list[str],
    times: Floats | None,
    level: float,
) -> tuple[list[Heading], list[Row]]:
    late, errors = bool(records.gaps.any()), has_errors(records)
    rows: list[Row] = []
    for table, label in zip(tables, labels, strict=True):
        counts = (
            _counts(table, call["enter"], late) if times is None else _counts_at(table, table.snapped(times))
        )
        if len(rows) + len(counts["Time"]) > MOST_ROWS:
            message = f"The table would have more than {MOST_ROWS:,} rows. Choose some times with at()."
            raise UserError(message, Code.TOO_LARGE, field="at")
        estimates = _estimates(table, _function(call), level, counts["Time"])
        rows += [Row((label,), style="section")] if label else []
        rows += _rows([*counts.values(), *(estimates if errors else estimates[:1])])
    headings = [Heading(name, TIME_FORMAT if name == "Time" else AMOUNT) for name in counts]
    headings.append(Heading(FUNCTIONS[_function(call)], SHARE))
    if errors:
        headings += [Heading("Std. err.", SHARE), *limit_headings(level, SHARE)]
    return headings, rows


def _counts(table: LifeTable, enter: bool, late: bool) -> dict[str, Floats]:
    columns = {"Time": table.times, "At risk": table.at_risk, "Failures": table.failures}
    if enter:
        columns |= {"Lost": table.censored, "Entered": table.entered}
    else:
        columns["Net lost" if late or table.entered[1:].any() else "Lost"] = table.censored - table.entered
    shown = (table.failures + table.censored + table.entered > 0) & (enter | (table.times > 0))
    return {name: values[shown] for name, values in columns.items()}


def _counts_at(table: LifeTable, times: Floats) -> dict[str, Floats]:
    failures = np.diff(table.at(np.cumsum(table.failures), times, 0.0), prepend=0.0)
    return {"Time": times, "At risk": table.at_risk_at(times), "Failures": failures}


def _estimates(table: LifeTable, function: str, level: float, times: Floats) -> list[Floats]:
    estimate = estimate_of(table, function, level)
    columns = [table.at(estimate.values, times, estimate.start)]
    columns += [table.at(values, times) for values in (estimate.error, estimate.low, estimate.high)]
    return [np.where(_is_known(table, function, times), column, np.nan) for column in columns]


def _rows(columns: list[Floats]) -> Iterator[Row]:
    return (Row(tuple(cells)) for cells in np.transpose(columns).tolist())
