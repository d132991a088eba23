"""The predictions of streg and stintreg that margins can average."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimators.parametric import solver
from engine.estimators.parametric.form import Form, without_constant
from engine.estimators.parametric.prediction import at_time, label_of, typical_time
from engine.inference.estimates import Estimates
from engine.language.binding import Arguments
from engine.postestimation.margins.linear_index import LinearIndex, linear_response
from engine.postestimation.margins.response import MEAN_OF_CENTILES, OWN_TIME, Population, Response

_RELATIVE = "The hazard ratio is relative to a subject whose covariates are all zero or at their reference."


def responses(form: Form, data: Dataset, options: Arguments, times: Sequence[float]) -> list[Response]:
    statistic, label = options["statistic"], label_of(form, options)
    offset = data.numbers(form.offset) if form.offset and not options["nooffset"] else None
    if statistic == "xb":
        return [linear_response(label, LinearIndex(form.designs[:1], False, offset=offset))]
    if statistic == "hr":
        index = LinearIndex([without_constant(form.designs[0])], True, offset=offset)
        return [linear_response(label, index, remarks=[_RELATIVE])]

    def response(of_curves: Callable[[solver.Curves, Ints], Floats]) -> Response:
        def values(estimates: Estimates, population: Population) -> Floats:
            shift = 0.0 if offset is None else offset[population.rows]
            return of_curves(
                form.curves(estimates.b[estimates.free()], population.matrix, shift), population.rows
            )

        return Response(label, 0, form.designs, values)

    def at(time: float) -> Response:
        return replace(response(lambda curves, _: at_time(curves, statistic, time)), time=time)

    if statistic == "mean":
        return [response(lambda curves, _: typical_time(curves, options))]
    if statistic == "median":
        own = response(lambda curves, _: typical_time(curves, options))
        return [replace(own, label=f"{label}, averaged over the subjects", remarks=(MEAN_OF_CENTILES,))]
    if statistic == "csurv":
        raise UserError("csurv joins a subject's records, which margins takes one by one. Use survival.")
    if times and options["attime"] is not None:
        raise UserError("The time is given both inside predict() and outside it.")
    if chosen := times or ([] if options["attime"] is None else [options["attime"]]):
        return [at(time) for time in chosen]
    if form.timing.interval or statistic == "rmst":
        raise UserError("This prediction changes with time. Say when, as in time(5).", field="time")
    spans = form.timing.spans(data)
    own = response(lambda curves, rows: at_time(curves, statistic, spans.times[rows], spans.entry[rows]))
    return [replace(own, remarks=(OWN_TIME,))]
