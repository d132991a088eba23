"""estat phtest after robust errors, against a plain implementation and in simulation."""

import numpy as np
import pytest

from engine.output.result import is_warning
from tests.simulations.clustered_studies import by_cluster, by_subject, study
from tests.simulations.hazards_test_size import CLUSTERED, FRAILTY, SAMPLED, SPLIT, p_values


def plain_test(data, b, weights, units, *, at_failures=False):
    """The global statistic and each coefficient's, risk set by risk set, for a trend in log time."""
    t, failed = data.numbers("t"), data.numbers("d") == 1
    x = np.column_stack([data.numbers("a"), data.numbers("x")])
    scores, information = np.zeros((len(t), 4)), np.zeros((4, 4))
    for i in np.flatnonzero(failed):
        shares = weights * np.exp(x @ b) * (t >= t[i])
        shares /= shares.sum()
        columns = np.hstack([x, x * np.log(t[i])])
        columns -= shares @ columns
        scores[i] += weights[i] * columns[i]
        scores -= 0 if at_failures else weights[i] * shares[:, None] * columns
        information += weights[i] * columns.T @ (shares[:, None] * columns)
    inverse = np.linalg.inv(information[:2, :2])
    slopes = (scores[:, 2:] - scores[:, :2] @ inverse @ information[:2, 2:]) @ inverse
    totals = np.array([slopes[units == unit].sum(axis=0) for unit in np.unique(units)])
    total, variance = totals.sum(axis=0), totals.T @ totals
    return [total @ np.linalg.solve(variance, total), *(total**2 / np.diag(variance))]


def statistics(session, fit):
    session.run(f"{fit}\nestat phtest, log detail")
    return [session.evaluate("r(chi2)"), *session.state.returned["phtest"].values[:, 1]]


@pytest.fixture
def trial():
    return study(np.random.default_rng(1), *by_cluster(30, 5))


@pytest.mark.parametrize(
    "fit", [CLUSTERED, SAMPLED + CLUSTERED, "stcox a x, robust", SAMPLED + "stcox a x", SPLIT]
)
def test_the_statistics_are_those_of_a_plain_implementation(trial, fit):
    data = trial.data
    found = statistics(trial, fit)
    weights = data.numbers("w") if "pweight" in fit else np.ones(150)
    units = data.numbers("centre") if "cluster" in fit else np.arange(150)
    expected = plain_test(data, trial.estimates.b, weights, units)
    if "cluster" not in fit:
        expected = np.minimum(expected, plain_test(data, trial.estimates.b, weights, units, at_failures=True))
    assert found == pytest.approx(expected, rel=1e-6)


def test_frequency_weights_are_copies(trial):
    fit = "stcox a x, robust strata(odd)"
    trial.run("generate odd = mod(_n, 2)\ngenerate copies = 1 + mod(_n, 3)")
    weighted = statistics(trial, f"stset t [fweight=copies], failure(d)\n{fit}")
    assert weighted == pytest.approx(statistics(trial, f"expand copies\nstset t, failure(d)\n{fit}"))


def test_it_holds_its_size_in_clusters_and_still_finds_a_trend():
    rng = np.random.default_rng(7)
    found = np.array([p_values(study(rng, *by_cluster(50), 1), CLUSTERED) for _ in range(150)])
    assert (found < 0.05).mean(axis=0).max() < 0.1
    crossing = "replace t = t^2 if a\nstset t, failure(d)\n"
    assert p_values(study(rng, *by_subject(50)), crossing + CLUSTERED)[1] < 1e-4


def test_the_scaled_residuals_do_not_depend_on_the_kind_of_variance(trial):
    trial.run(f"stcox a x\npredict plain*, scaledsch\n{CLUSTERED}\npredict robust*, scaledsch")
    assert trial.data.numbers("robust1") == pytest.approx(trial.data.numbers("plain1"), nan_ok=True)


def test_two_clusters_give_no_global_test_of_two_terms():
    session = study(np.random.default_rng(1), *by_subject(2))
    blocks = session.run(f"{CLUSTERED}\nestat phtest").blocks
    assert np.isnan(session.evaluate("r(p)"))
    assert any(is_warning(block) and "no global test" in block.text for block in blocks)


@pytest.mark.parametrize("others", ["", "a x"])
def test_a_coefficient_that_is_not_finite_is_left_out(trial, others):
    trial.run(
        f"generate spared = !d & x > 0\nstcox spared {others}, vce(cluster centre)\nestat phtest, detail"
    )
    found = trial.state.returned["phtest"].values[:, 1]
    assert np.isnan(found[0])
    if others:
        trial.run("stcox a x if !spared, vce(cluster centre)\nestat phtest, detail")
        assert found[1:] == pytest.approx(trial.state.returned["phtest"].values[:, 1], rel=1e-4)


def test_after_a_frailty_a_false_rejection_is_taken_back():
    rng = np.random.default_rng(2)
    sessions = [study(rng, *by_cluster(30), 1) for _ in range(20)]
    printed, heeded = (
        sum(p_values(s, FRAILTY, heeding)[1] < 0.05 for s in sessions) for heeding in (False, True)
    )
    assert printed >= 6
    assert heeded <= 2
