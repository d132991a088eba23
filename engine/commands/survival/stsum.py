from dataclasses import replace

from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import BY, GBSG, NOSHOW, grouped_records
from engine.commands.survival import sts_list
from engine.commands.survival._tail_remedies import alternatives
from engine.curves.tails import tail_warning
from engine.language.call import Call
from engine.language.spec import Command
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.kaplan_meier.life_tables import (
    ALL_GROUPS,
    by_group,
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

_PERCENTS = (25, 50, 75)

SPEC = Command(
    "stsum",
    title="Rates and survival quartiles",
    summary="Gives the time at risk, the rate of events and the quartiles of survival time.",
    menu=SURVIVAL_SUMMARIES,
    order=30,
    needs_stset=True,
    options=[BY, NOSHOW],
    if_in=True,
    by="repeat",
    help="""
The rate is the number of failures for each unit of analysis time at risk. The 50% column is the median: the
first time at which the Kaplan–Meier estimate is 0.5 or less. `stci` gives its confidence interval.
""",
    examples=[*GBSG, "stsum, by(hormon)"],
    stores={
        "r(N_sub), r(risk), r(ir)": "subjects, time at risk and rate, of all groups together",
        "r(p25), r(p50), r(p75)": "their quartiles of survival time",
    },
)


def run(session: Session, call: Call) -> Result:
    records, groups, labels = grouped_records(session.data, call)
    samples = [*(by_group(records, groups) if call["by"] else ()), records]
    tables = [life_table(own) for own in samples]
    *parts, total = map(_summary, samples, tables)
    rows = [_row(label, part) for label, part in zip(labels, parts, strict=False)]
    rows.append(replace(_row("Total", total), style="total" if rows else "body"))
    headings = (
        Heading(""),
        *(Heading(text, AMOUNT) for text in ("Subjects", "Failures", "Time at risk")),
        Heading("Rate"),
        *(Heading(f"{percent}%", TIME_FORMAT, "Survival time") for percent in _PERCENTS),
    )
    named = [*labels, ALL_GROUPS] if parts else [""]
    reported = reported_percentiles(tables, named, _PERCENTS)
    times = [[table.percentile(percent) for percent in _PERCENTS] for table in tables]
    footnotes = *unreached_note(rows), *percentile_footnotes(tables, named, reported, times)
    table = Table("", headings, tuple(rows), footnotes)
    # The other quartiles come unasked, so a footnote is enough for them.
    thin = tail_warning(reported_percentiles(tables, named, [50]), alternatives(call, sts_list.SPEC))
    shown = settings_note(records.settings, call["noshow"])
    del total["N_fail"]
    return Result(shown, records.note, table, thin, methods_of("survival", limits=False), returned=total)


def _summary(records: Records, table: LifeTable) -> dict[str, float]:
    failures, risk = records.failure_count, records.time_at_risk
    counts = {"N_sub": records.subject_count, "N_fail": failures, "risk": risk, "ir": failures / risk}
    return counts | {f"p{percent}": table.percentile(percent) for percent in _PERCENTS}


def _row(label: str, summary: dict[str, float]) -> Row:
    return Row((label, *map(time_cell, summary.values())))
