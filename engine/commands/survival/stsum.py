from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import BY, GBSG, NOSHOW
from engine.commands.survival import sts_list
from engine.commands.survival._percentile_table import PercentileRows
from engine.commands.survival._tail_remedies import alternatives
from engine.curves.tails import tail_warning
from engine.language.call import Call
from engine.language.spec import Command
from engine.nonparametric.kaplan_meier.life_tables import methods_of
from engine.output.result import Result
from engine.output.table import Heading
from engine.session import Session
from engine.times.st.records import AMOUNT, TIME_FORMAT, settings_note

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
    rows = PercentileRows(session.data, call)
    counts = [
        (own.subject_count, own.failure_count, own.time_at_risk, own.failure_count / own.time_at_risk)
        for own in rows.samples
    ]
    times = [[table.percentile(percent) for percent in _PERCENTS] for table in rows.tables]
    headings = (
        *(Heading(text, AMOUNT) for text in ("Subjects", "Failures", "Time at risk")),
        Heading("Rate"),
        *(Heading(f"{percent}%", TIME_FORMAT, "Survival time") for percent in _PERCENTS),
    )
    (subjects, _, risk, rate), (p25, p50, p75) = counts[-1], times[-1]
    return Result(
        settings_note(rows.records.settings, call["noshow"]),
        rows.records.note,
        rows.table(headings, counts, times, _PERCENTS),
        # The other quartiles come unasked, so a footnote is enough for them.
        tail_warning(rows.reported([50]), alternatives(call, sts_list.SPEC)),
        methods_of("survival", limits=False),
        returned={"N_sub": subjects, "risk": risk, "ir": rate, "p25": p25, "p50": p50, "p75": p75},
    )
