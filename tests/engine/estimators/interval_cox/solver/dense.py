"""The model written out plainly, with a subjects-by-times array, as a check on the solver."""

import numpy as np
from scipy.optimize import minimize


class Dense:
    """Jumps at every distinct end of every stratum, as under `full`."""

    def __init__(self, problem):
        strata = problem.codes
        ends = zip(np.tile(strata, 2), np.append(problem.left, problem.right), strict=True)
        self.nodes = sorted({(s, t) for s, t in ends if 0 < t < np.inf})
        stratum, self.times = np.array(self.nodes).T
        own = strata[:, None] == stratum
        left, right = problem.left[:, None], problem.right[:, None]
        self.exact = problem.left == problem.right
        self.interval = np.isfinite(problem.right) & ~self.exact
        self.passed = own & (self.times <= left)
        self.within = own & (left < self.times) & (self.times <= right) & self.interval[:, None]
        self.at = own & (self.times == left) & self.exact[:, None]
        g = self.times if problem.time_function is None else problem.time_function(self.times)
        rows = np.array([[row_at(problem.covariates, i, t) for t in self.times] for i in range(len(strata))])
        self.x = np.concatenate((problem.covariates.x[rows], problem.covariates.timed[rows] * g[:, None]), 2)
        self.g, self.fixed = g, problem.covariates.x.shape[1]

    def jumps_of(self, fit):
        """A fit's jumps at covariates of zero."""
        baseline, jumps = fit.baseline, np.zeros(len(self.nodes))
        strata = np.repeat(np.arange(len(baseline.starts) - 1), np.diff(baseline.starts))
        for stratum, time, jump in zip(strata, baseline.times, baseline.jumps, strict=True):
            jumps[self.nodes.index((stratum, time))] = jump
        offsets = baseline.reference * fit.coefficients
        return jumps * np.exp(-offsets[: self.fixed].sum() - self.g * offsets[self.fixed :].sum())

    def terms(self, b, h):
        with np.errstate(all="ignore"):
            hazard = h * np.exp(self.x @ b)
            passed, within, at = (np.where(m, hazard, 0).sum(1) for m in (self.passed, self.within, self.at))
            chance = np.where(self.interval, -np.expm1(-within), np.where(self.exact, at, 1))
            return np.log(chance) - passed

    def counts(self, b, h):
        """The E-step."""
        hazard = h * np.exp(self.x @ b) * self.within
        chance = np.where(self.interval, -np.expm1(-hazard.sum(1)), 1)
        return hazard / chance[:, None] + self.at

    def em_step(self, b, h):
        counts, seen = self.counts(b, h), self.passed | self.within
        risk = np.exp(self.x @ b) * seen
        share = risk / risk.sum(0)
        centred = self.x - np.einsum("ik,ikj->kj", share, self.x)
        information = np.einsum("ik,ikj,ikl->jl", share * counts.sum(0), centred, centred)
        b = b + np.linalg.solve(information, np.einsum("ik,ikj->j", counts, centred))
        return b, counts.sum(0) / (np.exp(self.x @ b) * seen).sum(0)

    def maximise(self, b, h, *, hold=False):
        """A general-purpose optimiser's best coefficients and jumps, from these."""

        def loss(values):
            b, h = np.split(values, [self.x.shape[2]])
            with np.errstate(all="ignore"):
                risk = np.exp(self.x @ b)
                within, at = (h * risk * self.within).sum(1), (h * self.at).sum(1)
                slope = np.where(self.interval, 1 / np.expm1(within), 0)[:, None] * self.within - self.passed
                by_jump = slope * risk + np.where(self.at, 1 / at[:, None], 0)
                gradient = np.append(np.einsum("ik,ikj->j", by_jump * h, self.x), by_jump.sum(0))
                value = self.terms(b, h).sum()
            if not np.isfinite(value) or not np.isfinite(gradient).all():
                return 1e10, np.zeros(len(values))
            return -value, -gradient

        h = np.clip(h, 1e-13, 1e12)
        for _ in range(20):  # The optimiser gives up if its first step empties an interval.
            with np.errstate(all="ignore"):
                rescaled = self.counts(b, h).sum(0) / (np.exp(self.x @ b) * (self.passed | self.within)).sum(
                    0
                )
            h = rescaled if np.isfinite(rescaled).all() else h
        bounds = [(value, value) if hold else (-15, 15) for value in b] + [(1e-13, None)] * len(h)
        start = np.append(b, np.clip(h, 1e-13, 1e12))
        options = {"maxiter": 3000, "ftol": 1e-15, "gtol": 1e-9}
        best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return np.split(best.x, [len(b)])


def row_at(covariates, subject, time):
    if covariates.starts is None:
        return subject
    first = covariates.starts[subject]
    visits = covariates.times[first : covariates.starts[subject + 1]]
    choice = {
        "previous": max(np.sum(visits < time) - 1, 0),
        "nearleft": max(np.sum(visits <= time) - 1, 0),
        "nearright": min(np.sum(visits < time), len(visits) - 1),
        "nearest": np.argmin(np.abs(visits - time).round(9)),
        "first": 0,
    }
    return first + choice[covariates.rule]
