"""The linear prediction and its exponential, as responses for margins to average."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import checkpoint
from engine.covariates.time_function import TimeFunction
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.inference.estimates import Estimates
from engine.language.binding import Arguments
from engine.language.design import Design
from engine.postestimation.margins.response import OWN_TIME, Population, Response

LABELS = {"hr": "Hazard ratio", "xb": "Linear prediction"}
RELATIVE = "Cox predictions are relative to a subject whose covariates are all zero or at their reference."


@dataclass(frozen=True, eq=False)
class LinearIndex:
    """The sum of these designs' terms, or its exponential. A constant counts only if a design holds it."""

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
        gradient[estimates.positions_in(*self.designs)] = population.mean(slopes)
        return float(population.mean(values)), gradient

    def _evaluated(self, estimates: Estimates, population: Population) -> tuple[Floats, Floats]:
        matrices = [population.matrix(design) for design in self.designs]
        with np.errstate(all="ignore"):
            if self.multiplier is not None:
                matrices[-1] *= self.multiplier[population.rows, None]
            matrix = np.hstack(matrices) if len(matrices) > 1 else matrices[0]
            index = matrix @ estimates.b[estimates.positions_in(*self.designs)]
            index += 0 if self.offset is None else self.offset[population.rows]
            return np.exp(index) if self.exponentiated else index, matrix


def linear_response(
    label: str,
    index: LinearIndex,
    *,
    outcome: int = 0,
    time: float | None = None,
    remarks: Sequence[str] = (),
) -> Response:
    return Response(
        label,
        outcome,
        index.designs,
        values=index.values,
        mean_and_gradient=index.mean_and_gradient,
        is_linear=not index.exponentiated,
        time=time,
        remarks=tuple(remarks),
    )


def equation_response(statistic: str, outcome: int, design: Design) -> Response:
    """hr or xb of one equation of a Cox model, without the others."""
    label = f"{LABELS[statistic]}, equation {design.coefficients[0].equation}"
    index = LinearIndex([design], exponentiated=statistic == "hr")
    return linear_response(label, index, outcome=outcome, remarks=[RELATIVE])


def cox_responses(
    estimates: Estimates,
    data: Dataset,
    options: Arguments,
    times: Sequence[float],
    *,
    time_function: TimeFunction,
    own_time: str,
    place: int = 0,
) -> list[Response]:
    """hr or xb of one outcome of a Cox model. `own_time` is the variable with each row's time, if any."""
    outcome, statistic = estimates.model.outcomes()[place], options["statistic"]
    label = ", ".join(filter(None, [LABELS[statistic], outcome.label]))
    offset = data.numbers(outcome.offset) if outcome.offset and not options.get("nooffset") else None

    def response(multiplier: Floats | None = None, time: float | None = None, *remarks: str) -> Response:
        index = LinearIndex(outcome.designs, statistic == "hr", multiplier, offset)
        return linear_response(label, index, outcome=place, time=time, remarks=(RELATIVE, *remarks))

    if not any(design.free for design in outcome.timed_designs):
        return [response()]
    if times:
        time_function.check_finite(np.array(times))
        return [response(np.broadcast_to(time_function(np.array([time])), len(data)), time) for time in times]
    if not own_time:
        raise UserError(
            "After tvc() the prediction changes with time. Say when, as in time(5).", field="time"
        )
    return [response(time_function(data.numbers(own_time)), None, OWN_TIME)]
