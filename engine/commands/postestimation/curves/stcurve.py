"""stcurve: the survivor, failure, cumulative hazard or hazard function of the last model."""

from collections.abc import Sequence
from dataclasses import replace

from engine.commands.shared import curve_options as shared
from engine.commands.shared.file_options import saving_option
from engine.commands.shared.graph_options import GRAPH_OPTIONS
from engine.commands.shared.menus import PREDICTIONS
from engine.curves import tails
from engine.curves.functions import Request
from engine.curves.time_axis import model_time_title, timed_panel
from engine.errors import Code, UserError, listed, suggest
from engine.inference.capabilities import SurvivalCurves, TimeSpecificMeans, require
from engine.inference.estimates import Estimates
from engine.inference.outcomes import event_title
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Flag, Numbers, OneOf
from engine.language.model_fields import AtValues, FrameName
from engine.language.spec import Command
from engine.output.figure import Figure
from engine.output.result import Block, Methods, Note, Result
from engine.postestimation.at_values import Covariates, Setting, at_settings
from engine.postestimation.comparison import likelihood_key
from engine.postestimation.curves import patterns
from engine.postestimation.curves.model_curves import CurveSet, as_dataset, curve_sets, panels_of
from engine.postestimation.curves.replication import Replication
from engine.postestimation.parametric import ParametricModel
from engine.session import Session

TITLES = {
    "survival": "Survivor function",
    "failure": "Failure function",
    "cumhaz": "Cumulative hazard function",
    "hazard": "Hazard function",
}
_BAND, _MORE = "Confidence band", "Options"

SPEC = Command(
    "stcurve",
    title="Survival and hazard curves",
    summary="Plots the survivor, failure, cumulative hazard or hazard function of the last model.",
    menu=PREDICTIONS,
    order=10,
    needs=SurvivalCurves,
    options=[
        OneOf(
            "function",
            "Function",
            TITLES,
            required=True,
            preset="survival",
            shorts={"survival": "sur", "failure": "fail", "cumhaz": "cumh", "hazard": "haz"},
        ),
        AtValues(
            "at",
            "Draw a curve at each of these covariate values",
            unset="At its mean",
            help="A curve for each value, as in treat=(0 1) age=60. Other covariates are at their means.",
            repeats=True,
        ),
        *shared.EVENT_OPTIONS,
        Flag("ci", "Add a pointwise confidence band", tab=_BAND),
        *shared.band_options("ci", 500, _BAND),
        Numbers("range", "Times to plot", parts=("From", "To"), minimum=0, short="r", tab=_MORE),
        Flag("attmeans", "Let covariates follow their means at each time", tab=_MORE),
        FrameName(
            "atframe",
            "Covariate history in frame",
            help="A frame with the model's time variable and some covariates, one row for each time.",
            tab=_MORE,
        ),
        *shared.smoothing_options(_MORE),
        saving_option("outfile", "Save the plotted values", _MORE),
        Flag("alpha1", "Fix the frailty at 1, as is done anyway", hidden=True),
        *GRAPH_OPTIONS,
    ],
    help="""
Each curve belongs to one imagined subject. `at(treat=(0 1))` draws two who differ only in treatment.
Covariates that you do not set are at their means, and a categorical one is at the shares of its levels.

| `at()` | gives |
| --- | --- |
| `at(age=60 treat=1)` | one curve |
| `at(age=(40(10)70))` | a curve for each value |
| `at(stage="III")` | a level by its label |
| `at(age=40 treat=0) at(age=70 treat=1)` | a curve for each `at()` |
| `at((median) age bili)` | a statistic: `mean`, `median`, `min`, `max`, `p1` to `p99`, `zero`, `base` |
| `at((zero) _continuous (base) _factor)` | the baseline |

A stratified model has curves for each stratum, and a model of several events a panel for each event.
After a Cox model, a curve whose last step rests on only one or two subjects ends in a pale line.

After a Cox model the curves are steps, and the hazard is a kernel smooth of those steps: try more than
one `width()` before you trust a bump. `ci` refits the model to resampled subjects, or clusters if the
model has them. After a parametric model the hazard is exact and the band comes from the delta method. A band
holds for one time at a time; whether two bands overlap is not a test. After `streg` and `stintreg`, `range()`
can go beyond follow-up.

With one row a visit, `attmeans` and `atframe()` let covariates change over time. Such a curve is a
probability only if the covariate does not depend on the subject's own health.
""",
    examples=[
        "example cosmesis, clear",
        "stintcox i.treat, interval(ltime rtime)",
        "stcurve, survival at(treat=(0 1))",
        "stcurve, failure at(treat=1) ci reps(50) seed(1)",
        "stcurve, hazard at(treat=(0 1)) kernel(epan2) width(10)",
    ],
    stores={
        "r(width)": "kernel width of the first smoothed hazard",
        "r(reps)": "bootstrap replications that could be fitted, for the first event",
        "r(seed)": "seed of the bootstrap",
    },
    refused={"unconditional": "Curves after a frailty model are for a frailty of 1."},
)


