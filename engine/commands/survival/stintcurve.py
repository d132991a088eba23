"""stintcurve: Turnbull's survival curves by group, with medians and a log-rank test."""

from dataclasses import astuple, replace

import numpy as np

from engine.commands.shared.file_options import saving_option
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.interval_data import (
    known_repeats,
    layout_of,
    layout_options,
    pooled_events_warning,
    time_title_of,
)
from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.survival._tail_remedies import alternatives
from engine.curves import tails
from engine.curves.drawing import on_common_axes
from engine.curves.time_axis import timed
from engine.data.matrix import Matrix, StoredValue
from engine.data.writers import write_dataset
from engine.errors import Code, UserError
from engine.estimation.display_options import LEVEL, level_of
from engine.inference.cautions import bearing_warnings
from engine.language.call import Call
from engine.language.fields import Flag, Numbers, OneOf, When
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.nonparametric.turnbull import report
from engine.nonparametric.turnbull.estimate import turnbull
from engine.nonparametric.turnbull.group_curves import GroupCurve, group_curves
from engine.nonparametric.turnbull.groups import IntervalGroups, interval_groups
from engine.nonparametric.turnbull.logrank import log_rank
from engine.nonparametric.turnbull.plot import turnbull_panels
from engine.output.figure import Figure
from engine.output.result import Block, Methods, Note, Result, warning
from engine.session import Session

MOST_LISTED, MOST_TIMES = 5_000, 1_000
_DRAWN = When("nograph", negated=True)
TURNBULL = (
    "Turnbull BW (1976). The empirical distribution function with arbitrarily grouped, censored and "
    "truncated data. Journal of the Royal Statistical Society, Series B 38: 290–295."
)
FINKELSTEIN = (
    "Finkelstein DM (1986). A proportional hazards model for interval-censored failure time data. "
    "Biometrics 42: 845–854."
)

SPEC = Command(
    "stintcurve",
    title="Interval-censored survival curves (Turnbull)",
    summary="Estimates survival by group with no model, with medians and a generalized log-rank test.",
    menu=SURVIVAL_SUMMARIES,
    order=10,
    if_in=True,
    options=[
        *layout_options(covariates=False),
        Variables(
            "by", "Groups", help="A curve for each value, and a test that they are equal.", kind="grouping"
        ),
        OneOf(
            "function",
            "Function",
            {"survival": "Survivor function", "failure": "Failure function"},
            default="survival",
        ),
        Numbers("at", "Give the estimate at the times", minimum=0, help="Such as 6 12 24."),
        Flag("ci", "Add pointwise confidence bands", when=_DRAWN),
        replace(LEVEL, tab=""),
        Flag("separate", "A panel for each group", when=When("by"), excludes=("nograph",)),
        Flag("list", "List the estimates"),
        Flag("nograph", "No graph"),
        saving_option("outfile", "Save the estimates", tab=""),
        *(replace(option, when=_DRAWN) for option in GRAPH_OPTIONS),
    ],
    help="""
This is the Kaplan–Meier curve of interval-censored data, and it is that very curve when every time is
exact or right-censored.

The data place each fall of the curve only within a span of time. The graph shades those spans as boxes:
any path down through a box fits equally well. The line takes the latest. For the same reason the median is
a span, given by the times after and by which the curve reaches one half.

`at()` gives survival at chosen times. Inside a span it is read from a straight line across the box, and
marked as interpolated. With scheduled visits, choose times just after a visit: between two visits little is
known, and the limits are wide.

The confidence limits hold every value that a likelihood-ratio test does not reject. When every time is exact
or right-censored they are Greenwood's, on the ln(-ln) scale.

The line is pale where only one or two subjects were still at risk. Do not report a median or a value from
there.

With `by()`, the generalized log-rank test asks whether the groups have the same curve. A group with a
positive excess had its events earlier than expected. The test has little power when curves cross.
""",
    examples=["example cosmesis, clear", "stintcurve, interval(ltime rtime) by(treat) ci"],
    stores={
        "r(N)": "number of subjects",
        "r(medians)": "for each group: subjects, events, the two ends of the median's span, and its limits",
        "r(survival), r(lower), r(upper)": "survival and its limits: a row a group, a column a time of at()",
        "r(chi2)": "log-rank statistic",
        "r(df)": "its degrees of freedom",
        "r(p)": "its p-value",
        "r(level)": "confidence level",
    },
)


