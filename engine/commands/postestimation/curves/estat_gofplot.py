"""estat gofplot: the overall fit of the last model, by its Cox-Snell residuals."""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Ints
from engine.commands.shared import curve_options as shared
from engine.commands.shared.file_options import saving_option
from engine.commands.shared.graph_options import GRAPH_OPTIONS
from engine.commands.shared.menus import DIAGNOSTICS
from engine.covariates.complete_rows import complete_rows
from engine.curves.drawing import group_labels
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import UserError
from engine.inference.capabilities import CoxSnellResiduals, Resampling, require
from engine.language.call import Call
from engine.language.fields import Flag, OneOf
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.figure import Figure
from engine.output.result import Methods, Note, Result, warning
from engine.postestimation.curves import goodness
from engine.postestimation.curves.goodness import EventResiduals
from engine.postestimation.curves.replication import Replication
from engine.session import Session

SPEC = Command(
    "estat gofplot",
    short="estat gof",
    title="Goodness-of-fit plot",
    summary="Plots the cumulative hazard of the Cox–Snell residuals, which should follow the diagonal.",
    menu=DIAGNOSTICS,
    order=10,
    needs=CoxSnellResiduals,
    options=[
        Variable("by", "A curve for each value of", kind="grouping", excludes=("stratify",)),
        Flag("stratify", "A curve for each stratum of the model", short="strat"),
        Flag("separate", "A panel for each curve", short="sep"),
        OneOf(
            "estimator",
            "For right-censored data",
            {"na": "Nelson–Aalen", "km": "Minus the log of Kaplan–Meier"},
            help="Interval-censored residuals always use Turnbull's estimate.",
            default="na",
        ),
        *shared.EVENT_OPTIONS,
        Flag("envelope", "Shade where a correct model's curve would lie", short="env"),
        *shared.band_options("envelope", 199),
        saving_option("outfile", "Save the plotted values", tab=""),
        *GRAPH_OPTIONS,
    ],
    help="""
A subject's Cox–Snell residual is the cumulative hazard that the model gives them. If the model is right,
the residuals are a censored sample from the standard exponential distribution, whose cumulative hazard is
the diagonal. The right-hand end rests on few subjects and strays even then.

`envelope` shows by how much. It simulates new data from the fitted model, censored as yours are, fits the
model to each set, and shades the range of their curves. The range holds point by point, so a correct model
often leaves it briefly. Look for a long stretch outside.

A Cox model fits its baseline to the data, so the overall curve is close to the diagonal even for many
wrong models. `by()` is the sharper check: use a covariate in doubt, or one that you left out.
""",
    examples=[
        "example cosmesis, clear",
        "stintcox i.treat, interval(ltime rtime)",
        "estat gofplot",
        "estat gofplot, by(treat) separate envelope reps(39) seed(1)",
    ],
    stores={
        "r(reps)": "replications of the envelope that could be fitted, for the first event",
        "r(seed)": "seed of the envelope",
    },
)


def run(session: Session, call: Call) -> Result:
    chosen = shared.outcomes_of(session, call)
    if call["separate"] and not (call["by"] or call["stratify"]):
        raise UserError("separate needs by() or stratify.", field="separate")
    replication = shared.replication_of(session, call, len(chosen)) if call["envelope"] else None
    notes: list[Note | None] = []
    events = [
        _event(session, call, k, replication and replace(replication, place=place), notes)
        for place, k in enumerate(chosen)
    ]
    how = f"{goodness.ESTIMATORS[events[0].estimator]} estimate. A correct model follows the diagonal."
    text = (
        "Overall fit was checked by plotting the cumulative hazard of the Cox–Snell residuals against them."
    )
    stored = {}
    if replication:
        how += f" Shaded: {replication.level:g}% pointwise envelope of a correct model."
        source = (
            f"The envelope is from {replication.count:,} data sets simulated from the fitted model and "
            f"fitted again (seed {replication.seed})."
        )
        notes.append(Note(source))
        text, stored = f"{text} {source}", {"reps": events[0].refits, "seed": replication.seed}
    if call["outfile"]:
        notes.append(shared.save_plotted(goodness.as_dataset(events), call["outfile"]))
    panels = [goodness.goodness_panels(event, separate=call["separate"]) for event in events]
    figures = shared.figures_of(Figure("Goodness of fit", (), note=how), panels, call)
    return Result(*figures, *notes, Methods(text), returned=stored)


def _event(
    session: Session, call: Call, k: int, replication: Replication | None, notes: list[Note | None]
) -> EventResiduals:
    estimates, data = session.estimates, session.data
    model = require(estimates, CoxSnellResiduals)
    outcome, residuals = model.outcomes()[k], model.cox_snell(estimates, data, k)
    if call["stratify"] and not outcome.strata:
        raise UserError("stratify needs a Cox model with strata(). Use by().", field="stratify")
    names = outcome.strata if call["stratify"] else (call["by"],) if call["by"] else ()
    codes, labels = _groups(data, names, residuals.rows, notes)
    lower, upper = goodness.since_entry(residuals)
    estimator = "turnbull" if goodness.has_intervals(lower, upper) else call["estimator"]
    if estimator == "turnbull" and call.given("estimator"):
        raise UserError(
            f"{call['estimator']} is for right-censored data. These residuals are intervals, so the plot "
            "uses Turnbull's estimate.",
            field="estimator",
        )
    if estimator == "turnbull" and residuals.weights is not None and np.ptp(residuals.weights):
        notes.append(warning("Turnbull's estimate takes no weights, so this plot ignores those of the fit."))
    curves = goodness.residual_hazards(lower, upper, codes, estimator, session.monitor, residuals.weights)
    event = EventResiduals(outcome.label, labels, curves, estimator)
    if replication:
        refitting = require(estimates, Resampling).refitting(estimates, data, k)
        event = goodness.with_envelopes(event, codes, refitting, replication)
        notes.append(shared.lost_refits(replication, event.refits, outcome.label))
    return event


def _groups(
    data: Dataset, names: tuple[str, ...], rows: Ints, notes: list[Note | None]
) -> tuple[Ints, list[str]]:
    """Each subject's group, or -1 where it is missing."""
    chosen = np.zeros(len(data), bool)
    chosen[rows] = True
    known, note = complete_rows(data, chosen, names)
    notes.append(note)
    groups, codes = group_by(data, names, known), np.full(len(data), -1)
    codes[known] = groups.codes
    return codes[rows], group_labels(data, groups)
