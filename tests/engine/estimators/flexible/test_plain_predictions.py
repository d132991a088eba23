"""Every statistic of predict after stpm, and its curves, against the model's formulas.

The coefficients and their variance are the fit's own, which test_plain_variances.py checks.
"""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

from tests.engine.estimators.flexible.plain_stpm import (
    MODEL,
    SCALES,
    PlainStpm,
    declaration,
    simulated_records,
)
from tests.engine.estimators.plain_calculus import slopes

RECORDS = simulated_records()
START, STOP = RECORDS["start"], RECORDS["stop"]


def predicted(session, options):
    session.run(f"capture drop new\npredict new, {options}")
    return session.data.numbers("new")


def delta_errors(session, function):
    gradient = slopes(function, session.estimates.b)
    return np.sqrt(np.diag(gradient @ session.estimates.V @ gradient.T))


def restricted_means(plain, b, horizon):
    log_times = np.log(horizon) - np.linspace(5, 0, 401) ** 2
    times = np.exp(log_times)[:, None]
    return integrate.simpson(plain.survival(b, times) * times, x=log_times, axis=0)


@pytest.fixture(params=SCALES)
def plain(load, request):
    load(**RECORDS).run(f"{declaration()}\n{MODEL} {request.param} vce(cluster centre)")
    return PlainStpm(RECORDS, request.param)


def test_the_functions_of_time_and_their_errors(session, plain):
    b = session.estimates.b
    survival, density = plain.survival(b, STOP), plain.density(b, STOP)
    for statistic, values in {
        "survival": survival,
        "failure": 1 - survival,
        "density": density,
        "hazard": density / survival,
    }.items():
        assert predicted(session, statistic) == approx(values, rel=1e-8), statistic
    of_log_hazard = delta_errors(session, lambda b: np.log(plain.density(b, STOP) / plain.survival(b, STOP)))
    assert predicted(session, "hazard stdp") == approx(of_log_hazard, rel=1e-5)
    for statistic, function in {
        "xb": plain.xb,
        "spline": lambda b: plain.z(b, STOP),
        "dzdy": lambda b: plain.spline(b, STOP, slope=True),
        "cumhazard": lambda b: np.log(-np.log(plain.survival(b, STOP))),
        "cumodds": lambda b: np.log(1 / plain.survival(b, STOP) - 1),
        "normal": lambda b: -special.ndtri(plain.survival(b, STOP)),
        "tvc(arm)": lambda b: b[7] + sum(b[2 * k] * v for k, v in enumerate(plain.basis(np.log(STOP)))),
    }.items():
        assert predicted(session, statistic) == approx(function(b), rel=1e-8), statistic
        assert predicted(session, f"{statistic} stdp") == approx(delta_errors(session, function), rel=1e-5)


def test_centiles_and_restricted_means(session, plain):
    b, times = session.estimates.b, predicted(session, "centile(30)")
    assert plain.survival(b, times) == approx(0.7, rel=1e-8)
    # To keep S at 0.7, log time moves by the change in S over the density of log time.
    errors = delta_errors(session, lambda b: plain.survival(b, times)) / (plain.density(b, times) * times)
    assert predicted(session, "centile(30) stdp") == approx(errors, rel=1e-5)
    assert predicted(session, "rmst time(4)") == approx(restricted_means(plain, b, 4))
    errors = delta_errors(session, lambda b: restricted_means(plain, b, 4))
    assert predicted(session, "rmst time(4) stdp") == approx(errors, rel=1e-5)


def check_residuals(session, martingale, squared_deviance, rows=slice(None)):
    assert predicted(session, "martingale")[rows] == approx(martingale, rel=1e-8)
    deviance = np.sign(martingale) * np.sqrt(squared_deviance)
    assert predicted(session, "deviance")[rows] == approx(deviance, rel=1e-8)


def test_residuals_count_from_entry(session, plain):
    b = session.estimates.b
    hazard = np.log(plain.survival(b, START) / plain.survival(b, STOP))
    martingale = plain.died - hazard
    check_residuals(session, martingale, -2 * (martingale + plain.died * np.log(hazard)))


def test_the_residuals_of_intervals_are_farringtons(load):
    records = simulated_records(intervals=True)
    session, plain = load(**records), PlainStpm(records, "scale(odds)")
    session.run(f"{declaration()}\n{MODEL} scale(odds) left(after)")
    rows = plain.in_interval
    lower, upper = (plain.survival(session.estimates.b, records[end])[rows] for end in ("after", "stop"))
    martingale = (lower * np.log(lower) - upper * np.log(upper)) / (lower - upper)
    check_residuals(session, martingale, -2 * np.log(lower - upper), rows)


@pytest.fixture
def weighted(load):
    """A fit with sampling weights."""
    session = load(**RECORDS)
    session.run(f"{declaration('pweight', with_id=False)}\n{MODEL} scale(odds)")
    return session


@pytest.mark.parametrize("function", ["survival", "failure", "cumhaz", "hazard"])
def test_the_curve_at_the_weighted_mean_and_its_band(weighted, function):
    weighted.run(f"stcurve, {function} at(arm=1) ci level(80)")
    band, plain = weighted.state.graph.panels[0].series[0], PlainStpm(RECORDS, "scale(odds)")
    plain.columns = {"x": np.average(RECORDS["x"], weights=RECORDS["w"]), "arm": 1, "o": 0}
    times = band.x[1::20]

    def logarithm(b):
        survival = plain.survival(b, times)
        return np.log(plain.density(b, times) / survival if function == "hazard" else -np.log(survival))

    margins = np.outer(special.ndtri([0.1, 0.5, 0.9]), delta_errors(weighted, logarithm))
    hazards = np.exp(logarithm(weighted.estimates.b) + margins)
    expected = {"survival": np.exp(-hazards[::-1]), "failure": 1 - np.exp(-hazards)}.get(function, hazards)
    assert np.array([band.low, band.y, band.high])[:, 1::20] == approx(expected, rel=1e-5)


def test_gofplot_is_the_nelson_aalen_curve_of_the_hazards_since_entry(weighted):
    plain, b, weights = PlainStpm(RECORDS, "scale(odds)"), weighted.estimates.b, RECORDS["w"]
    residuals = np.log(plain.survival(b, START) / plain.survival(b, STOP))
    jumps = (weights / ((residuals >= residuals[:, None]) @ weights))[plain.died]
    weighted.run("estat gofplot")
    (curve,) = weighted.state.graph.panels[0].series
    assert curve.x[1 : len(jumps) + 1] == approx(np.sort(residuals[plain.died]))
    assert curve.y == approx((residuals[plain.died] <= curve.x[:, None] + 1e-9) @ jumps)


def test_estat_rmst_averages_subjects_by_their_weights(load):
    session = load(**RECORDS)
    session.run(f"{declaration('pweight')}\n{MODEL} scale(odds)\nestat rmst, time(4) at(arm=(0 1))")
    weights = RECORDS["w"] * (np.diff(RECORDS["id"], prepend=-1) > 0)
    arms = [PlainStpm(RECORDS | {"arm": arm}, "scale(odds)") for arm in (0, 1)]

    def means(b):
        return np.array([np.average(restricted_means(plain, b, 4), weights=weights) for plain in arms])

    returned, b = session.state.returned, session.estimates.b
    assert returned["table"].values[:2] == approx(
        np.array([means(b), delta_errors(session, means)]), rel=1e-5
    )
    difference = [np.diff(means(b)), delta_errors(session, lambda b: np.diff(means(b)))]
    assert returned["table_vs"].values[:2] == approx(np.array(difference), rel=1e-5)
