"""The statistics of predict after streg and stintreg."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed
from engine.estimators.parametric import solver
from engine.estimators.parametric.form import NAMES, Form, without_constant
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Prediction
from engine.inference.residuals import deviance_residuals, martingale_residuals
from engine.language.binding import Arguments
from engine.numerics.wide import summed
from engine.postestimation.delta import row_errors

STATISTICS = {
    "median": "Median time to the event",
    "mean": "Mean time to the event",
    "survival": "Survival",
    "failure": "Risk of the event",
    "hazard": "Hazard",
    "rmst": "Restricted mean survival time",
    "hr": "Hazard ratio",
    "xb": "Linear prediction",
    "stdp": "Standard error of the linear prediction",
    "csurv": "Survival since the subject's entry",
    "csnell": "Cox–Snell residual",
    "mgale": "Martingale-like residual",
    "deviance": "Deviance residual",
    "scores": "Score of each equation",
}
OF_TIME = ("survival", "failure", "hazard", "rmst")
FROM_COEFFICIENTS = ("median", "mean", "hr", "xb", "csurv", *OF_TIME)
BY_SUBJECT = ("csnell", "mgale", "deviance")
RMST_NODES = 48  # In each of two pieces.


def observed_curves(
    form: Form, estimates: Estimates, data: Dataset, rows: Ints, *, offset: bool = True
) -> solver.Curves:
    shift = data.numbers(form.offset)[rows] if form.offset and offset else 0.0
    return form.curves(estimates.b[estimates.free()], lambda design: design_matrix(design, data, rows), shift)


def predictions(
    form: Form, estimates: Estimates, data: Dataset, options: Arguments
) -> tuple[Prediction, ...]:
    statistic, label = options["statistic"], label_of(form, options)
    if statistic in (*BY_SUBJECT, "scores"):
        return _in_sample(form, estimates, data, options)
    every_row, use_offset = np.arange(len(data)), not options["nooffset"]
    if statistic in ("xb", "hr", "stdp"):
        design = without_constant(form.designs[0]) if statistic == "hr" else form.designs[0]
        matrix, own = design_matrix(design, data), estimates.free()[: len(design.free)]
        if statistic == "stdp":
            return (Prediction(row_errors(estimates.subset(own), matrix), label),)
        index = matrix @ estimates.b[own] + (data.numbers(form.offset) if form.offset and use_offset else 0.0)
        with np.errstate(over="ignore"):
            return (Prediction(np.exp(index) if statistic == "hr" else index, label),)
    curves = observed_curves(form, estimates, data, every_row, offset=use_offset)
    if statistic in ("median", "mean"):
        return (Prediction(typical_time(curves, options), label),)
    if options["attime"] is not None:
        return (
            Prediction(at_time(curves, statistic, options["attime"]), f"{label} at {options['attime']:g}"),
        )
    if statistic == "rmst":
        raise UserError("Say up to when, as in attime(5).", field="attime")
    spans = form.timing.spans(data)
    if form.timing.interval:
        if len(options["newvars"].names) == 1:
            message = "Say at what time, as in attime(5). For the two ends of each interval, give two names."
            raise UserError(message, field="attime")
        upper = np.where(np.isnan(spans.left), np.nan, spans.right)
        ends = {"lower": spans.left, "upper": upper}
        return tuple(
            Prediction(at_time(curves, statistic, t, spans.entry), f"{label} at the interval's {end} end")
            for end, t in ends.items()
        )
    if statistic == "csurv":
        return (Prediction(_survival_over_records(form, data, curves), label),)
    return (Prediction(at_time(curves, statistic, spans.times, spans.entry), label),)


def label_of(form: Form, options: Arguments) -> str:
    """The statistic's name, or an error if this model has none."""
    statistic, name = options["statistic"], NAMES[form.distribution]
    if statistic == "hr" and form.metric == "time":
        advice = "Fit it without the option time." if len(form.family.metrics) > 1 else "Use hazard."
        raise UserError(f"This {name} model is of time, and has no hazard ratio. {advice}", Code.WRONG_MODEL)
    if statistic == "mean" and form.distribution == "gompertz":
        raise UserError(
            "The Gompertz model has no formula for a mean. Use the median, or rmst.", Code.WRONG_MODEL
        )
    if statistic == "hr" and form.shape_variables:
        return f"Hazard ratio, leaving out the effect of {listed(form.shape_variables)} on the shape"
    label = (
        STATISTICS[statistic]
        if options["centile"] is None
        else f"Centile {options['centile']:g} of the time to the event"
    )
    return label.replace("time", "log time") if options["scale"] == "lntime" else label


