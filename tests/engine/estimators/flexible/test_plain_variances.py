"""stpm's estimates and every kind of variance, against finite differences of a plain likelihood."""

import numpy as np
import pytest
from pytest import approx

from tests.engine.estimators.flexible.plain_stpm import (
    MODEL,
    SCALES,
    WEIGHTS,
    PlainStpm,
    declaration,
    odds_family,
    simulated_records,
)
from tests.engine.estimators.plain_calculus import check_variance, information, scores, sums_by

RECORDS = simulated_records()


def derivatives(session, scale, weights, records=RECORDS):
    """Each record's scores and the inverse information, once the fit is seen to be the maximum."""
    terms, b = PlainStpm(records, scale).log_likelihoods, session.estimates.b
    each, inverse = scores(terms, b), np.linalg.inv(information(terms, b, weights))
    assert session.evaluate("e(ll)") == approx(weights @ terms(b), rel=1e-10)
    assert inverse @ (weights @ each) == approx(0, abs=1e-7)
    return each, inverse


@pytest.mark.parametrize(
    ("scale", "weight_kind"),
    [*((scale, "") for scale in SCALES), ("scale(hazard)", "fweight"), ("scale(normal)", "iweight")],
)
def test_the_observed_information(load, scale, weight_kind):
    session = load(**RECORDS)
    session.run(f"{declaration(weight_kind)}\n{MODEL} {scale}")
    _, inverse = derivatives(session, scale, RECORDS[WEIGHTS[weight_kind]])
    check_variance(session.estimates.V, inverse)


def check_sandwich(session, totals):
    """`totals` holds each unit's influence on the estimates."""
    expected = totals.T @ totals * len(totals) / (len(totals) - 1)
    check_variance(session.estimates.V, expected)
    effects = [0, 2, 4, 6, 7]  # All but the constants.
    b = session.estimates.b[effects]
    wald = b @ np.linalg.solve(expected[np.ix_(effects, effects)], b)
    assert session.evaluate("e(chi2)") == approx(wald, rel=1e-4)


@pytest.mark.parametrize("weight_kind", WEIGHTS)
def test_the_sandwich_by_cluster_by_subject_and_by_record(load, weight_kind):
    session, weights = load(**RECORDS), RECORDS[WEIGHTS[weight_kind]]
    session.run(f"{declaration(weight_kind)}\n{MODEL} scale(odds)")
    each, inverse = derivatives(session, "scale(odds)", weights)
    influence = each @ inverse
    for with_id, subjects in ((True, RECORDS["id"]), (False, np.arange(len(weights)))):
        session.run(f"{declaration(weight_kind, with_id=with_id)}\n{MODEL} scale(odds) vce(cluster centre)")
        check_sandwich(session, sums_by(RECORDS["centre"], weights[:, None] * influence))
        assert session.evaluate("e(N_clust)") == 20
        session.run(f"{MODEL} scale(odds) vce(robust)")
        if weight_kind == "fweight":
            copies = weights[np.unique(subjects, return_index=True)[1]].astype(int)
            check_sandwich(session, np.repeat(sums_by(subjects, influence), copies, axis=0))
        else:
            check_sandwich(session, sums_by(subjects, weights[:, None] * influence))


@pytest.mark.parametrize("scale", SCALES)
def test_intervals_with_sampling_weights(load, scale):
    records = simulated_records(intervals=True)
    session, weights = load(**records), records["w"]
    session.run(f"{declaration('pweight', with_id=False)}\n{MODEL} {scale} left(after)")
    each, inverse = derivatives(session, scale, weights, records)
    check_sandwich(session, weights[:, None] * each @ inverse)


def test_an_estimated_theta_has_its_place_in_the_sandwich(load):
    session, plain = load(**RECORDS), PlainStpm(RECORDS, "scale(odds)")
    session.run(f"{declaration()}\n{MODEL} scale(odds) theta(est) vce(cluster centre)")

    def terms(b):
        plain.survival_of, plain.density_of = odds_family(np.exp(b[-1]))
        return plain.log_likelihoods(b)

    b = session.estimates.b
    influence = scores(terms, b) @ np.linalg.inv(information(terms, b, RECORDS["one"]))
    totals = sums_by(RECORDS["centre"], influence)
    assert totals.sum(axis=0) == approx(0, abs=1e-6)
    check_sandwich(session, totals)
