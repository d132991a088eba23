from dataclasses import replace

from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import BY, GBSG, NOSHOW, grouped_records
from engine.commands.survival import sts_list
from engine.commands.survival._tail_remedies import alternatives
from engine.curves.tails import tail_warning
from engine.estimation.display_options import LEVEL, level_of
from engine.inference.wald import critical_value
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.spec import Command
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.kaplan_meier.life_tables import (
    ALL_GROUPS,
    by_group,
    check_has_errors,
    life_table,
    methods_of,
    percentile_footnotes,
    reported_percentiles,
    time_cell,
    unreached_note,
)
from engine.output.result import Result
from engine.output.table import Heading, Row, Table
from engine.session import Session
from engine.times.st.records import AMOUNT, TIME_FORMAT, Records, settings_note

_NO_MEANS = "stci gives the median and other percentiles."

SPEC = Command(
    "stci",
    title="Median survival time",
    summary="Gives the median survival time, or another percentile, with its confidence interval.",
    menu=SURVIVAL_SUMMARIES,
    order=31,
    needs_stset=True,
    options=[
        BY,
        Number("p", "Percentile", default=50.0, positive=True, maximum=99.99, help="50 is the median."),
        Flag("median", "The same as p(50)", excludes=("p",), hidden=True),
        replace(LEVEL, tab=""),
        NOSHOW,
    ],
    if_in=True,
    by="repeat",
    help="""
The median is the first time at which the Kaplan–Meier estimate is 0.5 or less. Its limits are the first times
at which the curve's own confidence limits are. A time that is not reached lies beyond the end of follow-up.
""",
    examples=[*GBSG, "stci, by(hormon)"],
    stores={
        "r(N_sub), r(p50), r(lb), r(ub)": "subjects, the percentile and its limits, of all groups together"
    },
    refused={"rmean": _NO_MEANS, "emean": _NO_MEANS},
)


def run(session: Session, call: Call) -> Result:
    records, groups, labels = grouped_records(session.data, call)
    check_has_errors(records, "")
    level, percent = level_of(call, session), call["p"]

    def summary(own: Records, table: LifeTable) -> tuple[float, ...]:
        curves = (table.survival, *table.survival_limits(critical_value(level)))
        return own.subject_count, *(table.first_time_below(curve, 1 - percent / 100) for curve in curves)

    samples = [*(by_group(records, groups) if call["by"] else ()), records]
    tables = [life_table(own) for own in samples]
    *parts, total = summaries = list(map(summary, samples, tables))
    rows = [Row((label, *map(time_cell, part))) for label, part in zip(labels, parts, strict=False)]
    rows.append(Row(("Total", *map(time_cell, total)), style="total" if rows else "body"))
    headings = (
        Heading(""),
        Heading("Subjects", AMOUNT),
        Heading("Median" if percent == 50 else f"{percent:g}%", TIME_FORMAT),
        *(Heading(end, TIME_FORMAT, f"{level:g}% conf. interval") for end in ("Lower", "Upper")),
    )
    named = [*labels, ALL_GROUPS] if parts else [""]
    reported = reported_percentiles(tables, named, [percent])
    footnotes = (
        *unreached_note(rows),
        *percentile_footnotes(tables, named, reported, [s[1:] for s in summaries]),
    )
    return Result(
        settings_note(records.settings, call["noshow"]),
        records.note,
        Table("", headings, tuple(rows), footnotes),
        tail_warning(reported, alternatives(call, sts_list.SPEC)),
        methods_of("survival", limits=True),
        returned=dict(zip(("N_sub", f"p{percent:g}".replace(".", "_"), "lb", "ub"), total, strict=True)),
    )