def typical_time(curves: solver.Curves, options: Arguments) -> Floats:
    """The mean, the median or another centile. It is missing where the curve never falls so far."""
    is_log = options["scale"] == "lntime"
    if options["statistic"] == "mean":
        return curves.mean_log_time() if is_log else curves.mean_time()
    times = curves.quantile((options["centile"] or 50) / 100)
    with np.errstate(divide="ignore"):
        return np.log(times) if is_log else times


def at_time(
    curves: solver.Curves, statistic: str, times: Floats | float, entry: Floats | None = None
) -> Floats:
    """One of OF_TIME. Survival and risk are for a subject who is free of the event at `entry`."""
    if statistic == "hazard":
        return curves.hazard(times)
    if statistic == "rmst":
        return _restricted_mean(curves, times)
    cumulative = curves.cumulative_hazard(times) - (0.0 if entry is None else curves.cumulative_hazard(entry))
    return np.exp(-cumulative) if statistic == "survival" else -np.expm1(-cumulative)


def _restricted_mean(curves: solver.Curves, horizon: Floats | float) -> Floats:
    """The area under each curve, by Gauss-Legendre integrals.

    Up to the median they are over the cube root of time, which smooths a hazard that is infinite at zero.
    After it they are over log time, which follows a long tail.
    """
    nodes, weights = np.polynomial.legendre.leggauss(RMST_NODES)
    middle, end = (np.minimum(horizon, curves.quantile(share)) for share in (0.5, 1 - 1e-15))
    log_ratio = np.log(np.divide(end, middle, out=np.ones_like(end), where=middle > 0))
    area = np.zeros_like(end)
    for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        early, late = middle * node**3, middle * np.exp(node * log_ratio)
        area += weight * np.exp(-curves.cumulative_hazard(early)) * 3 * middle * node**2
        area += weight * np.exp(-curves.cumulative_hazard(late)) * late * log_ratio
    return area


def _survival_over_records(form: Form, data: Dataset, curves: solver.Curves) -> Floats:
    """The product of each record's survival and that of its subject's earlier records."""
    spans, values = form.timing.spans(data), np.full(len(data), np.nan)
    own = curves.cumulative_hazard(spans.times) - curves.cumulative_hazard(spans.entry)
    if not (known := np.isfinite(own)).any():
        return values
    records = form.timing.records(data, np.flatnonzero(known))
    order = records.in_order
    totals = np.cumsum(own[records.rows[order]])
    before = np.r_[0.0, totals[np.cumsum(np.bincount(records.subjects))[:-1] - 1]]
    values[records.rows[order]] = np.exp(before[records.subjects[order]] - totals)
    return values


def _in_sample(form: Form, estimates: Estimates, data: Dataset, options: Arguments) -> tuple[Prediction, ...]:
    statistic, rows = options["statistic"], estimates.sample.locate(data)

    def placed(values: Floats, label: str, where: Ints = rows) -> Prediction:
        column = np.full(len(data), np.nan)
        column[where] = values
        return Prediction(column, label)

    if statistic == "scores":
        scores = solver.scores(form.problem(data, rows), estimates.b[estimates.free()])
        names = ("the main equation", *form.family.ancillary)
        return tuple(placed(own, f"Score of {name}") for own, name in zip(scores.T, names, strict=True))
    curves = observed_curves(form, estimates, data, rows, offset=not options["nooffset"])
    spans, label = form.timing.spans(data, rows), STATISTICS[statistic]
    at_entry = curves.cumulative_hazard(spans.entry)
    lower = curves.cumulative_hazard(spans.left) - at_entry
    if form.timing.interval:
        upper = np.where(spans.events, curves.cumulative_hazard(spans.right) - at_entry, np.inf)
        if statistic == "mgale":
            return (placed(martingale_residuals(lower, upper), label),)
        return placed(lower, f"{label}, lower end"), placed(upper, f"{label}, upper end")
    failures, expected, where = spans.events.astype(np.float64), lower, rows
    if form.timing.id and not options["partial"]:
        records = form.timing.records(data, rows)
        failures, expected = summed(np.column_stack([failures, expected]), records.subjects).T
        where = rows[records.last_records]
    if statistic == "deviance":
        return (placed(deviance_residuals(failures, expected), label, where),)
    return (placed(expected if statistic == "csnell" else failures - expected, label, where),)
