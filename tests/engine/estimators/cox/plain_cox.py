"""The Cox model written out one risk set at a time, and a simulated study to fit it to."""

from dataclasses import dataclass

import numpy as np

from tests.engine.estimators.plain_calculus import sums_by

WEIGHTS = {"": "one", "fweight": "copies", "pweight": "w", "iweight": "w"}
MODEL = "stcox x arm, strata(site) offset(o)"


def simulated_records():
    """Sixty subjects in centres, with tied times and some late entry. A third have x change on the way."""
    random = np.random.default_rng(3)
    records = []
    for subject in range(60):
        x, arm, centre = random.normal(1), subject % 2, int(random.integers(18))
        start = float(random.choice([0, 0, 1, 2]))
        stop = start + 1 + np.ceil(8 * random.exponential() / np.exp(x / 2 - arm))
        fixed = {"id": subject, "arm": arm, "centre": centre, "site": centre % 2, "o": random.normal() / 4}
        fixed |= {"one": 1, "copies": int(random.integers(1, 4)), "w": random.uniform(5, 40)}
        if subject % 3 == 0:
            records.append(fixed | {"x": x - 0.7, "start": start, "stop": start + 1, "died": False})
            start += 1
        died = stop <= 20 and random.random() < 0.85
        records.append(fixed | {"x": x, "start": start, "stop": min(stop, 20), "died": died})
    return {name: np.array([record[name] for record in records], float) for name in records[0]}


def declaration(weight_kind, *, with_id=True):
    weight = f"[{weight_kind}={WEIGHTS[weight_kind]}]" if weight_kind else ""
    return f"stset stop {weight}, failure(died) {'id(id) time0' if with_id else 'enter'}(start)"


@dataclass
class RiskSet:
    time: float
    stratum: float
    at_risk: np.ndarray  # For each record, 1 or 0; between the two in Efron's reduced sets.
    failing: np.ndarray  # For each record, the share of its failure that falls here.


class PlainCox:
    """MODEL, fitted to columns like those of simulated_records. Residuals are by record and unweighted."""

    def __init__(self, columns, weight_kind="", *, efron=False):
        self.columns, self.weights = columns, columns[WEIGHTS[weight_kind]]
        self.x = np.column_stack([columns["x"], columns["arm"]])
        self.failed = columns["died"] == 1
        self.sets = list(self._risk_sets(efron))
        self.evaluate_at(np.zeros(2))
        self.null_ll = self.ll
        for _ in range(7):
            self.evaluate_at(self.b + self.variance @ (self.weights @ self.scores))

    def _risk_sets(self, efron):
        start, stop, site = (self.columns[name] for name in ("start", "stop", "site"))
        for stratum, time in sorted(set(zip(site[self.failed], stop[self.failed], strict=True))):
            at_risk = (site == stratum) & (start < time) & (time <= stop)
            failing = at_risk & self.failed & (stop == time)
            count = failing.sum() if efron else 1
            for gone in range(count):
                yield RiskSet(time, stratum, at_risk - failing * gone / count, failing / count)

    def evaluate_at(self, b):
        weights, information = self.weights, np.zeros((2, 2))
        self.b, self.risk, self.ll, self.jumps = b, np.exp(self.x @ b + self.columns["o"]), 0.0, []
        self.expected = np.zeros(len(weights))
        self.schoenfeld, self.scores = np.zeros((2, *self.x.shape))
        for own in self.sets:
            risks, failures = own.at_risk * self.risk, weights @ own.failing
            total = weights @ risks
            centred = self.x - (weights * risks) @ self.x / total
            self.jumps.append(failures / total)
            self.ll += (weights * own.failing) @ np.log(self.risk / total)
            self.expected += risks * self.jumps[-1]
            self.schoenfeld += own.failing[:, None] * centred
            self.scores += (own.failing - risks * self.jumps[-1])[:, None] * centred
            information += self.jumps[-1] * (centred.T * weights * risks) @ centred
        self.variance = np.linalg.inv(information)

    def cumulative_hazard(self, stratum, times):
        """Of the baseline."""
        jump_times = np.array([own.time if own.stratum == stratum else np.inf for own in self.sets])
        return (jump_times <= np.asarray(times)[..., None]) @ self.jumps

    def sandwich(self, units, *, copies):
        """With no small-sample factor; and the number of units. With `copies` a weight repeats its unit."""
        if copies:
            counts = sums_by(units, self.weights) / sums_by(units, np.ones(len(units)))
            totals = np.repeat(sums_by(units, self.scores), counts.astype(int), axis=0)
        else:
            totals = sums_by(units, self.weights[:, None] * self.scores)
        return self.variance @ totals.T @ totals @ self.variance, len(totals)
