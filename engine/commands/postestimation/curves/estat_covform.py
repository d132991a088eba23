"""estat covform: a smooth of the martingale residuals against a covariate."""

import numpy as np

from engine.commands.shared import curve_options as shared
from engine.commands.shared.graph_options import GRAPH_OPTIONS, MARKER_OPTIONS, axis_of, marked
from engine.commands.shared.menus import DIAGNOSTICS
from engine.commands.shared.smoother_options import SMOOTHER_OPTIONS, described, smoothed
from engine.covariates.complete_rows import complete_rows
from engine.curves.smooth_plot import smooth_series
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.inference.capabilities import CoxSnellResiduals, require
from engine.inference.outcomes import event_title
from engine.inference.residuals import martingale_residuals
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.figure import Axis, Figure, Panel, ReferenceLine, Series
from engine.output.result import Methods, Note, Result, warning
from engine.postestimation.curves.goodness import since_entry
from engine.session import Session

SPEC = Command(
    "estat covform",
    title="Check the form of a covariate",
    summary="Plots the martingale residuals of the last model against a variable, with a lowess smooth.",
    menu=DIAGNOSTICS,
    order=11,
    needs=CoxSnellResiduals,
    arguments=[
        Variable("variable", "Variable", help="It need not be in the model.", kind="numeric", required=True)
    ],
    options=[
        Flag("log", "Plot against its logarithm"),
        *SMOOTHER_OPTIONS,
        *shared.EVENT_OPTIONS,
        *MARKER_OPTIONS,
        *GRAPH_OPTIONS,
    ],
    help="""
A martingale residual is a subject's events less those that the model expects. Each subject has one point,
and clicking it shows their row. Read the smooth, not the points.

- **The variable is not in the model.** The smooth has roughly the shape of its effect on the log hazard.
  Flat: it adds little. Straight: add it as it is. Bent: try `log`, and add the form that is straight.
- **The variable is in the model.** The smooth shows what the model still misses, and should stay near zero.

This is `predict, mgale` (with `subject`, for one row a visit) followed by `lowess`, and it adds no variable.
It suits a variable that is fixed for each subject. Weights do not enter the smooth.
""",
    examples=[
        "example ascites, clear",
        "stintcox age, interval(ltime rtime)",
        "estat covform bili",
        "estat covform bili, log",
    ],
)


def run(session: Session, call: Call) -> Result:
    name, chosen = call["variable"], shared.outcomes_of(session, call)
    panels, notes = zip(*(_panel(session, call, k) for k in chosen), strict=True)
    outcomes = [session.estimates.model.outcomes()[k] for k in chosen]
    used = {any(name in design.variables for design in outcome.designs) for outcome in outcomes}
    reading = {
        frozenset({True}): f"{name} is in the model, so a smooth that stays near zero supports its form.",
        frozenset({False}): f"{name} is not in the model, so the smooth suggests the form to give it.",
    }.get(frozenset(used), f"{name} is in the model of only some of these events.")
    how = described(max(len(panel.series[0].x) for panel in panels), call)
    template = Figure("Functional form", (), note=how, lineage=session.data.lineage)
    methods = Methods(f"The form of {name} was checked with a lowess smooth of the martingale residuals.")
    figures = shared.figures_of(template, [[panel] for panel in panels], call)
    return Result(*notes, *figures, _reading(session, name, reading), methods)


def _panel(session: Session, call: Call, k: int) -> tuple[Panel, Note | None]:
    estimates, data = session.estimates, session.data
    column, model = data[call["variable"]], require(estimates, CoxSnellResiduals)
    found = model.cox_snell(estimates, data, k)
    residuals = np.full(len(data), np.nan)
    residuals[found.rows] = martingale_residuals(*since_entry(found))
    rows, note = complete_rows(data, np.isfinite(residuals), [column.name])
    x, y, axis = column.values[rows], residuals[rows], axis_of(column)
    if call["log"]:
        if (x <= 0).any():
            message = (
                f"{column.name} has no logarithm in {name_rows(rows[x <= 0])}, where it is not above zero."
            )
            raise UserError(message, Code.BAD_DATA, field="log")
        x, axis = np.log(x), Axis(f"{column.caption}, natural log")
    series = (
        marked(Series("scatter", x, y, symbol="o"), call, data, rows),
        smooth_series(x, smoothed(x, y, call, session.monitor)),
    )
    title = event_title(estimates.model.outcomes()[k].label)
    return Panel(series, axis, Axis("Martingale residual"), title, (ReferenceLine("horizontal"),)), note


def _reading(session: Session, name: str, usual: str) -> Note:
    """How to read the plot; or a warning, if a subject's last value depends on when the event came."""
    estimates, data = session.estimates, session.data
    subject = estimates.model.row_layout().subject or data.characteristics.get("st_id")
    if isinstance(subject, str) and subject in data:
        for k in range(len(estimates.model.outcomes())):
            rows, _ = estimates.model.covariate_rows(estimates, data, k)
            rows = rows[~data[name].missing()[rows]]
            if len(group_by(data, [subject, name], rows)) > len(group_by(data, [subject], rows)):
                return warning(
                    f"{name} changes between a subject's rows, and the plot shows its last value, which can "
                    "depend on when the event came. The smooth may mislead: compare models with different "
                    "forms of it instead."
                )
    return Note(usual)
