"""The six distributions written out from their formulas, and a simulated study to fit them to."""

import numpy as np
from scipy import special

from tests.engine.estimators.plain_calculus import slopes

WEIGHTS = {"": "one", "fweight": "copies", "pweight": "w", "iweight": "w"}


def weibull(t, xb, ln_p=0.0):
    p = np.exp(ln_p)
    survival = np.exp(-np.exp(xb) * t**p)
    return survival, survival * np.exp(xb) * p * t ** (p - 1)


def weibull_of_time(t, xb, ln_p=0.0):
    return weibull(t, -np.exp(ln_p) * xb, ln_p)


def gompertz(t, xb, gamma):
    survival = np.exp(-np.exp(xb) * np.expm1(gamma * t) / gamma)
    return survival, survival * np.exp(xb + gamma * t)


def lognormal(t, xb, lnsigma):
    z = (np.log(t) - xb) / np.exp(lnsigma)
    return special.ndtr(-z), np.exp(-(z**2) / 2 - lnsigma) / (t * np.sqrt(2 * np.pi))


def loglogistic(t, xb, lngamma):
    odds = (t * np.exp(-xb)) ** np.exp(-lngamma)
    return 1 / (1 + odds), odds / (1 + odds) ** 2 / (t * np.exp(lngamma))


def generalised_gamma(t, xb, lnsigma, kappa):
    shape = kappa**-2.0
    u = shape * np.exp(kappa * (np.log(t) - xb) / np.exp(lnsigma))
    density = np.abs(kappa) / t * np.exp(shape * np.log(u) - u - special.gammaln(shape) - lnsigma)
    return np.where(kappa > 0, special.gammaincc(shape, u), special.gammainc(shape, u)), density


# The options, the function that gives survival and density, and the ancillary parameters.
MODELS = {
    "d(exponential)": (weibull, ()),
    "d(exponential) time": (weibull_of_time, ()),
    "d(weibull)": (weibull, ("ln_p",)),
    "d(weibull) time": (weibull_of_time, ("ln_p",)),
    "d(gompertz)": (gompertz, ("gamma",)),
    "d(lognormal)": (lognormal, ("lnsigma",)),
    "d(loglogistic)": (loglogistic, ("lngamma",)),
    "d(ggamma)": (generalised_gamma, ("lnsigma", "kappa")),
}


def simulated_records(*, intervals=False):
    """240 subjects in 30 centres, of whom a third enter late. Each event lies in (lower, upper].

    Without `intervals` times are exact, and some subjects have two records, between which x changes.
    """
    random = np.random.default_rng(11)
    records = []
    for subject in range(240):
        x, arm, start = random.normal(), subject % 2, random.choice([0, 0, random.uniform(0.1, 0.6)])
        stop = start + 2 * random.gamma(1.5) ** 0.7 * np.exp(arm / 3 - x / 3)
        died, stop = stop < (end := random.uniform(2, 7)), min(stop, end)
        lower, upper = stop, stop if died else np.nan
        if intervals and died and subject % 4:
            lower, upper = 0 if subject % 5 == 0 else (start + stop) / 2, stop * 1.3
        own = {"id": subject, "arm": arm, "centre": random.integers(30), "o": random.normal() / 5}
        own |= {"one": 1, "copies": random.integers(1, 4), "w": random.uniform(5, 40), "age": random.normal()}
        if not intervals and subject % 3 == 0:
            middle = (start + stop) / 2
            times = {"start": start, "stop": middle, "died": False, "lower": middle, "upper": np.nan}
            records.append(own | times | {"x": x - 0.5})
            start = middle
        records.append(
            own | {"start": start, "stop": stop, "died": died, "lower": lower, "upper": upper, "x": x}
        )
    order = random.permutation(len(records))
    return {name: np.array([record[name] for record in records], float)[order] for name in records[0]}


RECORDS, INTERVALS = simulated_records(), simulated_records(intervals=True)


def declaration(weight_kind="", *, with_id=True):
    weight = f"[{weight_kind}={WEIGHTS[weight_kind]}]" if weight_kind else ""
    return f"stset stop {weight}, failure(died) {'id(id) time0' if with_id else 'enter'}(start)"


def fit(load, columns, covariates, options, weight_kind=""):
    """A session with streg fitted to RECORDS, or stintreg to INTERVALS."""
    session = load(**columns)
    if columns is RECORDS:
        session.run(f"{declaration(weight_kind)}\nstreg {covariates}, {options}")
    else:
        weight = f"[{weight_kind}={WEIGHTS[weight_kind]}]" if weight_kind else ""
        session.run(f"stintreg {covariates} {weight}, interval(lower upper) entry(start) {options}")
    return session


def free_estimates(session):
    """e(b) and e(V), without reference levels."""
    free = session.estimates.free()
    return session.estimates.b[free], session.estimates.V[np.ix_(free, free)]


def delta_errors(session, function):
    b, variance = free_estimates(session)
    gradient = slopes(function, b)
    return np.sqrt(np.diag(gradient @ variance @ gradient.T))


class PlainStreg:
    """`equations` names the columns of each linear predictor, in the order of e(b). "one" is a constant."""

    def __init__(self, columns, model, equations, offset=""):
        self.columns, self.offset = columns, offset
        self.distribution, ancillary = MODELS[model]
        self.equations = [*equations, "one", "one"][: 1 + len(ancillary)]

    def at(self, **values):
        """The same model, with these covariates fixed."""
        other = object.__new__(PlainStreg)
        vars(other).update(vars(self), columns=self.columns | values)
        return other

    def predictors(self, b):
        coefficients = iter(b)
        found = [sum(self.columns[x] * next(coefficients) for x in own.split()) for own in self.equations]
        assert next(coefficients, None) is None
        return [found[0] + self.columns.get(self.offset, 0), *found[1:]]

    def survival(self, b, times):
        return self.survival_given(self.predictors(b), times)

    def survival_given(self, predictors, times):
        """A missing time is infinite."""
        inside = self.distribution(np.where(times > 0, times, 1), *predictors)[0]
        return np.where(times > 0, inside, times == 0)

    def hazard(self, b, times):
        survival, density = self.distribution(times, *self.predictors(b))
        return density / survival

    def log_likelihoods(self, b):
        return self.log_likelihoods_given(self.predictors(b))

    def log_likelihoods_given(self, predictors):
        """For each row. An exact event has the density of log time."""
        start, lower, upper, stop = (self.columns[name] for name in ("start", "lower", "upper", "stop"))
        ends = [self.survival_given(predictors, t) for t in (start, np.maximum(start, lower), upper)]
        exact = self.distribution(stop, *predictors)[1] * stop
        return np.log(np.where(lower == upper, exact, ends[1] - ends[2]) / ends[0])

    def restricted_mean(self, b, horizon):
        """Simpson's rule in the fourth root of time."""
        roots = np.linspace(0, 1, 801)[:, None]
        heights = self.survival(b, horizon * roots**4) * 4 * horizon * roots**3
        return (heights[:-1:2] + 4 * heights[1::2] + heights[2::2]).sum(axis=0) / 2400

    def centile(self, b, share):
        low, high = np.full((2, len(self.columns["id"])), [[-10.0], [4.0]])
        for _ in range(56):
            middle = (low + high) / 2
            is_early = self.survival(b, np.exp(middle)) > 1 - share
            low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
        return np.exp(middle)
