"""stintreg and streg against R's survreg."""

import numpy as np

from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.session import Session
from tests.benchmarks.harness import best_time, faster, no_lower, run_r, within

COUNT, VISITS = 200_000, 6
INTERVALS = "stintreg x1 x2 x3 x4 x5, interval(left right) distribution(weibull)"
EXACT = "streg x1 x2 x3 x4 x5, distribution(weibull)"
PEER = """
seconds <- system.time(fit <- survreg({times} ~ x1 + x2 + x3 + x4 + x5, d, dist = "weibull"))[["elapsed"]]
report(seconds = seconds, ll = fit$loglik[2] + {log_times})
"""
PEER_INTERVALS = PEER.format(times='Surv(left, right, type = "interval2")', log_times=0)
PEER_EXACT = PEER.format(times="Surv(t, event)", log_times="sum(log(d$t[d$event == 1]))")


def simulated(count):
    """Weibull times, seen at irregular visits, and seen exactly up to the last of them."""
    random = np.random.default_rng(1)
    x = np.column_stack([random.normal(size=(count, 3)), random.integers(2, size=(count, 2))])
    time = (random.exponential(size=count) / np.exp(x @ [0.5, -0.5, 0.2, 0.4, -0.3])) ** (1 / 1.5)
    visits = random.uniform(0.1, 0.5, (count, VISITS)).cumsum(axis=1)
    ends = np.pad(visits, ((0, 0), (1, 1)), constant_values=np.nan)
    passed, rows = (visits < time[:, None]).sum(axis=1), np.arange(count)
    return {
        "left": ends[rows, passed],
        "right": ends[rows, passed + 1],
        "t": np.minimum(time, visits[:, -1]),
        "event": 1.0 * (passed < VISITS),
        **{f"x{j + 1}": np.ascontiguousarray(column) for j, column in enumerate(x.T)},
    }


def loaded(columns):
    session = Session()
    session.data = Dataset.of(Column(name, values) for name, values in columns.items())
    return session


def against_survreg(measure, session, command, snippet, columns, at_least=None):
    """The rows of the report, and our time."""
    seconds, peer = best_time(lambda: session.run(command), repeats=5), run_r("survival", snippet, columns)
    yield faster(measure, seconds, "survreg", peer and peer["seconds"], at_least)
    if peer:
        yield no_lower(measure, session.evaluate("e(ll)"), "survreg", peer["ll"], 1e-6)
    return seconds


def run():
    columns = simulated(COUNT)
    session, measure = loaded(columns), f"Weibull stintreg, {COUNT:,} subjects"
    seconds = yield from against_survreg(measure, session, INTERVALS, PEER_INTERVALS, columns, at_least=8)
    session.run("stset t, failure(event)")
    yield from against_survreg(f"Weibull streg, {COUNT:,} subjects", session, EXACT, PEER_EXACT, columns)
    large = loaded(simulated(1_000_000))
    whole = best_time(lambda: large.run(INTERVALS))
    yield within("Weibull stintreg, a million subjects", whole, f"{COUNT:,}", seconds, at_most=7.5)
