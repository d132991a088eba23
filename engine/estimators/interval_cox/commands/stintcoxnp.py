"""stintcoxnp: Turnbull's curves beside those that a Cox model predicts."""

from engine.base.arrays import Mask
from engine.commands.shared.curve_options import EVENT_OPTIONS
from engine.commands.shared.graph_options import GRAPH_OPTIONS
from engine.commands.shared.interval_data import known_repeats
from engine.commands.shared.menus import DIAGNOSTICS
from engine.estimators.interval_cox.commands._event_plots import (
    FROM_THE_FIT,
    Drawing,
    data_options,
    drawn_by_event,
)
from engine.estimators.interval_cox.group_curves import predicted_by_group
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.nonparametric.turnbull.groups import interval_groups, require_comparison
from engine.output.figure import Figure
from engine.output.result import Result
from engine.postestimation.curves.proportionality import observed_and_predicted_panels
from engine.session import Session
from engine.times.intervals.layout import Layout

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
