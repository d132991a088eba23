"""Bias and 95% coverage of the interval-censored Cox model on simulated cohorts.

    python -m tests.simulations.interval_cox_coverage [REPLICATIONS]

prints the table of docs/methods/interval-cox.md.
"""

import sys

import numpy as np
from scipy.special import ndtr

from engine.base.monitor import NotEstimable
from engine.estimators.interval_cox.solver.derivatives import profile
from engine.estimators.interval_cox.solver.variance import oim_covariance, opg_covariance
from engine.numerics import npmle as model
from engine.numerics.sandwich import sandwich
from tests.engine.estimators.interval_cox.solver.samples import from_visits

EFFECTS = np.array([0.5, -0.5])
GROWTH = 0.3
VISITS = 6
CORRELATION = 0.6
CLUSTER_SIZE = 4
KINDS = ("OPG", "OIM", "robust", "cluster", "OPG, fixed step")


def cohort(rng, n):
    x = np.column_stack((rng.normal(size=n), rng.random(n) < 0.5))
    return x, rng.uniform(0.2, 1.8, (n, VISITS)).cumsum(axis=1)


def weibull(exponential, x, shape=1.5):
    return 5 * (exponential / np.exp(x @ EFFECTS)) ** (1 / shape)


def correlated_exponentials(rng, groups):
    """Unit exponentials, joined within groups by a Gaussian copula."""
    shared = rng.normal(size=groups.max() + 1)[groups]
    return -np.log(ndtr(CORRELATION**0.5 * shared + (1 - CORRELATION) ** 0.5 * rng.normal(size=len(groups))))


def observed(event, visits, covariates, time_function=None):
    left = np.where(visits < event[:, None], visits, 0).max(axis=1)
    right = np.where(visits >= event[:, None], visits, np.inf).min(axis=1)
    return model.Problem(left, right, covariates, time_function=time_function)


def fixed(rng, n):
    x, visits = cohort(rng, n)
    return [observed(weibull(rng.exponential(size=n), x), visits, model.Covariates(x))]


def clustered(rng, n):
    """The binary covariate is given to whole clusters."""
    x, visits = cohort(rng, n)
    groups = np.arange(n) // CLUSTER_SIZE
    x[:, 1] = x[groups, 1]
    return [observed(weibull(correlated_exponentials(rng, groups), x), visits, model.Covariates(x))]


def by_visit(rng, n):
    """The normal covariate changes at each visit; the first visit's value also holds before it."""
    x, visits = cohort(rng, n)
    x = np.repeat(x[:, None], VISITS, axis=1)
    x[:, :, 0] += rng.normal(0, 0.5, (n, VISITS))
    risk = np.exp(x @ EFFECTS)[:, [0, *range(VISITS - 1)]]
    hazard = np.cumsum(risk * np.diff((visits / 5) ** 1.5, prepend=0), axis=1)
    status = (hazard >= rng.exponential(size=(n, 1))).ravel() * 1.0
    return [from_visits(np.repeat(np.arange(n), VISITS), visits.ravel(), status, x.reshape(-1, 2))]


def with_tvc(rng, n):
    """The binary covariate's log hazard ratio grows with log(t / 5), which changes the Weibull shape."""
    x, visits = cohort(rng, n)
    shape = 1.5 + GROWTH * x[:, 1]
    event = weibull(rng.exponential(size=n) * shape / 1.5, x, shape)
    return [observed(event, visits, model.Covariates(x, x[:, 1:]), lambda t: np.log(t / 5))]


def two_events(rng, n):
    x, visits = cohort(rng, n)
    both = correlated_exponentials(rng, np.tile(np.arange(n), 2)).reshape(2, n)
    return [observed(weibull(exponential, x), visits, model.Covariates(x)) for exponential in both]


# Each design's contrasts of the coefficients, with their true values.
BOTH = {"normal": ([1, 0], 0.5), "binary": ([0, 1], -0.5)}
DESIGNS = {
    "fixed covariates": (fixed, BOTH),
    "clusters of four": (clustered, BOTH),
    "changing at visits": (by_visit, BOTH),
    "`tvc()`": (with_tvc, {"binary": ([0, 1, 0], -0.5), "binary × ln(t/5)": ([0, 0, 1], GROWTH)}),
    "two events": (
        two_events,
        {"binary, mean": ([0, 0.5, 0, 0.5], -0.5), "binary, difference": ([0, 1, 0, -1], 0)},
    ),
}


def analyse(problems):
    """The coefficients, and their covariance of each kind that applies."""
    fits = [model.fit(problem) for problem in problems]
    if any(fit.infinite or fit.unidentified or not fit.converged for fit in fits):
        raise NotEstimable("no finite estimate")
    profiles = [profile(problem, fit) for problem, fit in zip(problems, fits, strict=True)]
    n = len(problems[0].left)
    influence = [one.scores @ oim_covariance(one) for one in profiles]
    covariances = {
        "robust": sandwich(influence).matrix,
        "cluster": sandwich(influence, [np.arange(n) // CLUSTER_SIZE] * len(fits)).matrix,
    }
    if len(fits) == 1:
        step = model.FixedStep(5 / n**0.5, indicators=tuple(range(1, len(fits[0].coefficients))))
        stepped = profile(problems[0], fits[0], step, information=False)
        covariances["OPG"] = opg_covariance(profiles[0])
        covariances["OIM"] = oim_covariance(profiles[0])
        covariances["OPG, fixed step"] = opg_covariance(stepped)
    return np.concatenate([fit.coefficients for fit in fits]), covariances


def rows(name, n, replications):
    simulate, contrasts = DESIGNS[name]
    rng, results = np.random.default_rng([list(DESIGNS).index(name), n]), []
    for _ in range(replications):
        try:
            results.append(analyse(simulate(rng, n)))
        except NotEstimable:
            continue  # The "fits" column shows how many are left.
    for term, (contrast, truth) in contrasts.items():
        errors = np.array([b @ contrast - truth for b, _ in results])
        cells = [name, n, len(results), term, f"{errors.mean():+.3f}", f"{errors.std():.3f}"]
        for kind in KINDS:
            variances = np.array([v[kind] @ contrast @ contrast for _, v in results if kind in v])
            cells.append(
                f"{100 * np.mean(errors**2 <= 1.959964**2 * variances):.1f}" if len(variances) else ""
            )
        yield cells


def main(replications):
    header = ["design", "n", "fits", "term", "bias", "SD", *KINDS]
    print("| " + " | ".join(header) + " |\n" + "| --- " * len(header) + "|")
    for name in DESIGNS:
        for n in (100, 400):
            for cells in rows(name, n, replications):
                print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
