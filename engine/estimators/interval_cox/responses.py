"""The predictions of stintcox and stmgintcox that margins can average."""

from collections.abc import Sequence

from engine.data.dataset import Dataset
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.prediction import design_of_equation
from engine.inference.estimates import Estimates
from engine.inference.outcomes import outcome_named
from engine.language.binding import Arguments
from engine.postestimation.margins.linear_index import (
    LABELS,
    RELATIVE,
    LinearIndex,
    cox_responses,
    linear_response,
)
from engine.postestimation.margins.response import Response


def interval_responses(
    estimates: Estimates,
    events: Sequence[EventFit],
    data: Dataset,
    options: Arguments,
    times: Sequence[float],
) -> list[Response]:
    if options.get("equation"):
        return [_of_equation(estimates, options)]
    outcomes, typed = estimates.model.outcomes(), options.get("event")
    found = []
    for place in [outcome_named(outcomes, typed[0])] if typed else range(len(events)):
        function, own_time = events[place].design.time_function, outcomes[place].time_variable
        found += cox_responses(
            estimates, data, options, times, time_function=function, own_time=own_time, place=place
        )
    return found


def _of_equation(estimates: Estimates, options: Arguments) -> Response:
    equation, statistic = estimates.equation_named(options["equation"]), options["statistic"]
    place, design = design_of_equation(estimates, equation)
    index = LinearIndex([design], exponentiated=statistic == "hr")
    return linear_response(
        f"{LABELS[statistic]}, equation {equation}", index, outcome=place, remarks=[RELATIVE]
    )
