"""From a Problem to a Fit."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.base.monitor import SILENT, Monitor, NotEstimable, stoppable
from engine.estimators.cox.solver.exact_marginal import exact_marginal
from engine.estimators.cox.solver.exact_partial import exact_partial
from engine.estimators.cox.solver.frailty import fit_frailty
from engine.estimators.cox.solver.layout import Layout
from engine.estimators.cox.solver.likelihood import CoxDerivatives, Likelihood
from engine.estimators.cox.solver.problem import Fit, Problem
from engine.numerics.information import identified, inverse
from engine.numerics.newton import Objective, Settings, maximise
from engine.numerics.runaway import OUT_OF_RANGE, infinite_if_concave
from engine.numerics.weak_identification import UNHELD, VAGUE, loosely_held

DEFAULTS = Settings()


@stoppable
def fit(problem: Problem, settings: Settings = DEFAULTS, monitor: Monitor = SILENT) -> Fit:
    if not problem.failed.any():
        raise NotEstimable("There are no failures among the rows used, so no model can be fitted.")
    layout = Layout.of(problem)
    # A trial step may overflow; it is then halved.
    with np.errstate(all="ignore"):
        null = derivatives(layout, np.zeros(len(layout.columns)), monitor)
        if not np.isfinite(null.information).all():
            raise NotEstimable("A covariate or the offset has values too large to compute with. Rescale it.")
        kept = identified(null.information, null.magnitude)
        at = null
        if not kept.all():
            layout = layout.only(kept)
            at = replace(null, gradient=null.gradient[kept], information=null.information[np.ix_(kept, kept)])
        objective = Objective(
            partial(derivatives, layout, monitor=monitor),
            concave=True,
            max_effect_per_unit=layout.max_effect_per_unit,
            longest_step=OUT_OF_RANGE,
        )
        if settings.initial is None:
            best = maximise(objective, np.zeros(len(at.gradient)), settings, monitor, at_start=at)
        else:
            best = maximise(objective, settings.initial[kept], settings, monitor)
        # The covariates' variance within risk sets, times a weight so that the unit of weights cancels.
        spread = null.information[np.ix_(kept, kept)] / len(layout.sets.failures)
        covariance = inverse(best.at.information)
        infinite = infinite_if_concave(best, layout.max_effect_per_unit)
        if infinite.any():
            # Once one has run off, the terms that held another may be gone, though that one does not move.
            infinite = infinite | _loosely_held(covariance, spread, infinite, UNHELD)
        found = Fit(
            coefficients=best.parameters,
            covariance=covariance,
            log_likelihood=best.at.log_likelihood,
            null_log_likelihood=null.log_likelihood,
            iterations=best.iterations,
            converged=best.converged,
            unidentified=~kept,
            infinite=infinite,
            vague=np.zeros_like(infinite),
        )
        if problem.groups is not None:
            found = fit_frailty(layout, problem.groups[layout.sets.order], found, settings, monitor)
        found = replace(found, vague=_loosely_held(found.covariance, spread, infinite, VAGUE))
    return _with_unidentified(found, kept)


def derivatives(layout: Layout, b: Floats, monitor: Monitor = SILENT) -> CoxDerivatives:
    if layout.ties == "exactm":
        return exact_marginal(layout, b, monitor)
    if layout.ties == "exactp":
        return exact_partial(layout, b, monitor)
    return Likelihood(layout, b, monitor=monitor).derivatives()


def _loosely_held(covariance: Floats, spread: Floats, infinite: Mask, limit: float) -> Mask:
    return loosely_held(np.where(np.outer(~infinite, ~infinite), covariance, 0), spread, limit) & ~infinite


def _with_unidentified(found: Fit, kept: Mask) -> Fit:
    b, covariance = np.zeros(len(kept)), np.zeros((len(kept), len(kept)))
    infinite, vague = np.zeros_like(kept), np.zeros_like(kept)
    b[kept], infinite[kept], vague[kept] = found.coefficients, found.infinite, found.vague
    covariance[np.ix_(kept, kept)] = (found.covariance + found.covariance.T) / 2
    return replace(found, coefficients=b, covariance=covariance, infinite=infinite, vague=vague)
