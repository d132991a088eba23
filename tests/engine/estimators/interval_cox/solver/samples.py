"""Seeded, simulated problems."""

from dataclasses import replace

import numpy as np

from engine.base.monitor import Monitor
from engine.numerics.npmle import Covariates, Problem, visit_covariates

IMPUTATION_RULES = ("nearleft", "nearright", "nearest", "first", "previous")
KINDS = ("fixed", "strata", "exact", "current status", "tvc", "visits", "visits and tvc")


class Recorder(Monitor):
    def __init__(self):
        self.iterations, self.steps = [], []

    def iteration(self, number, step, log_likelihood):
        self.iterations.append((number, step, log_likelihood))

    def progress(self, done, total):
        self.steps.append((done, total))


def plain(left, right, x=None, strata=None):
    x = np.empty((len(left), 0)) if x is None else np.array(x, float).reshape(len(left), -1)
    codes = None if strata is None else np.array(strata)
    return Problem(np.array(left, float), np.array(right, float), Covariates(x), codes)


def follow_up(seed, n, *, effect=0.5, visits=4, digits=2):
    """Covariates (one normal, one binary), event times, and each subject's visit times."""
    rng = np.random.default_rng(seed)
    x = np.column_stack((rng.normal(size=n), rng.random(n) < 0.5))
    event = 2 * (rng.exponential(size=n) / np.exp(x @ [effect, -effect])) ** (1 / 1.5)
    gaps = np.maximum(rng.uniform(0.4, 6, (n, visits)) / visits, 10.0**-digits).round(digits)
    return x, event, gaps.cumsum(axis=1).round(digits)


def intervals(event, visits):
    left = np.where(visits < event[:, None], visits, 0).max(axis=1)
    return left, np.where(visits >= event[:, None], visits, np.inf).min(axis=1)


def records(x, event, visits):
    """Subject, time, status and covariates, with one row a visit."""
    subject = np.repeat(np.arange(len(x)), visits.shape[1])
    return subject, visits.ravel(), (visits.ravel() >= event[subject]) * 1.0, x[subject]


def sample(kind, seed, n=120, **design):
    rng = np.random.default_rng([seed, 1])
    x, event, visits = follow_up(seed, n, **({"visits": 1} if kind == "current status" else {}) | design)
    left, right = intervals(event, visits)
    if kind.startswith("visits"):
        subject, time, status, x = records(x, event, visits)
        x[:, 0] += rng.normal(0, 0.6, len(x))
        z = x[:, seed % 2, None] if kind.endswith("tvc") else None
        strata = subject % 2 if seed % 3 == 2 else None
        return from_visits(subject, time, status, x, z, strata=strata, rule=IMPUTATION_RULES[seed % 4])
    if kind == "exact":
        seen = np.isfinite(right) & (rng.random(n) < 0.4)
        left[seen] = right[seen] = (event[seen] + 0.01).round(2)
    problem = plain(left, right, x, rng.integers(0, 3, n) if kind == "strata" else None)
    if kind == "tvc":
        timed = Covariates(x, x[:, seed % 2 :])
        return replace(problem, covariates=timed, time_function=np.log if seed % 3 else None)
    return problem


def from_visits(subject, time, status, x, z=None, *, strata=None, rule="nearleft"):
    """Build the problem from records in any order. Every argument has one row a record.

    Subject codes run from 0 to n - 1, none unused, and subject i of the problem is code i. Status is 0, 1,
    or NaN for a record that only carries covariates. Records after a subject's first event are left out.
    A subject with no status after time 0 gets (0, inf), which adds nothing to the likelihood.
    """
    count = int(subject.max()) + 1
    right = np.full(count, np.inf)
    np.minimum.at(right, subject[status == 1], time[status == 1])
    kept = np.flatnonzero(time <= right[subject])
    clear = kept[status[kept] == 0]
    left = np.zeros(count)
    np.maximum.at(left, subject[clear], time[clear])
    covariates, _ = visit_covariates(subject[kept], time[kept], x[kept], None if z is None else z[kept], rule)
    codes = None
    if strata is not None:
        codes = np.zeros(count, np.int64)
        codes[subject] = strata
    return Problem(left, right, covariates, codes)
