from engine.commands.shared.graph_options import GRAPH_OPTIONS
from engine.commands.shared.hazard_plot_options import (
    LOG_LOG_OPTIONS,
    group_profiles,
    grouping_of,
    log_log_blocks,
)
from engine.commands.shared.menus import DIAGNOSTICS
from engine.commands.shared.st_options import GBSG, NOSHOW, PLOT_STYLES
from engine.estimators.cox.group_curves import StGroups
from engine.inference.capabilities import LinearPredictor
from engine.language.call import Call
from engine.language.expansion import expand_terms
from engine.language.spec import Command
from engine.language.terms import variables_of
from engine.output.result import Result
from engine.postestimation.at_values import Covariates
from engine.session import Session
from engine.times.st.records import settings_note

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
