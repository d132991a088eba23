from dataclasses import replace

from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import BY, GBSG, NOSHOW
from engine.commands.survival import sts_list
from engine.commands.survival._percentile_table import PercentileRows
from engine.commands.survival._tail_remedies import alternatives
from engine.curves.tails import tail_warning
from engine.estimation.display_options import LEVEL, level_of
from engine.inference.wald import critical_value
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.spec import Command
from engine.nonparametric.kaplan_meier.life_tables import check_has_errors, methods_of
from engine.nonparametric.tables import limit_headings
from engine.output.result import Result
from engine.output.table import Heading
from engine.session import Session
from engine.times.st.records import AMOUNT, TIME_FORMAT, settings_note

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
    rows = PercentileRows(session.data, call)
    check_has_errors(rows.records, "")
    level, percent = level_of(call, session), call["p"]
    counts, times = [[own.subject_count] for own in rows.samples], []
    for table in rows.tables:
        curves = (table.survival, *table.survival_limits(critical_value(level)))
        times.append([table.first_time_below(curve, 1 - percent / 100) for curve in curves])
    estimate = Heading("Median" if percent == 50 else f"{percent:g}%", TIME_FORMAT)
    headings = Heading("Subjects", AMOUNT), estimate, *limit_headings(level, TIME_FORMAT)
    names = "N_sub", f"p{percent:g}".replace(".", "_"), "lb", "ub"
    return Result(
        settings_note(rows.records.settings, call["noshow"]),
        rows.records.note,
        rows.table(headings, counts, times, [percent]),
        tail_warning(rows.reported([percent]), alternatives(call, sts_list.SPEC)),
        methods_of("survival", limits=True),
        returned=dict(zip(names, counts[-1] + times[-1], strict=True)),
    )
