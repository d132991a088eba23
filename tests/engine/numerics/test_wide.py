"""A wide design is worked through in blocks: Cancel acts between them, and they change no result."""

import numpy as np
import pytest

from engine.base.monitor import Cancelled, Monitor, checkpoint, monitored_by
from engine.errors import Code, UserError
from engine.estimators.cox.solver import Problem, fit
from engine.numerics import products, wide
from engine.session import Session

SIMULATED = """
set seed 3
set obs 800
generate id = ceil(_n / 2)
generate kind = 1 + mod(_n, 2)
generate g = mod(id, 20)
generate centre = mod(id, 67)
generate x = rnormal()
generate t = ceil(40 * rexponential(exp(-0.3 * x)))
generate d = runiform() < 0.8
generate entry = t * runiform() * (kind == 1) / 2
generate ltime = 10 * floor(t / 10)
generate rtime = cond(d, ltime + 10, .)
stset t, failure(d) enter(time entry)
"""
SCRIPTS = [
    "stcox i.g x, efron vce(cluster centre)\nestat phtest\npredict p, lmax\npredict q*, scaledsch",
    "stcox i.g x, strata(kind) vce(robust)\npredict p, stdp\npredict q*, dfbeta",
    "stcox i.g, tvc(x)",
    "stcox i.g x, exactm",
    "stset t, failure(d)\nstcox i.g x, shared(centre)",
    "stpm i.g x, df(2) scale(hazard) vce(cluster centre)",
    "stintcox i.g x, interval(ltime rtime) vce(cluster centre)\npredict p, mgale",
]


class Counter(Monitor):
    def __init__(self, stop_at=None):
        self.checks, self._stop_at = 0, stop_at

    def check(self):
        self.checks += 1
        if self._stop_at and self.checks >= self._stop_at:
            raise Cancelled


@pytest.fixture
def small_blocks(monkeypatch):
    def shrink():
        for module in ("numerics.wide", "numerics.products", "estimators.flexible.solver.problem"):
            monkeypatch.setattr(f"engine.{module}.BLOCK", 2000)

    return shrink


def outcome(script):
    session = Session()
    session.run(SIMULATED + script)
    predicted = [column.values for column in session.data.columns if column.name[0] in "pq"]
    tested = [value for value in session.state.returned.values() if isinstance(value, float)]
    return [session.estimates.b, session.estimates.V, tested, *predicted]


@pytest.mark.parametrize("script", SCRIPTS)
def test_blocks_change_no_result(small_blocks, script):
    whole = outcome(script)
    small_blocks()
    for in_blocks, at_once in zip(outcome(script), whole, strict=True):
        np.testing.assert_allclose(in_blocks, at_once, rtol=1e-6, atol=1e-8)


def test_cancel_is_looked_for_many_times_within_an_iteration(small_blocks):
    small_blocks()
    random, counter = np.random.default_rng(1), Counter()
    problem = Problem(
        np.zeros(2000), random.random(2000), np.ones(2000, bool), random.normal(size=(2000, 40))
    )
    found = fit(problem, monitor=counter)
    assert counter.checks > 50 * (found.iterations + 1)


@pytest.mark.parametrize("step", ["robust_variance", "Leverage.effective_clusters"])
@pytest.mark.parametrize("script", [SCRIPTS[0], SCRIPTS[5]])
def test_cancel_acts_inside_the_variance(monkeypatch, script, step):
    session, ended = Session(), []
    session.run(SIMULATED)
    module = "engine.numerics.sandwich" if step == "robust_variance" else "engine.numerics.leverage"

    def pressing(*arguments):
        session.cancelling.set()
        ended.append(wide.cross_products(*arguments))

    monkeypatch.setattr(f"{module}.cross_products", pressing)
    with pytest.raises(UserError) as raised:
        session.run(script)
    assert (raised.value.code, ended, session.state.estimates) == (Code.CANCELLED, [], None)


def test_work_on_the_pool_heeds_the_monitor_of_its_caller(monkeypatch):
    monkeypatch.setenv("INTERVALE_THREADS", "2")
    with monitored_by(Counter(stop_at=3)), pytest.raises(Cancelled):
        products.on_the_pool(lambda _: checkpoint(), range(2))
    checkpoint()  # It is heeded no longer.
