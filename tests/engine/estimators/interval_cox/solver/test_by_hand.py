"""Cases small enough to solve on paper, and values from R."""

import numpy as np
import pytest
from numpy import inf, log, nan

from engine.estimators.interval_cox.solver.derivatives import profile
from engine.estimators.interval_cox.solver.variance import oim_covariance, opg_covariance
from engine.numerics.npmle import Covariates, Settings, fit
from engine.numerics.sandwich import sandwich
from tests.engine.estimators.interval_cox.solver.samples import from_visits, plain

# One examination at time 1: 1 of 4 positive at x = 0, and 3 of 5 at x = 1.
ONE_VISIT = plain(
    [1, 0, 0, 1, 1, 0, 1, 0, 1], [inf, 1, 1, inf, inf, 1, inf, 1, inf], [0, 1, 0, 1, 0, 1, 0, 1, 1]
)


def robust_covariance(derivatives):
    return sandwich([derivatives.scores @ oim_covariance(derivatives)]).matrix


def test_one_visit_is_complementary_log_log_regression():
    found = fit(ONE_VISIT)
    assert found.coefficients == pytest.approx([log(log(2 / 5) / log(3 / 4))], abs=1e-9)
    assert found.log_likelihood == pytest.approx(log(1 / 4 * (3 / 4) ** 3 * (3 / 5) ** 3 * (2 / 5) ** 2))
    variance = sum(p / (n * (1 - p) * log(1 - p) ** 2) for p, n in ((1 / 4, 4), (3 / 5, 5)))
    derivatives = profile(ONE_VISIT, found)
    for covariance in (opg_covariance, oim_covariance, robust_covariance):
        assert covariance(derivatives)[0, 0] == pytest.approx(variance)


def test_no_covariates_give_turnbulls_curve():
    # The innermost intervals are (0, 1] and (2, 3]; the likelihood is p (1 - p)^2.
    found = fit(plain([2, 0, 0, 1.5], [3, 1, 4, inf]))
    times, hazard = found.baseline.steps()
    assert times.tolist() == [1, 3]
    assert found.baseline.after.tolist() == [0, 2]
    assert np.exp(-hazard) == pytest.approx([2 / 3, 0])
    assert found.log_likelihood == pytest.approx(log(4 / 27))


def test_intervals_are_open_on_the_left():
    assert fit(plain([0, 1], [1, 2])).log_likelihood == pytest.approx(log(1 / 4))


def test_times_that_differ_by_rounding_noise_are_one_time():
    assert fit(plain([0, 1], [1 + 1e-9, 2])).log_likelihood == pytest.approx(log(1 / 4))
    assert fit(plain([0, 1], [1 + 1e-6, 2])).log_likelihood == 0


def test_exact_times_give_nelson_aalen_jumps():
    found = fit(plain([2, 1, 3, 2, 4], [2, 1, inf, 2, 4]))
    assert found.baseline.times.tolist() == [1, 2, 4]
    assert found.baseline.jumps == pytest.approx([1 / 5, 2 / 4, 1])


def test_an_interval_around_an_exact_time_may_jump_after_it():
    found = fit(plain([1, 0], [1, 2]))
    assert found.baseline.jumps == pytest.approx([1, inf])
    assert found.log_likelihood == pytest.approx(-1)


def test_exact_and_right_censored_times_give_breslows_fit():
    # R's survival: coxph(Surv(time, died) ~ x, ties = "breslow", robust = TRUE).
    time = np.array([4, 3, 1, 1, 2, 2, 3, 5, 2, 6.0])
    died = np.array([1, 1, 1, 0, 1, 1, 0, 1, 0, 0]) == 1
    problem = plain(time, np.where(died, time, inf), [0, 2, 1, 1, 1, 0, 0, 0.5, 3, -1])
    found = fit(problem)
    derivatives = profile(problem, found)
    assert found.coefficients[0] == pytest.approx(0.3874076893, abs=1e-8)
    assert oim_covariance(derivatives)[0, 0] == pytest.approx(0.1490078531, abs=1e-8)
    assert robust_covariance(derivatives)[0, 0] == pytest.approx(0.1049966748, abs=1e-8)


def test_em_starts_from_equal_jumps():
    start = fit(plain([0, 1, 2], [1, 2, inf], [0, 1, 1]), Settings(technique="em", iterations=0))
    assert start.log_likelihood == pytest.approx(2 * log(1 - np.exp(-0.5)) - 0.5 - 1)
    assert not start.converged


def test_visits_in_any_order_become_intervals():
    subject = np.array([1, 2, 1, 0, 1, 1, 2, 0])
    time = np.array([9, 13, 4, 6, 6, 12, 15, 8.0])
    status = np.array([1, 0, 0, 1, nan, 0, nan, 1])
    problem = from_visits(subject, time, status, time[:, None], strata=subject % 2)
    assert problem.left.tolist() == [0, 4, 13]
    assert problem.right.tolist() == [6, 9, inf]
    assert problem.strata.tolist() == [0, 1, 0]
    assert problem.covariates.starts.tolist() == [0, 1, 4, 6]
    assert problem.covariates.x[:, 0].tolist() == [6, 4, 6, 9, 13, 15]


def test_covariates_count_both_kinds():
    assert Covariates(np.zeros((3, 2)), np.zeros((3, 1))).count == 3
