"""The estimates and every kind of variance, against finite differences of a plain likelihood."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from tests.engine.estimators.parametric.plain_streg import (
    INTERVALS,
    MODELS,
    RECORDS,
    WEIGHTS,
    PlainStreg,
    declaration,
    fit,
    free_estimates,
)
from tests.engine.estimators.plain_calculus import check_variance, slopes, sums_by

both_commands = pytest.mark.parametrize("columns", [RECORDS, INTERVALS], ids=["streg", "stintreg"])


def derivatives(session, plain, weights):
    """Each row's influence and the inverse information, once the fit is seen to be the maximum."""
    b, terms = free_estimates(session)[0], plain.log_likelihoods
    inverse = np.linalg.inv(-slopes(lambda moved: weights @ slopes(terms, moved, 1e-4), b, 1e-4))
    influence = slopes(terms, b) @ inverse
    assert session.evaluate("e(ll)") == approx(weights @ terms(b), rel=1e-10)
    assert weights @ influence == approx(0, abs=1e-6)
    return influence, inverse


def check_information(session, plain, weights):
    check_variance(free_estimates(session)[1], derivatives(session, plain, weights)[1])


def check_likelihood_ratio(session, null, weights, df):
    """`null` is the model with only a constant in its main equation."""
    start = free_estimates(session)[0][df:]
    best = -optimize.minimize(
        lambda b: -weights @ null.log_likelihoods(b) / weights.sum(), start, tol=1e-8
    ).fun
    chi2 = 2 * (session.evaluate("e(ll)") - best * weights.sum())
    found = [session.evaluate(f"e({name})") for name in ("ll_0", "chi2", "df_m")]
    assert found == approx([best * weights.sum(), chi2, df], abs=1e-6)
    assert session.evaluate("e(p)") == approx(stats.chi2.sf(chi2, df), rel=1e-5)


def check_wald(session, variance, df):
    b = free_estimates(session)[0][:df]
    assert session.evaluate("e(chi2)") == approx(b @ np.linalg.solve(variance[:df, :df], b), rel=1e-4)
    assert (session.evaluate("e(chi2type)"), session.evaluate("e(df_m)")) == ("Wald", df)


@both_commands
@pytest.mark.parametrize("model", MODELS)
def test_each_distribution_with_an_offset_and_late_entry(load, columns, model):
    session, weights = fit(load, columns, "x i.arm", f"{model} offset(o)"), columns["one"]
    check_information(session, PlainStreg(columns, model, ["x arm one"], "o"), weights)
    check_likelihood_ratio(session, PlainStreg(columns, model, ["one"], "o"), weights, df=2)


@both_commands
@pytest.mark.parametrize("model", MODELS)
def test_strata_enter_every_equation(load, columns, model):
    session, weights = fit(load, columns, "x", f"{model} strata(arm)"), columns["one"]
    check_information(session, PlainStreg(columns, model, ["x arm one", "arm one", "arm one"]), weights)
    check_likelihood_ratio(session, PlainStreg(columns, model, ["one", "arm one", "arm one"]), weights, df=2)


@both_commands
@pytest.mark.parametrize("model", [model for model, (_, ancillary) in MODELS.items() if ancillary])
def test_covariates_of_the_ancillary_parameters(load, columns, model):
    second = "anc2(i.arm)" if model == "d(ggamma)" else ""
    session = fit(load, columns, "x arm", f"{model} ancillary(age) {second} vce(cluster centre)")
    plain = PlainStreg(columns, model, ["x arm one", "age one", "arm one"])
    check_sandwich(session, sums_by(columns["centre"], derivatives(session, plain, columns["one"])[0]))


@both_commands
@pytest.mark.parametrize("model", MODELS)
def test_without_a_constant_the_test_is_walds(load, columns, model):
    session = fit(load, columns, "x arm", f"{model} noconstant")
    plain = PlainStreg(columns, model, ["x arm"])
    influence, inverse = derivatives(session, plain, columns["one"])
    check_variance(session.estimates.V, inverse)
    check_wald(session, inverse, df=2)
    check_sandwich(
        fit(load, columns, "x arm", f"{model} noconstant robust"), sums_by(columns["id"], influence)
    )


