import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import PREDICTIONS
from engine.curves.drawing import TIME_AXIS
from engine.curves.time_axis import model_time_title, timed
from engine.estimation.display_options import LEVEL, level_of
from engine.estimators.flexible.commands._options import EXAMPLE_DATA
from engine.estimators.flexible.model import FlexibleModel, form_of
from engine.estimators.flexible.prediction import coefficients_of, time_varying_coefficient
from engine.estimators.flexible.report import SCALES
from engine.estimators.flexible.subjects import Subjects
from engine.inference.estimates import Estimates
from engine.inference.wald import critical_values, degrees_for
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.design import Coefficient, Part
from engine.language.fields import Flag
from engine.language.model_fields import ModelVariable
from engine.language.spec import Command
from engine.output.figure import Axis, Figure, Panel, ReferenceLine, Series
from engine.output.result import Result
from engine.postestimation.at_values import Covariates, Setting
from engine.postestimation.delta import jacobian, row_errors
from engine.session import Session

WIDEST_RATIO = 100.0

SPEC = Command(
    "estat tvcplot",
    title="Effect of a covariate over time",
    summary="Plots a covariate's hazard ratio against time, with a confidence band.",
    menu=PREDICTIONS,
    order=11,
    after=("stpm",),
    arguments=[ModelVariable("variable", "Covariate", required=True)],
    options=[
        Flag("coefficient", "Plot the coefficient on the model's own scale instead"),
        LEVEL,
        *GRAPH_OPTIONS,
    ],
    help="""
Each level is compared with the reference level, and a measurement at one unit above its mean with the mean.
Other covariates are at their means. The ratio changes with time if the covariate is in `stratify()`, and
always on the odds and probit scales. The plot runs from the first event to the last. Wide bands at the ends
show how little the data say there.
""",
    examples=[
        *EXAMPLE_DATA,
        "stpm i.hormon nodes, scale(hazard) df(3) stratify(i.hormon)",
        "estat tvcplot hormon",
    ],
)


def run(session: Session, call: Call) -> Result:
    estimates, data, level = session.estimates, session.data, level_of(call, session)
    form, model, as_ratio = form_of(estimates), estimates.model, not call["coefficient"]
    assert isinstance(model, FlexibleModel)
    with blaming("variable"):
        coefficients = coefficients_of(form, call["variable"])
    covariates = Covariates(model.outcomes()[0].designs, data, *model.covariate_rows(estimates, data))
    means = Setting({}).part_values(covariates, otherwise="mean")
    first, last = np.exp(_subjects(estimates, means, 1).curves.spline.knots[[0, -1]])
    times = model.plotted_times()
    times = np.r_[first, times[(times > first) & (times < last)], last]
    series = []
    for group, coefficient in enumerate(coefficients):

        def effect(varied: Estimates, coefficient: Coefficient = coefficient) -> Floats:
            if as_ratio:
                return _log_hazard_ratio(varied, coefficient.parts[0], means, times)
            return time_varying_coefficient(_subjects(varied, means, 1), coefficient, times)

        gradient = jacobian(effect, estimates, session.monitor)
        margin = critical_values(level, degrees_for(estimates, gradient)) * row_errors(estimates, gradient)
        centre = np.where(np.isnan(margin), np.nan, effect(estimates))
        with np.errstate(over="ignore"):
            y, low, high = (np.exp(v) if as_ratio else v for v in (centre, centre - margin, centre + margin))
        label = coefficient.level_label if len(coefficients) > 1 else ""
        series += [
            Series("band", times, y, group=group, low=low, high=high),
            Series("line", times, y, label, group),
        ]
    y_axis = _ratio_axis(series) if as_ratio else Axis(f"Difference in {SCALES[form.scale]}")
    panel = Panel(
        tuple(series), TIME_AXIS, y_axis, references=(ReferenceLine("horizontal", float(as_ratio)),)
    )
    base = factor.base if (factor := covariates.factor(call["variable"])) else None
    against = "For one unit" if base is None else f"Against {covariates.shown(call['variable'], base)}"
    note = f"{against}. Shaded: {level:g}% pointwise confidence limits."
    figure = Figure(f"Effect of {data[call['variable']].caption} over time", (panel,), note=note)
    return Result(styled(timed(figure, model_time_title(session.estimates, data)), call))


def _ratio_axis(series: list[Series]) -> Axis:
    """A log axis, cut short where the vast band of a group with no events yet would flatten the rest."""
    limits = np.concatenate([end for one in series for end in (one.low, one.high) if end is not None])
    limits = limits[np.isfinite(limits)]
    low, high = limits.min(initial=1), limits.max(initial=1)
    shown = float(max(low, 1 / WIDEST_RATIO)), float(min(high, WIDEST_RATIO))
    middle = float(np.median(limits)) if len(limits) else 1.0
    cut = shown != (low, high) and shown[0] < middle < shown[1]
    return Axis("Hazard ratio", shown if cut else None, log=True)


def _subjects(estimates: Estimates, values: dict[Part, float], count: int) -> Subjects:
    form = form_of(estimates)
    return Subjects(form, estimates.free_b, form.imagined(values.__getitem__, count))


def _log_hazard_ratio(estimates: Estimates, part: Part, means: dict[Part, float], times: Floats) -> Floats:
    reference = dict(means)
    if part.level is not None:
        reference |= {other: 0.0 for other in means if other.variable == part.variable}
        # Interactions may have a column for the reference level too.
        factors = {**form_of(estimates).varying.factors, **form_of(estimates).main.factors}
        base = Part(part.variable, factors[part.variable].base)
        changed, reference = reference | {part: 1.0}, reference | {base: 1.0}
    else:
        changed = reference | {part: means[part] + 1}
    above, below = (_subjects(estimates, values, len(times)).hazard(times) for values in (changed, reference))
    with np.errstate(all="ignore"):
        return np.log(above) - np.log(below)