def run(session: Session, call: Call) -> Result:
    pooled = pooled_events_warning(session, call, call["by"] or ())
    warned_of = known_repeats(session) if pooled else ()
    groups = interval_groups(session.data, layout_of(call), call.rows, call["by"], known_repeats=warned_of)
    level, failure = level_of(call, session), call["function"] == "failure"
    curves = group_curves(groups.labels, groups.turnbull_curves(session.monitor), level, session.monitor)
    if not any(curve.events for curve in curves):
        raise UserError("There are no events in the rows used.", Code.NO_ROWS)
    tested, stored = _test(session, groups, curves) if call["by"] else ([], {})
    found = _survival_at(call, curves)
    thin = tails.tail_warning(
        [*report.reported_medians(curves), *(value for own in found for value in own.reported)],
        alternatives(call, SPEC, "nograph"),
    )
    figure = _figure(call, curves, level)
    blocks: list[Block | None] = [*groups.notes, thin, figure and bearing_warnings(figure, groups.notes)]
    blocks += [
        report.median_table(curves, level),
        report.table_at(found, level, failure) if found else None,
        *tested,
    ]
    if call["list"]:
        if (rows := sum(len(curve.curve.times) for curve in curves)) > MOST_LISTED:
            raise UserError(
                f"{rows:,} rows are too many to list. Use outfile().", Code.TOO_LARGE, field="list"
            )
        blocks.append(report.listing(curves, level, failure))
    if file := call["outfile"]:
        write_dataset(report.as_dataset(curves, failure), file["file"], replace=file["replace"])
        saved = f"The estimates were saved in {file['file']}."
        if any(curve.has_interpolated_limits for curve in curves):
            saved += f" {report.INTERPOLATED_LIMITS}"
        blocks.append(Note(saved))
    medians = Matrix.of(
        [(curve.subjects, curve.events, *astuple(curve.median)) for curve in curves],
        columns=("N", "events", "after", "median", "lb", "ub"),
    )
    stored |= {"N": len(groups.codes), "medians": medians, "level": level, **_stored_at(found)}
    return Result(pooled, *blocks, _methods(curves[0], found, "chi2" in stored), returned=stored)


def _survival_at(call: Call, curves: list[GroupCurve]) -> list[report.SurvivalAt]:
    if not call["at"]:
        return []
    if len(times := np.unique(call["at"])) > MOST_TIMES:
        raise UserError(
            f"at() can take {MOST_TIMES:,} times, not {len(times):,}.", Code.TOO_LARGE, field="at"
        )
    return [report.SurvivalAt.of(curve, times) for curve in curves]


def _stored_at(found: list[report.SurvivalAt]) -> dict[str, StoredValue]:
    if not found:
        return {}
    rows, columns = [own.group.label or "all" for own in found], [f"{time:g}" for time in found[0].times]
    parts = zip(*((own.values, own.low, own.high) for own in found), strict=True)
    names = ("survival", "lower", "upper")
    return {name: Matrix.of(part, rows, columns) for name, part in zip(names, parts, strict=True)}


def _figure(call: Call, curves: list[GroupCurve], level: float) -> Figure | None:
    if call["nograph"]:
        return None
    failure, spans = call["function"] == "failure", any(not c.curve.is_product_limit for c in curves)
    panels = turnbull_panels(curves, failure=failure, bands=call["ci"], separate=call["separate"])
    notes = ["Boxes: the curve falls somewhere within."] if spans else []
    if call["ci"]:
        notes.append(f"Shaded: {level:g}% pointwise confidence limits.")
    notes += tails.tail_legend(panels)
    plural = "s" if len(curves) > 1 else ""
    title = f"{'Turnbull' if spans else 'Kaplan–Meier'} {call['function']} estimate{plural}"
    figure = Figure(title, on_common_axes(panels), note=" ".join(notes))
    return styled(timed(figure, time_title_of(call)), call)


def _test(
    session: Session, groups: IntervalGroups, curves: list[GroupCurve]
) -> tuple[list[Block], dict[str, StoredValue]]:
    if len(curves) < 2:
        return [Note("There is only one group, and so no test.")], {}
    pooled = turnbull(groups.records.left, groups.records.right, session.monitor)
    test = log_rank(pooled, groups.codes)
    if not test.df:
        return [warning("There is no test: these intervals say nothing about which group came first.")], {}
    title = "Log-rank test" if pooled.is_product_limit else "Generalized log-rank test"
    return [*report.log_rank_blocks(curves, test, title)], dict(test.numbers)


def _methods(group: GroupCurve, found: list[report.SurvivalAt], tested: bool) -> Methods:
    source = "from Greenwood's variance on the log(−log) scale"
    source = "from inverting the profile likelihood-ratio test" if group.ratio else source
    text = (
        "Survival was estimated by nonparametric maximum likelihood (Turnbull 1976), with pointwise "
        f"{group.level:g}% confidence limits {source}."
    )
    if any(own.group.curve.is_undetermined(own.times).any() for own in found):
        text += " Where the data left the curve undetermined, it was interpolated linearly."
    if not tested:
        return Methods(text, (TURNBULL,))
    text += " Groups were compared by the generalized log-rank test (Finkelstein 1986)."
    return Methods(text, (TURNBULL, FINKELSTEIN))
