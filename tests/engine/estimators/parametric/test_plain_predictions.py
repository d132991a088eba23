"""Every statistic of predict, and curves and margins, against the distributions' formulas.

The coefficients and their variance are the fit's own, which test_plain_variances.py checks.
"""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

from tests.engine.estimators.parametric.plain_streg import (
    INTERVALS,
    MODELS,
    RECORDS,
    PlainStreg,
    delta_errors,
    fit,
    free_estimates,
)
from tests.engine.estimators.plain_calculus import slopes

START, STOP, DIED, ID = (RECORDS[name] for name in ("start", "stop", "died", "id"))
both_commands = pytest.mark.parametrize("columns", [RECORDS, INTERVALS], ids=["streg", "stintreg"])
every_model = pytest.mark.parametrize("model", MODELS)


def fitted(load, columns, model, weight_kind=""):
    """The plain model and the coefficients of a fit with an offset, in which age changes the shape."""
    shape = "ancillary(age)" if MODELS[model][1] else ""
    session = fit(load, columns, "x i.arm", f"{model} {shape} offset(o) vce(cluster centre)", weight_kind)
    return PlainStreg(columns, model, ["x arm one", "age one"], "o"), free_estimates(session)[0]


def predicted(session, options, names="new"):
    """The new variable, or with a stub a row for each."""
    before = session.data
    session.run(f"predict {names}, {options}")
    found = [session.data.numbers(name) for name in session.data.names if name not in before]
    session.data = before
    return np.squeeze(found)


@both_commands
@every_model
def test_predictions_from_the_covariates_alone(session, load, columns, model):
    plain, b = fitted(load, columns, model)
    xb, at_two = plain.predictors(b)[0], plain.survival(b, np.array(2.0))
    for options, values in {
        "": plain.centile(b, 0.5),
        "median lntime": np.log(plain.centile(b, 0.5)),
        "median nooffset": plain.at(o=0).centile(b, 0.5),
        "centile(20)": plain.centile(b, 0.2),
        "survival attime(2)": at_two,
        "failure attime(2)": 1 - at_two,
        "hazard attime(2)": plain.hazard(b, 2.0),
        "rmst attime(4)": plain.restricted_mean(b, 4),
        "xb": xb,
        "xb nooffset": xb - columns["o"],
        "stdp": delta_errors(session, lambda b: plain.predictors(b)[0]),
    }.items():
        assert predicted(session, options) == approx(values, rel=1e-7), options
    if session.evaluate("e(frm2)") == "hazard":
        reference = plain.at(x=0, arm=0, o=0)
        assert predicted(session, "hr") == approx(plain.hazard(b, 2.0) / reference.hazard(b, 2.0))


@pytest.mark.parametrize("model", [model for model in MODELS if model != "d(gompertz)"])
def test_means_are_integrals_of_the_density(session, load, model):
    plain, b = fitted(load, RECORDS, model)
    log_times = np.linspace(-30, 40, 1401)[:, None]
    density = plain.distribution(np.exp(log_times), *plain.predictors(b))[1] * np.exp(log_times)
    for scale, values in {"time": np.exp(log_times), "lntime": log_times}.items():
        expected = integrate.trapezoid(density * values, log_times, axis=0)
        assert predicted(session, f"mean {scale}") == approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("model", ["d(weibull)", "d(lognormal)", "d(loglogistic)", "d(ggamma)"])
def test_the_restricted_mean_far_beyond_follow_up_is_the_mean(session, load, model):
    fitted(load, RECORDS, model)
    assert predicted(session, "rmst attime(1e9)") == approx(predicted(session, "mean"), rel=1e-6)


@every_model
def test_survival_and_residuals_over_a_subjects_records(session, load, model):
    plain, b = fitted(load, RECORDS, model)
    own = np.log(plain.survival(b, START) / plain.survival(b, STOP))
    same = ID[:, None] == ID
    so_far, is_last = (same & (STOP[:, None] >= STOP)) @ own, ~(same & (STOP[:, None] < STOP)).any(axis=1)
    expected = {"surv": np.exp(-own), "failure": 1 - np.exp(-own), "csurv": np.exp(-so_far)}
    expected["hazard"] = plain.hazard(b, STOP)
    for option, hazard in {"partial": own, "": np.where(is_last, so_far, np.nan)}.items():
        martingale = DIED - hazard
        deviance = np.sign(martingale) * np.sqrt(-2 * (martingale + DIED * np.log(hazard)))
        expected |= {
            f"csnell {option}": hazard,
            f"mgale {option}": martingale,
            f"deviance {option}": deviance,
        }
    for options, values in expected.items():
        assert predicted(session, options) == approx(values, rel=1e-7, nan_ok=True), options


@every_model
def test_survival_and_residuals_at_the_two_ends(session, load, model):
    plain, b = fitted(load, INTERVALS, model)
    start, upper = INTERVALS["start"], INTERVALS["upper"]
    ends = np.array([np.maximum(start, INTERVALS["lower"]), upper])
    survival, known = plain.survival(b, ends) / plain.survival(b, start), ends > 0
    assert predicted(session, "surv", "end*")[known] == approx(survival[known])
    assert predicted(session, "surv", "end*")[ends == 0] == approx(1)
    assert predicted(session, "hazard", "end*")[known] == approx(
        plain.hazard(b, np.where(known, ends, 1))[known]
    )
    cox_snell = -np.log(np.where(np.isnan(ends), np.nan, survival))
    assert predicted(session, "csnell", "end*") == approx(cox_snell, nan_ok=True)
    exact, (early, late) = ends[0] == upper, special.xlogy(survival, survival)
    farrington = (early - late) / np.where(exact, 1, survival[0] - survival[1])
    assert predicted(session, "mgale") == approx(np.where(exact, 1 - cox_snell[0], farrington))


