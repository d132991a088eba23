"""Simulated problems, and the distributions as scipy.stats has them."""

import numpy as np
import pytest
from scipy import stats

from engine.estimators.parametric.solver import DISTRIBUTIONS, Problem

MODELS = [(name, metric) for name, distribution in DISTRIBUTIONS.items() for metric in distribution.metrics]
every_model = pytest.mark.parametrize(("name", "metric"), MODELS)


def problem_of(name, left, right, x=None, *, metric=None, ancillary=(), **more):
    distribution, none = DISTRIBUTIONS[name], np.empty((len(left), 0))
    designs = [none if x is None else x, *ancillary, none, none][: 1 + len(distribution.ancillary)]
    return Problem(
        distribution=distribution,
        metric=metric or distribution.metrics[0],
        left=np.asarray(left, float),
        right=np.asarray(right, float),
        designs=tuple(np.column_stack([design]).astype(float) for design in designs),
        **{"entry": np.zeros(len(left)), "weights": None, "offset": None, "constant": True} | more,
    )


def every_kind_of_row(name, metric, count=48, *, ancillary_covariates=True):
    """Exact, right-, left- and interval-censored rows, some with late entry, with weights and an offset."""
    random, kind = np.random.default_rng(1), np.arange(count) % 4
    x = random.normal(size=(count, 2))
    time = np.exp(0.3 * x[:, 0] + 0.35 * random.normal(size=count)) * random.weibull(2, count)
    left = np.select([kind == 2, kind == 3], [0, time * 0.6], time)
    return problem_of(
        name,
        left,
        np.where(kind == 1, np.inf, time),
        x,
        metric=metric,
        ancillary=random.uniform(-1, 1, (2, count)) if ancillary_covariates else (),
        entry=np.where(np.arange(count) % 3 == 0, time / 4, 0),
        weights=random.uniform(0.5, 2, count),
        offset=random.normal(0, 0.2, count),
    )


def predictors_of(problem, parameters):
    ones = np.ones((len(problem.left), 1))
    parts = zip(problem.designs, problem.places, strict=True)
    predictors = np.column_stack([np.hstack([x, ones]) @ parameters[place] for x, place in parts])
    predictors[:, 0] += 0 if problem.offset is None else problem.offset
    return predictors


class PlainGompertz:
    """scipy's has no negative gamma."""

    def __init__(self, main, gamma):
        self.main, self.gamma = main, gamma

    def sf(self, t):
        return np.exp(-np.exp(self.main) * np.expm1(self.gamma * t) / self.gamma)

    def pdf(self, t):
        return np.exp(self.main + self.gamma * t) * self.sf(t)


def scipy_law(name, metric, main, ancillary=0.0, kappa=None):
    shape = np.exp(ancillary)
    if name in ("exponential", "weibull"):
        return stats.weibull_min(shape, scale=np.exp(main if metric == "time" else -main / shape))
    if name == "gompertz":
        return PlainGompertz(main, ancillary)
    if name == "ggamma":
        power = kappa / shape
        return stats.gengamma(kappa**-2, power, scale=np.exp(main) * (kappa**2) ** (1 / power))
    law, shape = (stats.lognorm, shape) if name == "lognormal" else (stats.fisk, 1 / shape)
    return law(shape, scale=np.exp(main))


def plain_terms(name, problem, predictors):
    """Each row's log likelihood, from the definitions."""
    law, left, right = scipy_law(name, problem.metric, *predictors.T), problem.left, problem.right
    with np.errstate(all="ignore"):
        between = law.sf(np.maximum(left, problem.entry)) - np.where(np.isinf(right), 0, law.sf(right))
        return np.log(
            np.where(left == right, left * law.pdf(np.where(left > 0, left, 1.0)), between)
            / law.sf(problem.entry)
        )


def differences(function, at, step):
    def central(unit):
        near, far = (function(at + size * unit) - function(at - size * unit) for size in (step, 2 * step))
        return (8 * near - far) / (12 * step)

    return np.array([central(unit) for unit in np.eye(np.shape(at)[-1])])
