"""Each distribution against R's flexsurv, and weighted cluster errors against survreg."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.engine.estimators.plain_calculus import check_variance

HERE = Path(__file__).parent
R = tomllib.loads((HERE / "data" / "reference_values.toml").read_text(encoding="utf-8"))
COMMANDS = {
    "late": "stset t, failure(status) enter(entry)\nstreg k trt,",
    "interval": "stintreg k trt, interval(lo hi)",
}
PREDICTIONS = {
    "survival": "survival attime(1.5)",
    "hazard": "hazard attime(1.5)",
    "rmst": "rmst attime(1.5)",
    "median": "median time",
}


@pytest.fixture
def veterans(session):
    session.run(f"""
        import delimited "{(HERE.parent / "cox" / "data" / "veteran.csv").as_posix()}"
        generate t = time / 100
        generate k = karno / 10
        generate w = 1 + mod(_n, 3)
        generate centre = mod(_n, 20)
        generate entry = cond(mod(_n, 4) == 0, t / 2, 0)
        generate lo = cond(status & mod(_n, 2), t / 2, t)
        generate hi = t if status
    """)
    return session


@pytest.mark.parametrize("case", [case for case in R if not case.endswith("clusters")])
def test_the_fit_and_its_predictions_are_flexsurvs(veterans, case):
    """flexsurv's optimiser and numerical Hessian limit the agreement."""
    expected, (distribution, *metric, kind) = R[case], case.split("_")
    veterans.run(f"{COMMANDS[kind]} distribution({distribution}) {''.join(metric)}")
    assert [veterans.evaluate("e(ll)")] == approx(expected["ll"], abs=1e-6)
    assert veterans.estimates.b == approx(expected["b"], abs=1e-5)
    check_variance(veterans.estimates.V, np.reshape(expected["V"], veterans.estimates.V.shape))
    veterans.run("replace k = 6\nreplace trt = 2")
    for name, statistic in PREDICTIONS.items():
        veterans.run(f"predict {name}, {statistic}")
        assert [veterans.evaluate(f"{name}[1]")] == approx(expected[name], rel=1e-5), name


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
def test_a_weighted_fit_with_clusters_is_survregs(veterans, distribution):
    veterans.run("stset t [pweight=w], failure(status)")
    veterans.run(f"streg k trt, distribution({distribution}) time vce(cluster centre)")
    expected = R[f"{distribution}_clusters"]
    assert veterans.estimates.b == approx(expected["b"], rel=1e-7)
    check_variance(veterans.estimates.V, np.reshape(expected["V"], (4, 4)))
