"""The estimates of stintcox and stmgintcox and every kind of variance, against a plain likelihood."""

import numpy as np
import pytest
from pytest import approx

from tests.engine.estimators.interval_cox.plain_interval_cox import FITS, JOINT, ROWS, SINGLE, joint_sandwich
from tests.engine.estimators.plain_calculus import check_variance, sums_by

PLAIN = FITS[1]
PROFILE_SCORES = PLAIN.influence @ np.linalg.inv(PLAIN.oim)
VARIANCES = {
    "oim": PLAIN.oim,
    "opg": np.linalg.inv(PROFILE_SCORES.T @ PROFILE_SCORES),
    "robust": joint_sandwich("id", [1]),
    "cluster centre": joint_sandwich("centre", [1]),
}


def log_likelihood(plain):
    return plain.log_likelihoods(plain.parameters).sum()


@pytest.mark.parametrize("vce", VARIANCES)
def test_one_event(load, vce):
    session = load(**ROWS)
    session.run(f"{SINGLE} vce({vce})")
    assert session.estimates.b == approx(PLAIN.b, abs=1e-6)
    assert session.evaluate("e(ll)") == approx(log_likelihood(PLAIN), abs=1e-8)
    check_variance(session.estimates.V, VARIANCES[vce])
    assert session.evaluate("e(chi2)") == approx(PLAIN.b @ np.linalg.solve(VARIANCES[vce], PLAIN.b), rel=1e-4)


def test_the_default_is_opg_and_a_replay_can_post_any_other(load):
    session = load(**ROWS)
    session.run(SINGLE)
    check_variance(session.estimates.V, VARIANCES["opg"])
    for vce, expected in VARIANCES.items():
        session.run(f"stintcox, vce({vce}, post)")
        check_variance(session.estimates.V, expected)


@pytest.mark.parametrize(("option", "unit"), [("", "id"), ("vce(cluster centre)", "centre")])
def test_two_events_of_which_some_subjects_lack_one(load, option, unit):
    session = load(**ROWS)
    session.run(f"{JOINT} {option}")
    assert session.estimates.b == approx(np.r_[FITS[1].b, FITS[2].b], abs=1e-6)
    assert session.evaluate("e(ll)") == approx(sum(map(log_likelihood, FITS.values())), abs=1e-8)
    check_variance(session.estimates.V, joint_sandwich(unit))
    assert session.evaluate("e(N_clust)") == len(np.unique(ROWS[unit]))


def test_a_fixed_step_with_clusters(load):
    """Forward differences of the profile likelihood, by 2/√clusters standard deviations of a covariate."""
    columns, units = PLAIN.columns, len(np.unique(PLAIN.columns["centre"]))
    session = load(**columns)
    session.run(f"{SINGLE} vce(cluster centre, stepsize(fixed 2) tolerance(1e-12))")
    spread, size_of_g = columns["x"].std(), np.sqrt(np.mean(np.log([1, 2, 3, 4]) ** 2))
    steps = 2 / np.sqrt(units) / np.array([spread, columns["arm"].std(), spread * size_of_g])

    def profile(*moved):
        start = PLAIN.parameters.copy()
        start[:3] += np.bincount(np.array(moved, int), minlength=3) * steps
        return PLAIN.log_likelihoods(PLAIN.maximum(start, slice(3, None)))

    centre, single, information = profile(), [profile(j) for j in range(3)], np.empty((3, 3))
    for j, k in zip(*np.triu_indices(3), strict=True):
        difference = (single[j] + single[k] - centre - profile(j, k)).sum()
        information[j, k] = information[k, j] = difference / (steps[j] * steps[k])
    influence = (np.array(single) - centre).T / steps @ np.linalg.inv(information)
    totals = sums_by(columns["centre"], influence)
    check_variance(session.estimates.V, totals.T @ totals)
