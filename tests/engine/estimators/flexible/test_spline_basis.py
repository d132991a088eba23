"""The basis leaves log time as it is. That changes the constants, and neither a fit nor a saved model."""

from pathlib import Path

import numpy as np
import pytest

FORMAT_1 = Path(__file__).parents[2] / "storage" / "format-1.intervale"
# From the first release, whose basis had log time standardised: rows 1, 60 and 120 of its saved fit.
SAVED_PREDICTIONS = {
    "xb": [-1.46846605041, -1.53286820586, -0.953248806778],
    "survival": [0.404474013881, 0.483257670175, 0.943108790459],
    "hazard": [0.116101053568, 0.128751879717, 0.264007080159],
    "cumhazard stdp": [0.179813709121, 0.178266334416, 0.353248002315],
    "dzdy": [0.645427853123, 0.707669857529, 2.87563700564],
    "centile(50)": [3.43658157649, 3.74021819792, 2.05002734876],
    "spline zero noconstant": [1.36883109807, 1.21432174275, -1.88422176315],
    "rmst time(3)": [2.34182222826, 2.37535937596, 2.0283698729],
}
# From that release too: the log likelihood, the effect of nodes and its error, and survival in row 1.
RELEASED_FITS = {
    "i.hormon nodes, scale(hazard) df(4)": [
        -644.210935876,
        0.0574463174503,
        0.00664371218262,
        0.495194296257,
    ],
    "i.hormon nodes, scale(odds) df(3) stratify(i.hormon)": [
        -641.037117156,
        0.104219806465,
        0.01428711358,
        0.505236960856,
    ],
    "nodes, scale(normal) df(2) stratify(i.hormon)": [
        -647.017972025,
        0.0587005855791,
        0.00771211836643,
        0.546954033912,
    ],
    "nodes, scale(hazard) df(3) noconstant": [
        -887.104632175,
        -0.0833649234847,
        0.0095736716587,
        0.209007028581,
    ],
    "nodes, scale(hazard) df(1) noconstant": [
        -1095.97528245,
        -0.133164001488,
        0.0108029899748,
        0.19768240721,
    ],
}


@pytest.mark.parametrize("source", ["project", "estimates"])
def test_a_saved_fit_of_format_1_predicts_as_it_did(session, source):
    session.run(f'project open "{FORMAT_1}"\nestimates restore spline')
    if source == "estimates":
        session.run(f'estimates use "{FORMAT_1.with_suffix(".estimates")}", number(3)')
    for number, (statistic, expected) in enumerate(SAVED_PREDICTIONS.items()):
        session.run(f"predict p{number}, {statistic}")
        assert session.data.numbers(f"p{number}")[[0, 59, 119]] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("model", RELEASED_FITS)
def test_the_fit_is_that_of_the_first_release(gbsg, model):
    gbsg.run(f"stpm {model}\npredict s, survival")
    found = [gbsg.evaluate(name) for name in ("e(ll)", "[xb]nodes", "_se[xb:nodes]", "s[1]")]
    assert found == pytest.approx(RELEASED_FITS[model], rel=1e-8)


def test_the_constants_are_those_of_log_time_and_later_terms_orthogonal_to_it(gbsg):
    gbsg.run("stpm, scale(hazard) df(3) noorthog\npredict z, spline")
    x, z = np.log(gbsg.data.numbers("_t")), gbsg.data.numbers("z")
    plain = np.column_stack([np.ones(len(x)), *(gbsg.data.numbers(f"_rcs{k}") for k in (1, 2, 3))])
    q, r = np.linalg.qr(plain)
    basis = np.column_stack([x, (q * np.sign(np.diag(r)) * np.sqrt(len(x)))[:, 2:]])
    gbsg.run("stpm, scale(hazard) df(3)\nassert _d_rcs1 == 1")
    assert np.column_stack([gbsg.data.numbers(f"_rcs{k}") for k in (1, 2, 3)]) == pytest.approx(basis)
    assert gbsg.estimates.b == pytest.approx(np.linalg.lstsq(np.column_stack([basis, plain[:, 0]]), z)[0])
