"""The predictions of stpm that margins can average."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimators.flexible import prediction
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.prediction import STATISTICS
from engine.estimators.flexible.subjects import Subjects
from engine.inference.estimates import Estimates
from engine.language.binding import Arguments
from engine.postestimation.margins.response import MEAN_OF_CENTILES, OWN_TIME, Population, Response

WITHOUT_TIME = "xb leaves out the stratify() terms, whose effects change with time."
_NOT_HERE = {
    "at": "Set covariates with the at() of margins itself.",
    "zero": "Use at((zero) _all) in margins itself.",
    "tvc": "Use dydx() with predict(spline).",
    "store": "The margins are in r(b).",
}


def flexible_responses(
    form: Form, data: Dataset, options: Arguments, times: Sequence[float]
) -> list[Response]:
    if refused := [option for option in _NOT_HERE if options[option]]:
        raise UserError(f"{refused[0]} cannot be used in this predict(). {_NOT_HERE[refused[0]]}")
    name = "centile" if options["centile"] else options["statistic"]
    if times and options["time"]:
        raise UserError("The time is given both inside predict() and outside it.")
    if not times or name in ("xb", "centile"):
        return [_response(name, form, data, options)]
    timed = (replace(options, values={**options.values, "time": repr(time)}) for time in times)
    return [_response(name, form, data, one) for one in timed]


def _response(name: str, form: Form, data: Dataset, options: Arguments) -> Response:
    prediction.check_options(name, form, options)
    offset = data.numbers(form.offset) if form.offset and not options["nooffset"] else None

    def subjects(estimates: Estimates, population: Population) -> Subjects:
        rows = population.rows
        profiles = form.imagined(population.value_of, len(rows), 0.0 if offset is None else offset[rows])
        if options["noconstant"] and form.constant:
            profiles.x[:, -1] = 0
        given = tuple(data.numbers(variable)[rows] for variable in form.given_spline)
        return Subjects(form, estimates.free_b, profiles, given)

    def response(label: str, statistic: Callable[[Subjects, Ints], Floats]) -> Response:
        designs = (form.main,) if name == "xb" else (form.main, form.varying)
        return Response(label, 0, designs, lambda varied, who: statistic(subjects(varied, who), who.rows))

    if name == "xb":
        remarks = (WITHOUT_TIME,) if form.varying.free else ()
        return replace(response(STATISTICS[name], lambda s, _: s.index()), is_linear=True, remarks=remarks)
    if name == "centile":
        targets = prediction.centile_targets(options["centile"], data)
        own = response(
            f"Centile {options['centile']} of survival time", lambda s, rows: _time_of(s, targets[rows])
        )
        return replace(own, remarks=(MEAN_OF_CENTILES,))
    if name == "rmst":
        horizon = prediction.horizon_of(options, data)
        means = response(STATISTICS[name], lambda s, _: s.restricted_means(horizon)[0])
        return replace(means, mean_and_gradient=partial(_restricted_mean, subjects, horizon), time=horizon)
    times = prediction.chosen_times(form, data, options)
    curve = response(STATISTICS[name], lambda s, rows: prediction.at_times(name, times[rows])(s))
    if not options["time"]:
        return replace(curve, remarks=(OWN_TIME,))
    if (times == times[0]).all():
        return replace(curve, time=float(times[0]))
    return replace(curve, label=f"{curve.label} at {options['time']}")


def _time_of(subjects: Subjects, log_cumulative: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(subjects.curves.log_time_of(subjects.scale.inverse(log_cumulative)))


def _restricted_mean(
    subjects: Callable[[Estimates, Population], Subjects],
    horizon: float,
    estimates: Estimates,
    population: Population,
) -> tuple[float, Floats]:
    means, slopes = subjects(estimates, population).restricted_means(horizon)
    gradient = np.zeros(len(estimates.b))
    gradient[estimates.free()] = population.mean(slopes)
    return float(population.mean(means)), gradient
