"""From a Problem to a Fit."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats
from engine.base.monitor import SILENT, Monitor, NotEstimable, stoppable
from engine.estimators.parametric.solver.ancillary import Drift, check_times
from engine.estimators.parametric.solver.distributions import EXTREME_VALUE, LOG_GAMMA, NORMAL
from engine.estimators.parametric.solver.likelihood import Likelihood
from engine.estimators.parametric.solver.problem import Fit, Problem
from engine.estimators.parametric.solver.scaling import Scaling
from engine.numerics.information import inverse_root
from engine.numerics.newton import Maximum, Objective, Settings, maximise
from engine.numerics.runaway import infinite_if_whitened
from engine.numerics.weak_identification import loosely_held

DEFAULTS = Settings()
RUNNING_STEP = 1e-3  # In z. Steps into a doubly exponential tail are short.
MANY_ROWS = 20_000
THINNING = 16
PILOT_INFORMATION = 10.0
FLAT_NULL = 1e-4
SAME_MAXIMUM = 1e-6  # In the log likelihood.
NESTED_IN_GAMMA = ((NORMAL, 0.0), (EXTREME_VALUE, 1.0))  # With their kappas.


@stoppable
def fit(
    problem: Problem, monitor: Monitor = SILENT, *, settings: Settings = DEFAULTS, start: Floats | None = None
) -> Fit:
    """Fit the model without covariates in the main equation, and from there or from `start` the whole."""
    if not problem.failed.any():
        raise NotEstimable("There are no failures among the rows used, so no model can be fitted.")
    check_times(problem)
    search, start = _Search(problem), settings.initial if start is None else start
    likelihood, (guess, null) = search.scaling.likelihood, search.without_effects()
    given = None if start is None else search.scaling.parameters(start)
    best = search.best(likelihood, guess, given, settings, monitor)
    if null and best.converged and search.is_higher(null.at.log_likelihood, best):
        best = search.best(likelihood, guess, null.parameters, settings, monitor)
    null_log_likelihood = null.at.log_likelihood if null and null.converged else math.nan
    found = _summary(search.scaling, best, guess, null_log_likelihood)
    search.drift.check(best, found.infinite, _is_cut_short(best, settings))
    return found


def _is_cut_short(best: Maximum, settings: Settings) -> bool:
    """Whether the search ended only because the user allowed fewer iterations than usual."""
    return not (best.converged or best.stuck) and settings.iterations < DEFAULTS.iterations


class _Search:
    """The searches of one fit, in scaled parameters."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.scaling = problem, Scaling(problem)
        self._guess = self.scaling.first_guess()
        self.drift = Drift(self.scaling, self._guess)
        self._has_many_rows = len(problem.left) > MANY_ROWS

    def without_effects(self) -> tuple[Floats, Maximum | None]:
        """A start without effects in the main equation, and the null model's maximum as full parameters."""
        scaling, unit = self.scaling, self.scaling.units[0]
        guess = [scaling.constant_predictor(e, value) for e, value in enumerate(self._guess)]
        if not self._problem.constant:
            return np.concatenate(guess), None
        start = np.concatenate([[self._guess[0] / unit], *guess[1:]])
        null = self.best(scaling.without_covariates(), start, None, DEFAULTS, SILENT)
        main = scaling.constant_predictor(0, null.parameters[0] * unit)
        null = replace(null, parameters=np.concatenate([main, null.parameters[1:]]))
        # A search would hardly move from where the null model has run off to.
        is_finite = null.converged and self._least_information(null) > FLAT_NULL
        return null.parameters if is_finite else np.concatenate(guess), null

    def is_higher(self, log_likelihood: float, best: Maximum) -> bool:
        return log_likelihood > best.at.log_likelihood + SAME_MAXIMUM * self._problem.typical_weight

    def best(
        self,
        likelihood: Likelihood,
        guess: Floats,
        given: Floats | None,
        settings: Settings,
        monitor: Monitor,
    ) -> Maximum:
        """The highest maximum found. Only the generalised gamma is apt to have several."""
        if likelihood.distribution.standard is not LOG_GAMMA:
            start = self._pilot(likelihood, guess) if given is None else given
            return self._maximise(likelihood, start, settings, monitor)
        starts = [guess, *self._nested_fits(likelihood, guess)]
        values = np.nan_to_num([likelihood.derivatives(s).log_likelihood for s in starts], nan=-np.inf)
        order = [place for place in np.argsort(-values) if np.isfinite(values[place])] or [0]
        start = self._pilot(likelihood, starts[order.pop(0)]) if given is None else given
        best = self._maximise(likelihood, start, settings, monitor)
        if _is_cut_short(best, settings):
            return best
        for place in order:
            # With many rows a second maximum is unlikely, and costly to look for.
            if self._has_many_rows and best.converged and not self.is_higher(values[place], best):
                continue
            if self.is_higher(
                self._maximise(likelihood, starts[place], DEFAULTS, SILENT).at.log_likelihood, best
            ):
                best = self._maximise(likelihood, starts[place], settings, monitor)
        return best

    def _nested_fits(self, likelihood: Likelihood, guess: Floats) -> list[Floats]:
        """The lognormal and Weibull estimates, as parameters of the generalised gamma."""
        pieces = [replace(piece, columns=piece.columns[:2]) for piece in likelihood.pieces]
        found, start = [], guess[: -len(likelihood.pieces[0].columns[2])]
        for standard, kappa in NESTED_IN_GAMMA:
            nested = Likelihood(replace(likelihood.distribution, standard=standard), "time", pieces)
            with suppress(NotEstimable):
                parameters = self.best(nested, start, None, DEFAULTS, SILENT).parameters
                found.append(np.concatenate([parameters, self.scaling.constant_predictor(2, kappa)]))
        return found

    def _pilot(self, likelihood: Likelihood, start: Floats) -> Floats:
        """With many rows, a fit to a few of them saves iterations. It is dropped if they are too few."""
        if not self._has_many_rows:
            return start
        with suppress(NotEstimable):
            pilot = self._maximise(likelihood.thinned(THINNING), start, Settings(iterations=15), SILENT)
            if pilot.converged and self._least_information(pilot) > PILOT_INFORMATION * THINNING:
                return pilot.parameters
        return start

    def _least_information(self, found: Maximum) -> float:
        """The information in the direction that has least, in rows' worth."""
        return (
            float(np.linalg.eigvalsh(found.at.information).min(initial=np.inf)) / self._problem.typical_weight
        )

    def _maximise(
        self, likelihood: Likelihood, start: Floats, settings: Settings, monitor: Monitor
    ) -> Maximum:
        objective = Objective(
            likelihood.derivatives,
            weight=self._problem.typical_weight,
            is_out_of_range=partial(self.drift.is_out_of_range, likelihood),
        )
        return maximise(objective, start, settings, monitor)


