"""The command lines that users of Stata's stpm write, on data with the variables that they expect."""

import numpy as np
import pytest

VARIABLES = """
set seed 1
generate subject = _n
generate x1 = nodes
generate x2 = rnormal()
generate z = hormon
generate pop = 1 + mod(_n, 3)
generate left = _t * runiform() if _n < 200
"""


@pytest.fixture
def study(gbsg):
    gbsg.run(VARIABLES)
    return gbsg


@pytest.mark.parametrize(
    "line",
    [
        "stpm, scale(hazard) df(1)",
        "stpm, df(3) scale(normal)",
        "stpm, df(3) scale(odds) theta(2)",
        "stpm z, scale(odds) knots(%10 90)",
        "xi: stpm x1 x2 i.pop, df(2) scale(o) stratify(i.pop)\ntest [s0]_Ipop_2 [s1]_Ipop_2",
        "stpm x1 z, sc(h) k(0 1) cl(subject) l(left) ml(difficult) nolo noorth off(x2) st(z) tech(bfgs) all",
        "stpm z, sc(o) k(u3 10 90) th(0.5)",
    ],
)
def test_fits(study, line):
    study.run(line)
    assert study.evaluate("e(converged)") == 1
    assert not study.estimates.cautions


@pytest.mark.parametrize(
    ("short", "whole"),
    [
        ("s z", "survival zero"),
        ("f t(3)", "failure time(3)"),
        ("ce(50) stdp", "centile(50) stdp"),
        ("h z a(z 1)", "hazard zero at(z 1)"),
        ("cumh a(@@subject 25)", "cumhazard at(@subject 25)"),
        ("cumo a(+1)", "cumodds at(+1)"),
        ("tv(z) stdp", "tvc(z) stdp"),
        ("sp z nocons", "spline zero noconstant"),
        ("n nooff", "normal"),
        ("dz", "dzdy"),
        ("d", "density"),
        ("dev", "deviance"),
        ("mar", "martingale"),
    ],
)
def test_predictions_and_their_abbreviations(study, short, whole):
    study.run(f"stpm x1 x2 z, df(3) scale(h) left(left)\npredict one, {short}\npredict two, {whole}")
    assert np.isfinite(study.data.numbers("one")).all()
    assert (study.data.numbers("one") == study.data.numbers("two")).all()