@both_commands
@every_model
def test_scores_are_unweighted_derivatives_by_each_linear_predictor(session, load, columns, model):
    plain, b = fitted(load, columns, model, "pweight")
    predictors = np.array(plain.predictors(b))
    expected = slopes(
        lambda by: plain.log_likelihoods_given(predictors + by[:, None]), np.zeros(len(predictors))
    )
    assert predicted(session, "scores", "score*") == approx(np.squeeze(expected.T), abs=1e-6)


def test_rows_outside_the_fit_get_predictions_but_no_residuals(load):
    session = fit(load, RECORDS, "x if arm", "d(weibull)")
    assert np.isfinite(predicted(session, "surv")).all()
    assert np.array_equal(np.isfinite(predicted(session, "mgale partial")), RECORDS["arm"] == 1)


@every_model
def test_curves_at_the_weighted_mean_and_their_bands(session, load, model):
    plain, b = fitted(load, INTERVALS, model, "pweight")
    means = {name: np.average(INTERVALS[name], weights=INTERVALS["w"]) for name in ("x", "age")}
    plain = plain.at(**means, arm=1, o=0, one=1)
    for function in ("survival", "failure", "cumhaz", "hazard"):
        session.run(f"stcurve, {function} at(arm=1) ci level(80)")
        band = session.state.graph.panels[0].series[0]

        def logarithm(b, times=band.x[60::20], function=function):
            return np.log(
                plain.hazard(b, times) if function == "hazard" else -np.log(plain.survival(b, times))
            )

        hazards = np.exp(
            logarithm(b) + np.outer(special.ndtri([0.1, 0.5, 0.9]), delta_errors(session, logarithm))
        )
        expected = {"survival": np.exp(-hazards[::-1]), "failure": 1 - np.exp(-hazards)}.get(
            function, hazards
        )
        assert np.array([band.low, band.y, band.high])[:, 60::20] == approx(expected, rel=1e-5), function


def test_gofplot_is_the_nelson_aalen_curve_of_the_hazards_since_entry(session, load):
    (plain, b), weights, died = fitted(load, RECORDS, "d(lognormal)", "pweight"), RECORDS["w"], DIED == 1
    residuals = np.log(plain.survival(b, START) / plain.survival(b, STOP))
    jumps = (weights / ((residuals >= residuals[:, None]) @ weights))[died]
    session.run("estat gofplot")
    (curve,) = session.state.graph.panels[0].series
    assert curve.x[1 : len(jumps) + 1] == approx(np.sort(residuals[died]))
    assert curve.y == approx((residuals[died] <= curve.x[:, None] + 1e-9) @ jumps)


def test_gofplot_of_intervals_is_turnbulls_curve_of_the_hazards_since_entry(session, load):
    fitted(load, INTERVALS, "d(weibull)", "fweight")
    session.run("estat gofplot")
    (curve,) = session.state.graph.panels[0].series
    session.run("predict c*, csnell\nexpand copies\nstintcurve, interval(c1 c2)")
    turnbull = next(series for series in session.state.graph.panels[0].series if series.kind == "step")
    at = np.linspace(0.05, 2, 40)

    def height(series):
        return series.y[np.searchsorted(series.x, at) - 1]

    assert np.exp(-height(curve)) == approx(height(turnbull), abs=1e-4)


def check_margins(session, command, function):
    session.run(command)
    expected = [function(free_estimates(session)[0]), delta_errors(session, function)]
    assert session.state.returned["table"].values[:2] == approx(np.array(expected), rel=2e-5), command


@both_commands
@pytest.mark.parametrize("model", ["d(weibull)", "d(gompertz)", "d(ggamma)"])
def test_margins_and_their_errors(session, load, columns, model):
    plain, _ = fitted(load, columns, model, "pweight")

    def mean(values):
        return np.average(values, weights=columns["w"])

    for options, statistic in {
        "": lambda arm, b: arm.centile(b, 0.5),
        "predict(survival) time(2)": lambda arm, b: arm.survival(b, np.array(2.0)),
        "predict(hazard attime(2) nooffset)": lambda arm, b: arm.at(o=0).hazard(b, 2.0),
        "predict(xb)": lambda arm, b: arm.predictors(b)[0],
    }.items():
        check_margins(
            session,
            f"margins arm, {options}",
            lambda b, statistic=statistic: np.array(
                [mean(statistic(plain.at(arm=arm), b)) for arm in (0, 1)]
            ),
        )

    def effects(b):
        def risk(**values):
            return 1 - mean(plain.at(**values).survival(b, np.array(2.0)))

        return np.array([risk(x=columns["x"] + 1e-3) - risk(x=columns["x"] - 1e-3)]) / 2e-3

    check_margins(session, "margins, dydx(x) predict(failure) time(2)", effects)


def test_margins_of_other_predictions(session, load):
    plain, _ = fitted(load, RECORDS, "d(weibull)")

    def at_age(b, shift):
        return np.log(plain.at(age=RECORDS["age"] + shift).centile(b, 0.5))

    for command, statistic in {
        "margins, predict(rmst) time(3) at(age=1)": lambda b: plain.at(age=1).restricted_mean(b, 3),
        "margins, predict(surv)": lambda b: plain.survival(b, STOP) / plain.survival(b, START),
        "margins, predict(hr)": lambda b: np.exp(plain.predictors(b)[0] - b[2]),
        "margins, dydx(age) predict(median lntime)": lambda b: (at_age(b, 1e-3) - at_age(b, -1e-3)) / 2e-3,
    }.items():
        check_margins(session, command, lambda b, statistic=statistic: statistic(b).mean(keepdims=True))