@np.errstate(all="ignore")
def _summary(scaling: Scaling, best: Maximum, start: Floats, null_log_likelihood: float) -> Fit:
    problem, weight = scaling.problem, scaling.problem.typical_weight
    coefficients, jacobian = scaling.coefficients(best.parameters)
    sigma = 1.0
    if problem.metric == "time" and problem.distribution.ancillary:
        ancillary = coefficients[problem.places[1]]
        mean = problem.designs[1].mean(axis=0) @ ancillary[:-1] + ancillary[-1]
        sigma = np.exp(problem.distribution.sigma_power * mean)
    whitening = scaling.whitening(main_unit=sigma)
    infinite = infinite_if_whitened(best, start, whitening, weight, RUNNING_STEP)
    information, finite, vague = best.at.information, ~infinite[:, None], np.zeros_like(infinite)
    for place in problem.places:
        # Each equation is judged with the others held, or the unit of time would decide it.
        root = (whitening.matrix * finite)[place, place] @ inverse_root(information[place, place])
        vague[place] = loosely_held(root @ root.T * weight, whitening.spread[place, place])
    root = (jacobian * finite) @ inverse_root(information)
    return Fit(
        parameters=coefficients,
        covariance=root @ root.T,
        log_likelihood=best.at.log_likelihood,
        iterations=best.iterations,
        converged=best.converged,
        infinite=infinite,
        vague=vague & ~infinite & best.converged,
        null_log_likelihood=null_log_likelihood,
    )
