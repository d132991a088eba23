"""stintphplot and stintcoxnp: checking proportional hazards by eye, in interval-censored data."""

import numpy as np

from engine.base.arrays import Mask
from engine.commands.shared.curve_options import EVENT_OPTIONS
from engine.commands.shared.graph_options import GRAPH_OPTIONS
from engine.commands.shared.hazard_plot_options import (
    LOG_LOG_OPTIONS,
    group_profiles,
    grouping_of,
    log_log_figure,
    log_log_panel_of,
    no_curve_notes,
)
from engine.commands.shared.interval_data import known_repeats
from engine.commands.shared.menus import DIAGNOSTICS
from engine.estimators.interval_cox.commands._event_plots import (
    FROM_THE_FIT,
    Drawing,
    data_options,
    drawn_by_event,
)
from engine.estimators.interval_cox.group_curves import adjusted_curves, adjustment_design, predicted_by_group
from engine.inference.capabilities import LinearPredictor
from engine.inference.fitted_model import HazardCurve
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.terms import Term
from engine.language.variable_fields import Variable
from engine.nonparametric.turnbull.groups import IntervalGroups, interval_groups, require_comparison
from engine.output.figure import Figure
from engine.output.result import Note, Result
from engine.postestimation.at_values import Covariates
from engine.postestimation.curves.proportionality import observed_and_predicted_panels
from engine.session import Session
from engine.times.intervals.layout import Layout

STINTPHPLOT = Command(
    "stintphplot",
    title="Log-log plot for proportional hazards (interval-censored)",
    summary="Plots -ln(-ln survival) against ln(time) by group, to check proportional hazards.",
    menu=DIAGNOSTICS,
    order=30,
    suited_to=LinearPredictor,
    if_in=True,
    options=[*data_options(covariates=True), *LOG_LOG_OPTIONS, *EVENT_OPTIONS, *GRAPH_OPTIONS],
    help=f"""
If the groups' hazards are proportional, their curves are parallel, and the distance between two of them
is the logarithm of their hazard ratio. Curves that cross or steadily close suggest an effect that changes
with time: test that with `tvc()` in `stintcox`. The first points rest on few events, so judge by the rest.

The curves are Turnbull's estimates. With `adjustfor()` they come from Cox models: one for each group with
`by()`, or a single stratified one with `strata()`.

{FROM_THE_FIT}
""",
    examples=[
        "example ascites, clear",
        "stintphplot, interval(ltime rtime) by(stage)",
        "stintphplot, interval(ltime rtime) strata(stage) adjustfor(age bili)",
    ],
)


def run_stintphplot(session: Session, call: Call) -> Result:
    field, terms = grouping_of(call)

    def draw(layout: Layout, rows: Mask, title: str) -> Drawing:
        groups = interval_groups(
            session.data, layout, rows, (call[field],), terms, field, known_repeats(session)
        )
        require_comparison(groups, field)
        if terms:
            curves, omitted, cautions = _adjusted(session, call, groups, terms)
        else:
            curves, omitted, cautions = groups.observed(groups.turnbull_curves(session.monitor)), None, []
        notes = [*groups.notes, omitted, *no_curve_notes(curves)]
        return Drawing([log_log_panel_of(call, curves, title)], notes, cautions)

    return drawn_by_event(session, call, call[field], log_log_figure(call), draw)


def _adjusted(
    session: Session, call: Call, groups: IntervalGroups, terms: tuple[Term, ...]
) -> tuple[list[HazardCurve], Note | None, list[str]]:
    design, omitted = adjustment_design(groups, terms)
    codes = groups.codes[groups.records.subject]
    members = [np.flatnonzero(codes == group) for group in range(len(groups.labels))]
    profiles = group_profiles(call, Covariates([design.main], session.data, groups.records.rows), members)
    curves, cautions = adjusted_curves(groups, design, profiles, bool(call["strata"]), session.monitor)
    return curves, omitted, cautions


STINTCOXNP = Command(
    "stintcoxnp",
    title="Observed and predicted survival (interval-censored)",
    summary="Plots each group's Turnbull curve with the curve that a Cox model predicts for it.",
    menu=DIAGNOSTICS,
    order=31,
    suits=("stintcox", "stmgintcox"),
    if_in=True,
    options=[
        *data_options(covariates=False),
        Variable("by", "Groups", kind="grouping", required=True),
        Flag("separate", "A panel for each group", short="sep"),
        *EVENT_OPTIONS,
        *GRAPH_OPTIONS,
    ],
    help=f"""
The observed curves assume nothing. The predicted ones come from a Cox model whose only covariate is the
group, and so assume proportional hazards. Where each pair stays close, that assumption does little harm.
A prediction that is too high early and too low late, or the reverse, shows an effect that changes with time.

{FROM_THE_FIT}
""",
    examples=["example cosmesis, clear", "stintcoxnp, interval(ltime rtime) by(treat)"],
)


def run_stintcoxnp(session: Session, call: Call) -> Result:
    def draw(layout: Layout, rows: Mask, title: str) -> Drawing:
        groups = interval_groups(
            session.data, layout, rows, (call["by"],), known_repeats=known_repeats(session)
        )
        require_comparison(groups, "by")
        predicted, cautions = predicted_by_group(groups, session.monitor)
        curves = groups.turnbull_curves(session.monitor)
        panels = observed_and_predicted_panels(
            groups.observed(curves),
            predicted,
            separate=call["separate"],
            title=title,
            tails=[curve.tail() for curve in curves],
        )
        return Drawing(panels, groups.notes, cautions)

    note = "Observed: Turnbull's estimate. Predicted: a Cox model with the group as its covariate."
    return drawn_by_event(
        session, call, call["by"], Figure("Observed and predicted survival", (), note=note), draw
    )


HANDLERS = {STINTPHPLOT: run_stintphplot, STINTCOXNP: run_stintcoxnp}
