"""Fits with knots against R's flexsurv, and weighted cluster errors against survreg."""

import tomllib
from pathlib import Path

import pytest
from pytest import approx

HERE = Path(__file__).parent
R = tomllib.loads((HERE / "data" / "reference_values.toml").read_text(encoding="utf-8"))
TIMES = {"late": ("enter(entry)", ""), "interval": ("", "left(lo)")}
PREDICTIONS = {
    "survival": "survival time(1.5)",
    "hazard": "hazard time(1.5)",
    "rmst": "rmst time(1.5)",
    "median": "centile(50)",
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
        generate lo = t / 2 if status & mod(_n, 2)
    """)
    return session


def values(session, *expressions):
    return [session.evaluate(expression) for expression in expressions]


@pytest.mark.parametrize("scale", ["hazard", "odds", "normal"])
@pytest.mark.parametrize("kind", TIMES)
def test_the_fit_and_its_predictions_are_flexsurvs(veterans, scale, kind):
    """flexsurv's optimiser and numerical Hessian limit the agreement."""
    expected, (declared, option) = R[f"{scale}_{kind}"], TIMES[kind]
    veterans.run(f"stset t, failure(status) {declared}\nstpm k trt, scale({scale}) df(3) {option}")
    assert values(veterans, "e(ll)") == approx(expected["ll"], abs=1e-6)
    assert values(veterans, "_b[k]", "_b[trt]") == approx(expected["b"], abs=1e-4)
    assert values(veterans, "_se[k]", "_se[trt]") == approx(expected["se"], rel=1e-4)
    for name, statistic in PREDICTIONS.items():
        veterans.run(f"predict {name}, {statistic} at(k 6 trt 2)")
        assert values(veterans, f"{name}[1]") == approx(expected[name], rel=2e-4), name


def test_a_weighted_weibull_fit_with_clusters_is_survregs(veterans):
    veterans.run("stset t [pweight=w], failure(status)\nstpm k trt, scale(hazard) df(1) vce(cluster centre)")
    expected = R["weibull_clusters"]
    assert values(veterans, "_b[k]", "_b[trt]") == approx(expected["b"], rel=1e-7)
    assert values(veterans, "_se[k]", "_se[trt]") == approx(expected["se"], rel=1e-7)
