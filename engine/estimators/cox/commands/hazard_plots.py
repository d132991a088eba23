"""stphplot and stcoxkm: checking proportional hazards by eye, where event times are known."""

from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.hazard_plot_options import (
    LOG_LOG_OPTIONS,
    group_profiles,
    grouping_of,
    log_log_blocks,
)
from engine.commands.shared.interval_data import time_title_of
from engine.commands.shared.menus import DIAGNOSTICS
from engine.commands.shared.st_options import GBSG, NOSHOW, PLOT_STYLES
from engine.curves.tails import tail_legend
from engine.curves.time_axis import timed
from engine.errors import UserError
from engine.estimators.cox.group_curves import StGroups
from engine.estimators.cox.request import TIES, UNWEIGHTED_TIES
from engine.inference.capabilities import LinearPredictor
from engine.inference.cautions import with_cautions
from engine.language.call import Call
from engine.language.expansion import expand_terms
from engine.language.fields import Choice, Flag
from engine.language.spec import Command
from engine.language.terms import variables_of
from engine.language.variable_fields import Variable
from engine.output.figure import Figure
from engine.output.result import Result
from engine.postestimation.at_values import Covariates
from engine.postestimation.curves.proportionality import observed_and_predicted_panels
from engine.session import Session
from engine.times.st.records import settings_note

STPHPLOT = Command(
    "stphplot",
    title="Log-log plot for proportional hazards (known event times)",
    summary="Plots -ln(-ln survival) against ln(time) by group, to check proportional hazards.",
    menu=DIAGNOSTICS,
    order=32,
    needs_stset=True,
    suited_to=LinearPredictor,
    if_in=True,
    options=[*LOG_LOG_OPTIONS, NOSHOW, *GRAPH_OPTIONS],
    help="""
Groups with proportional hazards have parallel curves. If the curves cross, or draw steadily together or
apart, the hazard ratio changes with time; `estat phtest` tests that. The first points rest on few events.

The curves are Kaplan–Meier estimates. With `adjustfor()` they come from a Cox model for each group of `by()`,
or from one model stratified by `strata()`. The last fit is not used, and stays in place.
""",
    examples=[*GBSG, "stphplot, by(grade)", "stphplot, strata(grade) adjustfor(age nodes)"],
    refused=PLOT_STYLES,
)


def run_stphplot(session: Session, call: Call) -> Result:
    data, (field, terms) = session.data, grouping_of(call)
    groups = StGroups.of(data, call.rows, call[field], field, variables_of(terms))
    records = groups.records
    notes = settings_note(records.settings, call["noshow"]), records.note
    if not terms:
        return Result(*notes, *log_log_blocks(call, groups.observed()))
    design = expand_terms(terms, data, records.rows)
    profiles = group_profiles(call, Covariates([design], data, records.rows, records.weights), groups.members)
    curves, cautions = groups.adjusted(data, design, profiles, field == "strata", session.monitor)
    return Result(*notes, *log_log_blocks(call, curves, cautions))


STCOXKM = Command(
    "stcoxkm",
    title="Observed and predicted survival (known event times)",
    summary="Plots each group's Kaplan–Meier curve with the curve that a Cox model predicts for it.",
    menu=DIAGNOSTICS,
    order=33,
    needs_stset=True,
    suited_to=LinearPredictor,
    if_in=True,
    options=[
        Variable("by", "Groups", kind="grouping", required=True),
        Choice("ties", "Tied event times", TIES, default="breslow"),
        Flag("separate", "A panel for each group", short="sep"),
        NOSHOW,
        *GRAPH_OPTIONS,
    ],
    help="""
The predicted curves come from a Cox model whose only covariate is the group, so they assume proportional
hazards; the Kaplan–Meier curves do not. The closer each pair, the less that assumption matters. The last fit
is not used, and stays in place.
""",
    examples=[*GBSG, "stcoxkm, by(hormon)"],
    refused=PLOT_STYLES,
)


def run_stcoxkm(session: Session, call: Call) -> Result:
    groups = StGroups.of(session.data, call.rows, call["by"], "by")
    records = groups.records
    if records.weights is not None and call["ties"] in UNWEIGHTED_TIES:
        raise UserError(f"{call['ties']} cannot be used with weights. Use breslow.", field="ties")
    predicted, cautions = groups.predicted(call["ties"], session.monitor)
    panels = observed_and_predicted_panels(
        groups.observed(), predicted, separate=call["separate"], tails=groups.tails()
    )
    note = "Observed: Kaplan–Meier estimate. Predicted: a Cox model with the group as its covariate."
    figure = Figure(
        "Observed and predicted survival", tuple(panels), note=" ".join([note, *tail_legend(panels)])
    )
    figure = styled(timed(figure, time_title_of(call)), call)
    return Result(
        settings_note(records.settings, call["noshow"]), records.note, *with_cautions([figure], cautions)
    )


HANDLERS = {STPHPLOT: run_stphplot, STCOXKM: run_stcoxkm}