@both_commands
@pytest.mark.parametrize("weight_kind", ["fweight", "iweight"])
def test_weights_multiply_the_information(load, columns, weight_kind):
    session, weights = fit(load, columns, "x arm", "d(weibull)", weight_kind), columns[WEIGHTS[weight_kind]]
    check_information(session, PlainStreg(columns, "d(weibull)", ["x arm one"]), weights)
    assert session.evaluate("e(N)") == (weights.sum() if weight_kind == "fweight" else len(weights))
    check_likelihood_ratio(session, PlainStreg(columns, "d(weibull)", ["one"]), weights, df=2)


def check_sandwich(session, totals):
    """`totals` holds each unit's influence on the estimates."""
    expected = totals.T @ totals * len(totals) / (len(totals) - 1)
    check_variance(free_estimates(session)[1], expected)
    check_wald(session, expected, df=2)


def totals_of(units, influence, weights, weight_kind):
    if weight_kind != "fweight":
        return sums_by(units, weights[:, None] * influence)
    copies = weights[np.unique(units, return_index=True)[1]].astype(int)
    return np.repeat(sums_by(units, influence), copies, axis=0)


@both_commands
@pytest.mark.parametrize("weight_kind", WEIGHTS)
def test_the_sandwich_by_cluster_by_subject_and_by_record(load, columns, weight_kind):
    model, weights = "d(loglogistic)", columns[WEIGHTS[weight_kind]]
    session = fit(load, columns, "x arm", f"{model} vce(cluster centre)", weight_kind)
    influence, inverse = derivatives(session, PlainStreg(columns, model, ["x arm one"]), weights)
    check_sandwich(session, sums_by(columns["centre"], weights[:, None] * influence))
    check_variance(session.estimates.e("V_modelbased").values, inverse)
    assert session.evaluate("e(N_clust)") == 30
    robust = "" if weight_kind == "pweight" else "vce(robust)"
    fit(load, columns, "x arm", f"{model} {robust}", weight_kind)
    check_sandwich(session, totals_of(columns["id"], influence, weights, weight_kind))
    if columns is RECORDS:
        session.run(f"{declaration(weight_kind, with_id=False)}\nstreg x arm, {model} {robust}")
        check_sandwich(session, totals_of(np.arange(len(weights)), influence, weights, weight_kind))


def test_the_counts(load):
    session = fit(load, RECORDS, "x", "d(weibull)")
    expected = {"N": 320, "N_sub": 240, "N_fail": RECORDS["died"].sum()}
    expected["risk"] = (RECORDS["stop"] - RECORDS["start"]).sum()
    assert {name: session.evaluate(f"e({name})") for name in expected} == approx(expected)
    fit(load, INTERVALS, "x", "d(weibull)", "fweight")
    lower, upper = INTERVALS["lower"], INTERVALS["upper"]
    kinds = {"N_unc": lower == upper, "N_lc": lower == 0, "N_rc": np.isnan(upper)}
    kinds |= {"N_int": (lower > 0) & (lower < upper), "N_late": INTERVALS["start"] > 0}
    for name, rows in kinds.items():
        assert session.evaluate(f"e({name})") == INTERVALS["copies"][rows].sum() > 0, name


def test_a_narrow_interval_is_an_exact_time_at_its_upper_end(load):
    exact = free_estimates(fit(load, INTERVALS, "x", "d(weibull)"))[0]
    narrow = INTERVALS | {"lower": INTERVALS["lower"] - 0.004 * (INTERVALS["lower"] == INTERVALS["upper"])}
    assert free_estimates(fit(load, narrow, "x", "d(weibull) epsilon(0.005)"))[0] == approx(exact, rel=1e-9)
    assert fit(load, narrow, "x", "d(weibull) epsilon(0.003)").evaluate("e(N_unc)") == 0
