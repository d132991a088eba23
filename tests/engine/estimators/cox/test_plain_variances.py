"""stcox's estimates and every kind of variance, against a plain implementation."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.engine.estimators.cox.plain_cox import MODEL, WEIGHTS, PlainCox, declaration, simulated_records

RECORDS = simulated_records()
FITS = {kind: PlainCox(RECORDS, kind) for kind in WEIGHTS}


@pytest.mark.parametrize(
    ("weight_kind", "ties"), [("", "efron"), ("", "breslow"), ("fweight", "breslow"), ("iweight", "breslow")]
)
def test_the_observed_information_and_the_likelihood_ratio(load, weight_kind, ties):
    session, plain = load(**RECORDS), PlainCox(RECORDS, weight_kind, efron=ties == "efron")
    session.run(f"{declaration(weight_kind)}\n{MODEL} {ties}")
    assert session.estimates.b == approx(plain.b, rel=1e-8)
    assert approx(plain.variance, rel=1e-8) == session.estimates.V
    ratio = 2 * (plain.ll - plain.null_ll)
    found = [session.evaluate(f"e({name})") for name in ("ll", "ll_0", "chi2", "p")]
    assert found == approx([plain.ll, plain.null_ll, ratio, stats.chi2.sf(ratio, 2)], rel=1e-8)


@pytest.mark.parametrize("weight_kind", WEIGHTS)
@pytest.mark.parametrize("with_id", [False, True])
@pytest.mark.parametrize("vce", ["robust", "cluster centre"])
@pytest.mark.parametrize("adjustment", ["", "noadjust"])
def test_the_sandwich_and_the_wald_test(load, weight_kind, with_id, vce, adjustment):
    session, plain = load(**RECORDS), FITS[weight_kind]
    session.run(f"{declaration(weight_kind, with_id=with_id)}\n{MODEL} vce({vce}) {adjustment}")
    if vce == "robust":
        units = RECORDS["id"] if with_id else np.arange(len(plain.x))
        expected, count = plain.sandwich(units, copies=weight_kind == "fweight")
    else:
        expected, count = plain.sandwich(RECORDS["centre"], copies=False)
    if not adjustment:
        expected *= count / (count - 1)
    assert session.estimates.b == approx(plain.b, rel=1e-8)
    assert approx(expected, rel=1e-8) == session.estimates.V
    assert session.evaluate("e(chi2)") == approx(plain.b @ np.linalg.solve(expected, plain.b))
    if with_id or vce != "robust":
        assert session.evaluate("e(N_clust)") == count


def test_sampling_weights_alone_give_the_sandwich_and_its_limits(load):
    session, plain = load(**RECORDS), FITS["pweight"]
    session.run(f"{declaration('pweight')}\n{MODEL} level(90)")
    sandwich, count = plain.sandwich(RECORDS["id"], copies=False)
    error = np.sqrt(np.diag(sandwich) * count / (count - 1))
    ratio, z, margin = np.exp(plain.b), plain.b / error, stats.norm.ppf(0.95) * error
    limits = np.exp([plain.b - margin, plain.b + margin])
    expected = np.array([ratio, ratio * error, z, 2 * stats.norm.sf(abs(z)), *limits])
    assert session.state.returned["table"].values[:6] == approx(expected, rel=1e-7)
