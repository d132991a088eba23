"""Each model's predictions as functions of covariates and coefficients, for margins to average."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import checkpoint
from engine.covariates.time_function import TimeFunction
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.cox.model import CoxModel
from engine.estimators.flexible.model import FlexibleModel
from engine.estimators.flexible.responses import OWN_TIME, flexible_responses
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.prediction import STATISTICS
from engine.inference.estimates import Estimates
from engine.inference.outcomes import outcome_named
from engine.language.binding import Arguments
from engine.language.design import Design
from engine.postestimation.margins.response import Population, Response

RELATIVE = "Cox predictions are relative to a subject whose covariates are all zero or at their reference."


@dataclass(frozen=True, eq=False)
class CoxIndex:
    """The linear prediction of a Cox model, or its exponential."""

    designs: Sequence[Design]
    exponentiated: bool
    multiplier: Floats | None = None  # Of the last design, for each row of the data.
    offset: Floats | None = None

    def values(self, estimates: Estimates, population: Population) -> Floats:
        return self._evaluated(estimates, population)[0]

    def mean_and_gradient(self, estimates: Estimates, population: Population) -> tuple[float, Floats]:
        values, matrix = self._evaluated(estimates, population)
        checkpoint()
        gradient = np.zeros(len(estimates.b))
        with np.errstate(all="ignore"):
            slopes = matrix * values[:, None] if self.exponentiated else matrix
        gradient[self._positions(estimates)] = population.mean(slopes)
        return float(population.mean(values)), gradient

    def _positions(self, estimates: Estimates) -> list[int]:
        names = estimates.names
        return [names.index(c.full_name) for design in self.designs for c in design.free]

    def _evaluated(self, estimates: Estimates, population: Population) -> tuple[Floats, Floats]:
        matrices = [population.matrix(design) for design in self.designs]
        with np.errstate(all="ignore"):
            if self.multiplier is not None:
                matrices[-1] *= self.multiplier[population.rows, None]
            matrix = np.hstack(matrices) if len(matrices) > 1 else matrices[0]
            index = matrix @ estimates.b[self._positions(estimates)]
            index += 0 if self.offset is None else self.offset[population.rows]
            return np.exp(index) if self.exponentiated else index, matrix


def responses_of(
    estimates: Estimates, data: Dataset, options: Arguments, times: Sequence[float]
) -> list[Response]:
    """For `predict, options`: one for each event and, if it changes with time, for each time."""
    model, found = estimates.model, []
    if isinstance(model, FlexibleModel):
        return flexible_responses(model.form, data, options, times)
    if isinstance(model, CoxModel):
        terms = model.terms
        offset = data.numbers(terms.offset) if terms.offset and not options.get("nooffset") else None
        return _cox(estimates, data, options, 0, (terms.time_function, "_t", times), offset)
    if not isinstance(model, IntervalModel):
        raise UserError(f"margins cannot be used after {estimates.command}.", Code.WRONG_MODEL)
    if options.get("equation"):
        return [_of_equation(estimates, options)]
    typed = options.get("event")
    for place in [outcome_named(model.outcomes(), typed[0])] if typed else range(len(model.events)):
        clock = (model.events[place].design.time_function, model.layout.time, times)
        found += _cox(estimates, data, options, place, clock)
    return found


def _cox(
    estimates: Estimates,
    data: Dataset,
    options: Arguments,
    place: int,
    clock: tuple[TimeFunction, str, Sequence[float]],
    offset: Floats | None = None,
) -> list[Response]:
    """`clock` is the function in texp(), the variable with each row's own time, and the times asked for."""
    outcome, is_ratio = estimates.model.outcomes()[place], options["statistic"] == "hr"
    label = ", ".join(filter(None, [STATISTICS[options["statistic"]], outcome.label]))
    function, own_time, times = clock

    def response(multiplier: Floats | None = None, time: float | None = None, *remarks: str) -> Response:
        index = CoxIndex(outcome.designs, is_ratio, multiplier, offset)
        return _response(label, place, index, time, remarks)

    if not any(design.free for design in outcome.designs[1:]):
        return [response()]
    if times:
        function.check_finite(np.array(times))
        return [response(np.broadcast_to(function(np.array([time])), len(data)), time) for time in times]
    if not own_time:
        raise UserError(
            "After tvc() the prediction changes with time. Say when, as in time(5).", field="time"
        )
    return [response(function(data.numbers(own_time)), None, OWN_TIME)]


def _of_equation(estimates: Estimates, options: Arguments) -> Response:
    equation = estimates.equation_named(options["equation"])
    place, design = next(
        (place, design)
        for place, outcome in enumerate(estimates.model.outcomes())
        for design in outcome.designs
        if design.coefficients and design.coefficients[0].equation == equation
    )
    label = f"{STATISTICS[options['statistic']]}, equation {equation}"
    return _response(label, place, CoxIndex([design], options["statistic"] == "hr"), None, ())


def _response(
    label: str, place: int, index: CoxIndex, time: float | None, remarks: Sequence[str]
) -> Response:
    functions = index.values, index.mean_and_gradient
    return Response(
        label, place, index.designs, *functions, not index.exponentiated, time, (RELATIVE, *remarks)
    )
