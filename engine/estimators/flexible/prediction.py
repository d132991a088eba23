"""The statistics of predict after stpm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed, name_rows
from engine.estimators.flexible.at_option import covariate_values, number_or_variable
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.solver.scales import Scale, log_failure
from engine.estimators.flexible.subjects import Subjects
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Prediction
from engine.inference.residuals import martingale_residuals
from engine.language.binding import Arguments, blaming
from engine.language.design import Coefficient
from engine.postestimation.delta import jacobian, row_errors
from engine.times.timing import Spans

STATISTICS = {
    "xb": "Linear prediction",
    "survival": "Survivor function",
    "failure": "Failure function",
    "hazard": "Hazard function",
    "density": "Density function",
    "rmst": "Restricted mean survival time",
    "cumhazard": "Log cumulative hazard",
    "cumodds": "Log cumulative odds",
    "normal": "Normal deviate",
    "spline": "Fitted spline function",
    "dzdy": "Slope of the spline in log time",
    "martingale": "Martingale-like residual",
    "deviance": "Deviance-like residual",
}
RESIDUALS = ("martingale", "deviance")
WITHOUT_ERRORS = ("survival", "failure", "density", *RESIDUALS)
_SCALE_OF = {"cumhazard": "hazard", "cumodds": "odds", "normal": "normal"}

Statistic = Callable[[Subjects], Floats]


def predict_statistic(estimates: Estimates, form: Form, data: Dataset, options: Arguments) -> Prediction:
    name = next((name for name in ("centile", "tvc") if options[name]), options["statistic"])
    check_options(name, form, options)
    subjects = _subjects(estimates, form, data, options)
    if name == "rmst":
        means, free_gradient = subjects.restricted_means(horizon_of(options, data))
        gradient = np.zeros((len(data), len(estimates.b)))
        gradient[:, estimates.free()] = free_gradient
        label = f"{STATISTICS[name]} to {options['time']}"
        return _errors(estimates, gradient, label) if options["stdp"] else Prediction(means, label)
    if name == "centile":
        label = f"Centile {options['centile']} of survival time"
        values, statistic = _centile(subjects, data, options["centile"])
    else:
        statistic, label = _statistic(name, form, data, options)
        values = statistic(subjects)
    if not options["stdp"]:
        return Prediction(values, label)
    gradient = jacobian(lambda varied: statistic(replace(subjects, free_b=varied.free_b)), estimates)
    if name == "hazard":
        gradient = gradient / np.where(values > 0, values, np.nan)[:, None]
    gradient[np.isnan(values)] = np.nan
    return _errors(estimates, gradient, f"Log of {label.lower()}" if name in ("hazard", "centile") else label)


def time_varying_coefficient(subjects: Subjects, coefficient: Coefficient, times: Floats) -> Floats:
    """What one unit of the covariate adds to z at each time."""
    form = subjects.form
    columns = [
        np.array([c.name == coefficient.name for c in design.free], float)
        for design in (form.main, form.varying)
    ]
    shapes, b = form.split(subjects.free_b)
    fixed = np.full(len(times), columns[0] @ b[: len(columns[0])])
    if form.spline is None or not columns[1].any():
        return fixed
    basis = form.spline.basis(np.log(np.where(times > 0, times, np.nan)))
    return fixed + basis @ (shapes[:, :-1] @ columns[1])


def coefficients_of(form: Form, typed: str) -> list[Coefficient]:
    """A coefficient by its name, or all the levels of a categorical covariate."""
    known = {c.name: c for c in form.varying.free + form.main.free}
    found = [
        c
        for c in known.values()
        if typed.removeprefix("i.") in (c.name, *[p.variable for p in c.parts if len(c.parts) == 1])
    ]
    if not found:
        raise UserError(
            f"{typed} is not in the model, which has {listed(list(known)) or 'no covariates'}.",
            Code.NOT_FOUND,
        )
    return found


def _errors(estimates: Estimates, gradient: Floats, label: str) -> Prediction:
    return Prediction(row_errors(estimates, gradient), f"Standard error: {label.lower()}")


def check_options(name: str, form: Form, options: Arguments) -> None:
    if options["stdp"] and name in WITHOUT_ERRORS:
        advice = (
            "" if name in RESIDUALS else " Take limits for cumhazard and transform them, or use predictnl."
        )
        raise UserError(f"stdp is not available for {name}.{advice}", field="stdp")
    unused = {"xb": ["time"], "centile": ["time"], "tvc": ["at", "zero", "noconstant", "nooffset"]}
    for option in unused.get(name, ["time"] if name in RESIDUALS else []):
        if options[option]:
            raise UserError(f"The option {option} does not apply to {name}.", field=option)
    if options["time"] and form.spline is None:
        raise UserError("After spline(), the baseline is known only at each row's own time.", field="time")
    if options["zero"] and (options["at"] or "").startswith("@"):
        raise UserError("The options zero and at(@...) exclude each other.", field="zero")


def _subjects(estimates: Estimates, form: Form, data: Dataset, options: Arguments) -> Subjects:
    offset = data.numbers(form.offset) if form.offset and not options["nooffset"] else 0.0
    with blaming("at", "at()" if options["at"] else ""):
        value_of, shift = covariate_values(form, data, options["at"] or "", zero=options["zero"])
        profiles = form.imagined(value_of, len(data), offset + shift)
    if options["noconstant"] and form.constant:
        profiles.x[:, -1] = 0
    given = tuple(data.numbers(name) for name in form.given_spline)
    return Subjects(form, estimates.free_b, profiles, given)


def chosen_times(form: Form, data: Dataset, options: Arguments) -> Floats:
    if not options["time"]:
        return form.timing.spans(data).times
    with blaming("time", "time()"):
        times = number_or_variable(options["time"], data)
        if (times < 0).any():
            raise UserError(f"the time is negative in {name_rows(times < 0)}.", Code.BAD_DATA)
    return times


def horizon_of(options: Arguments, data: Dataset) -> float:
    if not len(data):
        raise UserError("No rows are left to predict for.", Code.NO_ROWS)
    with blaming("time", "time()"):
        times = np.unique(number_or_variable(options["time"], data)) if options["time"] else np.empty(0)
    if len(times) != 1 or not times[0] > 0:
        raise UserError("rmst needs one positive time up to which to count, as in time(5).", field="time")
    return float(times[0])


def _statistic(name: str, form: Form, data: Dataset, options: Arguments) -> tuple[Statistic, str]:
    if name == "xb":
        return Subjects.index, STATISTICS[name]
    if name in RESIDUALS:
        return lambda subjects: _residuals(subjects, form.timing.spans(data), name), STATISTICS[name]
    times, when = chosen_times(form, data, options), f" at time {options['time']}" if options["time"] else ""
    if name == "tvc":
        with blaming("tvc", "tvc()"):
            first, *others = coefficients_of(form, options["tvc"])
            if others:
                raise UserError(f"name one level: {listed([c.name for c in (first, *others)], 'or')}.")
        label = f"Coefficient of {first.name}{when}"
        return lambda subjects: time_varying_coefficient(subjects, first, times), label
    return at_times(name, times), STATISTICS[name] + when


def at_times(name: str, times: Floats) -> Statistic:
    functions: dict[str, Statistic] = {
        "spline": lambda s: s.z(times)[0],
        "dzdy": lambda s: s.z(times)[1],
        "survival": lambda s: np.exp(-s.cumulative_hazard(times)),
        "failure": lambda s: -np.expm1(-s.cumulative_hazard(times)),
        "hazard": lambda s: s.hazard(times),
        "density": lambda s: np.nan_to_num(s.hazard(times), nan=np.nan) * np.exp(-s.cumulative_hazard(times)),
    }
    return functions.get(name) or (lambda s: Scale(_SCALE_OF[name]).inverse(s.log_cumulative_hazard(times)))


def centile_targets(typed: str, data: Dataset) -> Floats:
    """For each row, the log cumulative hazard at its centile."""
    with blaming("centile", "centile()"):
        percents = number_or_variable(typed, data)
        if (wrong := (percents <= 0) | (percents >= 100)).any():
            where = "" if wrong.all() else f", which it does not in {name_rows(wrong)}"
            raise UserError(f"a centile must lie between 0 and 100{where}.")
    return np.log(-np.log1p(-percents / 100))


def _centile(subjects: Subjects, data: Dataset, typed: str) -> tuple[Floats, Statistic]:
    """The centiles, and a statistic whose derivatives are those of their logarithms."""
    log_cumulative = centile_targets(typed, data)
    log_times = subjects.curves.log_time_of(subjects.scale.inverse(log_cumulative))
    slope = subjects.curves.at(log_times)[1]
    with np.errstate(over="ignore"):
        times = np.exp(log_times)
    return times, lambda s: (s.scale.inverse(log_cumulative) - s.curves.at(log_times)[0]) / slope


def _residuals(subjects: Subjects, spans: Spans, name: str) -> Floats:
    """Martingale or deviance residuals. For an interval they are Farrington's."""
    entry, lower, upper = map(subjects.cumulative_hazard, (spans.entry, spans.left, spans.right))
    lower, upper = lower - entry, upper - entry
    martingale = martingale_residuals(lower, upper)
    if name == "martingale":
        return martingale
    with np.errstate(all="ignore"):
        loss = np.where(
            spans.left == spans.right, -martingale - np.log(lower), lower - log_failure(np.log(upper - lower))
        )
    return np.sign(martingale) * np.sqrt(2 * np.maximum(loss, 0))