def run(session: Session, call: Call) -> Result:
    estimates, data = session.estimates, session.data
    chosen = shared.outcomes_of(session, call)
    request = _request(session, call)
    designs = [design for k in chosen for design in estimates.model.outcomes()[k].designs]
    overall = Covariates(designs, data, estimates.sample.locate(data))
    settings = at_settings(call["at"], overall)
    labels = patterns.setting_labels(settings, overall)
    replication = shared.replication_of(session, call, len(chosen)) if call["ci"] else None

    by_event: list[list[CurveSet]] = []
    blocks: list[Block | None] = []
    for place, k in enumerate(chosen):
        covariates, profiles = _profiles(session, call, k, settings, overall)
        repeats = replication and replace(replication, place=place)
        by_event.append(sets := curve_sets(estimates, data, k, profiles, request, repeats))
        blocks.append(patterns.values_table(profiles, covariates, event_title(sets[0].event)))
        if replication:
            blocks.append(shared.lost_refits(replication, sets[0].refits, sets[0].event))
    sets = [one for own in by_event for one in own]
    _check_suits_the_curves(call, sets[0])

    held = patterns.held_note(settings, overall, call["atframe"] or "", call["attmeans"])
    shaded = f" Shaded: {replication.level:g}% pointwise confidence limits." if replication else ""
    time = model_time_title(estimates, data)
    panels = [[timed_panel(panel, time) for panel in own] for own in panels_of(by_event, labels, request)]
    pale = tails.tail_legend(panel for own in panels for panel in own)
    note = " ".join([held + shaded, *pale, *_extrapolation(estimates, request)]).strip()
    template = Figure(TITLES[request.function], (), note=note)
    figures = shared.figures_of(template, panels, call)
    if pale:
        named = [event_title(one.event, one.stratum) for one in sets]
        blocks += map(Note, tails.tail_footnotes(named, [one.tail for one in sets]))
    how = _how(sets, call, replication)
    if call["outfile"]:
        blocks.append(shared.save_plotted(as_dataset(sets, labels, request.function), call["outfile"]))
    methods = Methods(f"The {template.title.lower()} was estimated from the fitted model. {how}".strip())
    return Result(
        *figures, Note(how) if how else None, *blocks, methods, returned=_stored(sets[0], replication)
    )


def _request(session: Session, call: Call) -> Request:
    span = call["range"]
    if span and span[0] >= span[1]:
        raise UserError("In range(): the first time must be below the second.", field="range")
    if call["alpha1"] and not likelihood_key(session.estimates).frailties:
        raise UserError("alpha1 is for a model with a shared frailty.", field="alpha1")
    return Request(call["function"], span, call["kernel"], call["width"], not call["noboundary"], call["ci"])


def _profiles(
    session: Session, call: Call, k: int, settings: Sequence[Setting], overall: Covariates
) -> tuple[Covariates, list[patterns.Profile]]:
    estimates, data, model = session.estimates, session.data, require(session.estimates, SurvivalCurves)
    outcome = model.outcomes()[k]
    for name in ("attmeans", "atframe"):
        if call[name] and not outcome.time_variable:
            raise UserError(
                f"{name} is for a model fitted to several rows a subject, whose covariates can change. "
                "Use at() here.",
                field=name,
            )
    rows, weights = model.covariate_rows(estimates, data, k)
    whole = None if len(rows) == len(overall.rows) else overall
    covariates = Covariates(outcome.designs, data, rows, weights, whole)
    path = None
    if name := call["atframe"]:
        with blaming("atframe", "atframe()"):
            _check_frame(session, name, settings, overall)
            path = patterns.path_from(session.state.frames[name], name, outcome)
    means = require(estimates, TimeSpecificMeans).time_means(estimates, data, k) if call["attmeans"] else None
    return covariates, [patterns.profile_of(setting, covariates, path, means) for setting in settings]


def _extrapolation(estimates: Estimates, request: Request) -> list[str]:
    model = estimates.model
    if not (request.span and isinstance(model, ParametricModel)):
        return []
    goes_on = model.extended_to(request.span[1]).last_time > model.last_time
    return [f"Follow-up ends at {model.last_time:.3g}; the rest is extrapolated."] if goes_on else []


def _check_frame(session: Session, name: str, settings: Sequence[Setting], overall: Covariates) -> None:
    frames = session.state.frames
    if name not in frames:
        raise UserError(f"There is no frame {name}.{suggest(name, frames)}", Code.NOT_FOUND)
    held = [variable for variable in overall.names if variable in frames[name]]
    if not held:
        raise UserError(f"The frame {name} holds none of the model's covariates.", Code.NOT_FOUND)
    if twice := [variable for variable in held if any(variable in s.choices for s in settings)]:
        raise UserError(f"{listed(twice)} cannot be set both by the frame {name} and by at().")


def _check_suits_the_curves(call: Call, first: CurveSet) -> None:
    if not first.reader.is_step and not first.reader.smoother:
        for name in ("kernel", "width", "noboundary", "reps", "seed"):
            if call.given(name):
                why = "its band needs no bootstrap" if name in ("reps", "seed") else "its hazard is exact"
                raise UserError(f"The option {name} does not apply to this model: {why}.", field=name)


def _how(sets: Sequence[CurveSet], call: Call, replication: Replication | None) -> str:
    sentences = []
    if widths := [f"{one.reader.smoother.width:.4g}" for one in sets if one.reader.smoother]:
        shown = listed(list(dict.fromkeys(widths)))
        sentences.append(f"The hazard was smoothed with the {call['kernel']} kernel, of width {shown}.")
    if replication:
        source = (
            f"are percentiles of {replication.count:,} bootstrap samples of {sets[0].resampled} "
            f"(seed {replication.seed})"
        )
        scale = "hazard" if call["function"] == "hazard" else "cumulative hazard"
        source = source if sets[0].refits else f"come from the delta method on the log {scale} scale"
        sentences.append(f"The {replication.level:g}% pointwise confidence limits {source}.")
    return " ".join(sentences)


def _stored(first: CurveSet, replication: Replication | None) -> dict[str, float]:
    stored = {"width": first.reader.smoother.width} if first.reader.smoother else {}
    return stored | ({"reps": first.refits, "seed": replication.seed} if replication and first.refits else {})
