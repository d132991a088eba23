"""Fitting a model again, from the request that it kept."""

import numpy as np

from engine.base.arrays import Mask
from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimation.estimator import Estimator
from engine.estimation.fitting import fit_problem
from engine.estimation.iteration_log import FitLog
from engine.estimation.runner import Runner
from engine.inference.estimates import Estimates
from engine.inference.request import Request
from engine.runtime.registry import all_commands


def all_runners() -> dict[str, Runner]:
    """By the name of each model command."""
    return {each.spec.name: each.run for each in all_commands() if isinstance(each.run, Runner)}


def request_of(estimates: Estimates) -> Request:
    request = estimates.request or _estimator_of(estimates).upgraded(estimates).request
    assert request is not None
    return request


def refit(
    estimates: Estimates, data: Dataset, request: Request, monitor: Monitor, chosen: Mask | None = None
) -> Estimates:
    """The request, fitted to the rows of `estimates`, or to those of them that are chosen.

    It is an error if the values that the first fit read have changed.
    """
    estimator, rows = _estimator_of(estimates), np.zeros(len(data), bool)
    rows[estimates.sample.locate(data)] = True
    problem = estimator.prepare(data, rows if chosen is None else rows & chosen, request, monitor)
    return fit_problem(estimator, estimates.command, problem, FitLog(monitor))[0]


def _estimator_of(estimates: Estimates) -> Estimator:
    if runner := all_runners().get(estimates.command):
        return runner.estimator
    raise UserError(f"The results of {estimates.command} cannot be fitted again.", Code.WRONG_MODEL)
