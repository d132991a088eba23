from dataclasses import replace

from engine.commands.shared.curve_options import smoothing_options
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import (
    BY,
    GBSG,
    NELSON_AALEN,
    NOSHOW,
    PLOT_STYLES,
    UNADJUSTED,
    grouped_records,
)
from engine.commands.survival._risk_table_option import RiskTimes, risk_table_labels
from engine.commands.survival.sts_list import FUNCTIONS
from engine.curves.drawing import group_labels
from engine.curves.functions import Request
from engine.curves.tails import tail_legend
from engine.errors import UserError
from engine.estimation.display_options import LEVEL, level_of
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Number, OneOf, When
from engine.language.spec import Command
from engine.nonparametric.kaplan_meier.life_tables import by_group, check_has_errors, life_table, methods_of
from engine.nonparametric.kaplan_meier.plot import Plot, round_times
from engine.output.figure import Figure
from engine.output.result import Result
from engine.session import Session
from engine.times.st.records import settings_note, time_caption

TITLES = {
    "survival": "Kaplan–Meier survival estimate",
    "failure": "Kaplan–Meier failure estimate",
    "cumhaz": "Nelson–Aalen cumulative hazard estimate",
    "hazard": "Smoothed hazard estimate",
}
_MORE = "Options"
_STEPS = When("function", ("hazard",), negated=True)
_BY_TABLE = "Use risktable, or censored(number)."

SPEC = Command(
    "sts graph",
    title="Kaplan–Meier graph",
    summary="Plots the survivor, failure, cumulative hazard or hazard function, when event times are known.",
    menu=SURVIVAL_SUMMARIES,
    order=20,
    needs_stset=True,
    short="sts g",
    aliases=("sts",),
    options=[
        BY,
        OneOf(
            "function",
            "Function",
            FUNCTIONS | {"hazard": "Hazard function, smoothed"},
            default="survival",
            shorts={"survival": "sur", "failure": "f"},
        ),
        Flag("ci", "Add pointwise confidence bands", aliases=("gwood",), when=_STEPS),
        replace(LEVEL, when=When("ci"), tab=""),
        Choice(
            "censored",
            "Mark censoring",
            {"none": "Not at all", "single": "With a tick", "number": "With a tick and the number"},
            default="none",
            shorts={"number": "n"},
            when=_STEPS,
        ),
        RiskTimes(
            "risktable",
            "Numbers at risk",
            help="At round times, unless you give others.",
            bare=(),
            minimum=0,
        ),
        Flag("separate", "A panel for each group", short="sep", when=When("by"), tab=_MORE),
        Number("tmin", "First time to show", minimum=0, tab=_MORE),
        Number("tmax", "Last time to show", positive=True, tab=_MORE),
        Flag("noorigin", "Start each curve at its first exit", when=_STEPS, tab=_MORE),
        *smoothing_options(_MORE),
        NELSON_AALEN,
        NOSHOW,
        *GRAPH_OPTIONS,
    ],
    if_in=True,
    help="""
The curve steps down at each failure, and ends when the last subject leaves. Its right-hand end rests on few
subjects, and is pale where they are only one or two. Show the numbers at risk, so that readers can see how
few. Those are the subjects still under observation just before each time. To word the table yourself, type
`risktable(0(2)6, title("Patients at risk") order(1 "Control" 2 "Treated"))`.

A confidence band holds for one time at a time. To compare groups use `sts test`, and for curves adjusted for
covariates use `stcox` and then `stcurve`.
""",
    examples=[
        *GBSG,
        "sts graph, by(hormon) ci risktable",
        "sts graph, failure censored(single) risktable(0(2)6)",
    ],
    refused=UNADJUSTED | PLOT_STYLES | {"lost": _BY_TABLE, "enter": _BY_TABLE, "atrisk": _BY_TABLE},
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    records, groups, _ = grouped_records(data, call)
    if call["ci"]:
        check_has_errors(records, "ci")
    labels, last = group_labels(data, groups), float(records.exit.max())
    tables = [life_table(own) for own in by_group(records, groups)]
    level = level_of(call, session) if call["ci"] else None
    function = "cumhaz" if call["na"] else call["function"]
    risk_title, risk_labels = risk_table_labels(call, data, len(groups))
    span = _span(call, last)
    plot = Plot(
        Request(function, span, call["kernel"], call["width"], correct_boundary=not call["noboundary"]),
        time_label=time_caption(data, records.settings),
        level=level,
        censored=call["censored"],
        risk_times=_risk_times(call, span or (0.0, last)),
        origin=not call["noorigin"],
        risk_title=risk_title,
        risk_labels=risk_labels,
    )
    if call["separate"]:
        panels = [
            replace(replace(plot, risk_labels=risk_labels[i : i + 1]).panel([table], [""]), title=labels[i])
            for i, table in enumerate(tables)
        ]
    else:
        panels = [plot.panel(tables, labels)]
    notes = [f"Shaded: {level:g}% pointwise confidence limits."] if level else []
    notes += ["Ticks mark censoring."] if call["censored"] != "none" else []
    notes += tail_legend(panels)
    title = f"{TITLES[function]}s" if len(groups) > 1 else TITLES[function]
    figure = Figure(title, tuple(panels), note=" ".join(notes))
    shown = settings_note(records.settings, call["noshow"])
    return Result(shown, records.note, styled(figure, call), methods_of(function, call["ci"]))


def _span(call: Call, last: float) -> tuple[float, float] | None:
    if not (call.given("tmin") or call.given("tmax")):
        return None
    span = call["tmin"] or 0.0, call["tmax"] or last
    if span[0] >= span[1]:
        raise UserError(f"tmin() must be below the last time, {span[1]:g}.", field="tmin")
    return span


def _risk_times(call: Call, span: tuple[float, float]) -> tuple[float, ...] | None:
    """The times of the risk table. It stands under the ticks, so risktable() or xlabel() sets both."""
    if not call.given("risktable"):
        return None
    ticks = tuple(at for at, _ in call["xlabel"]["at"]) if call["xlabel"] else ()
    if call["risktable"] and ticks and set(ticks) != set(call["risktable"]):
        raise UserError("The numbers at risk stand under the ticks: give the times once.", field="risktable")
    return tuple(call["risktable"]) or ticks or tuple(round_times(*span).tolist())
