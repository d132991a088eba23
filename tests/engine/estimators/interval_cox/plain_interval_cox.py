"""The interval-censored Cox model on four visit days, and a simulated study of two events to fit it to.

With common days the baseline has few jumps, and here none is zero. The model is then an ordinary parametric
one in the coefficients and the logarithms of the jumps, and textbook formulas give its variances.
"""

import numpy as np

from tests.engine.estimators.plain_calculus import information, scores

DAYS = np.array([1.0, 2.0, 3.0, 4.0])
TERMS = "x arm, strata(site) tvc(x) texp(ln(_t))"


def simulated_rows():
    """A row for each of 200 subjects and two related events, shuffled. Some visits and rows are missing."""
    random = np.random.default_rng(2)
    rows = []
    for subject in range(200):
        x, arm, centre = random.normal(0.5), subject % 2, random.integers(25)
        fixed = {"id": subject, "x": x, "arm": arm, "centre": centre, "site": centre % 2}
        shared, seen = random.exponential(), DAYS[random.random(4) < [0.8, 0.8, 0.8, 1]]
        for event in (1, 2):
            time = 2.5 * (shared + random.exponential()) / np.exp(x / 2 - arm / event)
            lower, upper = max(seen[seen < time], default=0), min(seen[seen >= time], default=np.nan)
            if random.random() < 0.9:
                rows.append(fixed | {"event": event, "lo": lower, "hi": upper})
    random.shuffle(rows)
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


class PlainIntervalCox:
    """TERMS for one event. The parameters are those of x, arm and x ln t, then each site's log jumps."""

    def __init__(self, columns, event):
        self.rows = columns["event"] == event
        self.columns = {name: values[self.rows] for name, values in columns.items()}
        self.lower, self.upper = self.columns["lo"], np.nan_to_num(self.columns["hi"], nan=np.inf)
        self.parameters = self.maximum(np.r_[0, 0, 0, np.full(8, -2.0)], slice(None))
        self.b = self.parameters[:3]
        inverse = np.linalg.inv(information(self.log_likelihoods, self.parameters, np.ones(len(self.lower))))
        self.oim = inverse[:3, :3]
        self.influence = scores(self.log_likelihoods, self.parameters) @ inverse[:, :3]

    def design(self, times):
        x, arm = self.columns["x"], self.columns["arm"]
        return np.column_stack([x, arm, x * np.log(times)])

    def baseline_jumps(self, parameters):
        """Subjects by days."""
        return np.exp(parameters[3:].reshape(2, 4))[self.columns["site"].astype(int)]

    def jumps(self, parameters):
        x, arm = self.columns["x"][:, None], self.columns["arm"][:, None]
        linear = parameters[0] * x + parameters[1] * arm + parameters[2] * x * np.log(DAYS)
        return self.baseline_jumps(parameters) * np.exp(linear)

    def log_likelihoods(self, parameters):
        jumps = self.jumps(parameters)
        return np.log(np.exp(-total_to(self.lower, jumps)) - np.exp(-total_to(self.upper, jumps)))

    def maximum(self, start, free):
        """In the `free` parameters, by the method of Berndt, Hall, Hall and Hausman."""
        parameters = start.copy()
        for _ in range(100):
            each = scores(self.log_likelihoods, parameters)[:, free]
            step = np.linalg.solve(each.T @ each, each.sum(axis=0))
            parameters[free] += step / max(1, abs(step).max())
            if abs(step).max() < 1e-8:
                return parameters
        raise AssertionError("The plain fit did not converge.")


def total_to(times, jumps):
    """Each subject's sum of the jumps up to their own time."""
    return np.where(np.isinf(times), np.inf, (jumps * (times[:, None] >= DAYS)).sum(axis=1))


ROWS = simulated_rows()
FITS = {event: PlainIntervalCox(ROWS, event) for event in (1, 2)}
SINGLE = f"stintcox {TERMS.replace(',', ' if event == 1,')} interval(lo hi)"
JOINT = f"stmgintcox (1: {TERMS}) (2: {TERMS}), id(id) event(event) interval(lo hi)"


def joint_sandwich(unit, events=(1, 2)):
    """The outer products of the units' summed influence, with no small-sample factor."""
    totals = np.hstack(
        [(np.unique(ROWS[unit])[:, None] == FITS[e].columns[unit]) @ FITS[e].influence for e in events]
    )
    return totals.T @ totals
