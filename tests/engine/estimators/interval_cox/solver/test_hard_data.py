"""Awkward data get a right answer or a plain statement."""

from dataclasses import replace

import numpy as np
import pytest
from numpy import inf

from engine.base.monitor import NotEstimable
from engine.estimators.interval_cox.solver.derivatives import profile
from engine.estimators.interval_cox.solver.variance import oim_covariance, opg_covariance
from engine.numerics.npmle import Covariates, FixedStep, Profile, Settings, fit
from engine.numerics.sorting import visit_order
from tests.engine.estimators.interval_cox.solver.dense import Dense
from tests.engine.estimators.interval_cox.solver.samples import follow_up, intervals, plain, sample

USUAL = sample("fixed", 0, 400)
X, CENSORED, EVEN = USUAL.covariates.x, np.isinf(USUAL.right), np.arange(400) % 2 == 0
TECHNIQUES = pytest.mark.parametrize("technique", ["newton", "em"])


def with_columns(*columns):
    return plain(USUAL.left, USUAL.right, np.column_stack((X, *columns)))


def only(problem, rows):
    return plain(problem.left[rows], problem.right[rows], problem.covariates.x[rows])


def errors(problem, found, step=None):
    return np.sqrt(np.diag(oim_covariance(profile(problem, found, step))))


@TECHNIQUES
@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        ([0, 0, 0], [1, 2, 3], "every interval overlaps"),
        ([1, 2, 0], [4, inf, 3], "every interval overlaps"),
        ([1], [2], "every interval overlaps"),
        ([1, 2, 3], [inf, inf, inf], "no subject had the event"),
        ([1, 2, 3], [2, 1, 4], "lower end"),
    ],
)
def test_data_that_cannot_compare_subjects(left, right, reason, technique):
    with pytest.raises(NotEstimable, match=reason):
        fit(plain(left, right, range(len(left))), Settings(technique=technique))


@TECHNIQUES
def test_such_data_still_have_a_curve(technique):
    settings = Settings(technique=technique)
    assert fit(plain([1, 2], [inf, inf]), settings).baseline.times.tolist() == []
    assert fit(plain([0, 0], [2, 1]), settings).baseline.times.tolist() == [1]


def test_strata_without_events_add_nothing():
    strata = np.where(CENSORED & EVEN, 0, 2)
    found = fit(replace(USUAL, strata=strata))
    assert found.empty_strata == (0, 1)
    assert found.coefficients == pytest.approx(fit(only(USUAL, strata == 2)).coefficients)


def test_many_small_strata():
    problem = replace(sample("fixed", 1, 90, digits=1), strata=np.arange(90) // 3)
    found, dense = fit(problem), Dense(problem)
    best = dense.maximise(np.zeros(2), np.full(len(dense.nodes), 0.3))
    assert found.coefficients == pytest.approx(best[0], abs=1e-3)


@TECHNIQUES
def test_covariates_that_the_baseline_absorbs_are_held_at_zero(technique):
    problem = replace(with_columns(np.full(400, 0.1), X @ [0.3, 7] + 2000, EVEN), strata=EVEN * 1)
    settings = Settings(technique=technique, iterations=20)
    found = fit(problem, settings)
    assert (found.unidentified, found.infinite) == ((2, 3, 4), ())
    expected = fit(replace(USUAL, strata=EVEN * 1), settings).coefficients
    assert found.coefficients == pytest.approx([*expected, 0, 0, 0])
    assert (errors(problem, found) > 0).tolist() == [True, True, False, False, False]


def test_a_flat_likelihood_is_not_taken_for_an_estimate():
    # Each group has its own examination time, so the baseline alone can fit both.
    found = fit(plain([0, 1, 1, 0, 0, 2], [1, inf, inf, 2, 2, inf], [0, 0, 0, 1, 1, 1]))
    assert (found.unidentified, found.infinite) == ((0,), ())


def test_a_constant_function_of_time_repeats_the_main_effect():
    assert fit(replace(USUAL, covariates=Covariates(X, X), time_function=np.ones_like)).unidentified == (2, 3)


def test_a_function_of_time_that_is_not_finite():
    with pytest.raises(NotEstimable, match="not finite at time"):
        fit(replace(USUAL, covariates=Covariates(X, X), time_function=lambda t: np.log(t - 1)))


@pytest.mark.parametrize("step", [None, FixedStep(0.01)])
@pytest.mark.parametrize("group", [CENSORED & EVEN, (USUAL.left == 0) & EVEN], ids=["no events", "all early"])
def test_a_group_with_an_infinite_coefficient_is_named_and_the_rest_is_right(group, step):
    problem, rest = with_columns(group), only(USUAL, ~group)
    found, expected = fit(problem), fit(rest)
    assert found.infinite == (2,)
    assert found.coefficients[:2] == pytest.approx(expected.coefficients, abs=1e-5)
    assert errors(problem, found, step) == pytest.approx([*errors(rest, expected, step), 0], rel=1e-3)


def test_a_base_level_without_events_sends_every_other_level_to_infinity():
    base, level = CENSORED & EVEN, np.arange(400) % 3 == 0
    problem, rest = with_columns(~base & level, ~base & ~level), only(with_columns(level), ~base)
    found = fit(problem)
    assert found.infinite == (2, 3)
    assert errors(problem, found)[:2] == pytest.approx(errors(rest, fit(rest))[:2], rel=1e-5)


def test_em_names_an_infinite_coefficient_too():
    assert fit(with_columns(CENSORED & EVEN), Settings(technique="em", iterations=30)).infinite == (2,)


@pytest.mark.parametrize("exact", [False, True])
def test_a_covariate_that_orders_the_events_perfectly(exact):
    times = np.arange(1.0, 31)
    assert fit(plain(times - (not exact), times, np.sqrt(times))).infinite == (0,)


@pytest.mark.parametrize("kind", ["fixed", "strata", "current status", "tvc"])
def test_huge_effects_are_finite(kind):
    found = fit(sample(kind, 1, 3000, effect=8, digits=6))
    assert (found.converged, found.infinite) == (True, ())
    assert found.coefficients[:2] == pytest.approx([8, -8], abs=1)


@pytest.mark.parametrize(
    ("row", "value"), [(np.argmax(CENSORED), -999_999), (np.argmin(USUAL.left), 999_999)]
)
def test_a_wild_value_that_agrees_with_the_outcome_only_removes_its_subject(row, value):
    x = X.copy()
    x[row, 0] = value
    found = fit(plain(USUAL.left, USUAL.right, x))
    assert (found.converged, found.infinite) == (True, ())
    assert found.coefficients == pytest.approx(fit(only(USUAL, np.arange(400) != row)).coefficients)


@pytest.mark.parametrize("value", [999, 99_999, 1e7])
def test_so_does_one_in_tvc_though_its_risk_overflows(value):
    row = np.argmin(np.where(USUAL.left == 0, USUAL.right, inf))
    x, others = X.copy(), np.arange(400) != row
    x[row, 0] = value
    found = fit(replace(USUAL, covariates=Covariates(x, x[:, :1])), Settings(full=True))
    without = replace(only(USUAL, others), covariates=Covariates(X[others], X[others, :1]))
    assert (found.converged, found.infinite) == (True, ())
    assert found.coefficients == pytest.approx(fit(without, Settings(full=True)).coefficients, abs=1e-6)


def test_tens_of_thousands_of_exact_times_among_intervals():
    x, event, visits = follow_up(0, 30_000, digits=7)
    left, right = intervals(event, visits)
    exact = np.isfinite(right) & (np.arange(30_000) % 2 == 0)
    problem = plain(np.where(exact, event, left), np.where(exact, event, right), x)
    found = fit(problem)
    derivatives = profile(problem, found)
    assert found.converged
    assert len(found.baseline.times) > 10_000
    assert found.coefficients == pytest.approx([0.5, -0.5], abs=0.04)
    assert derivatives.scores.sum(axis=0) == pytest.approx([0, 0], abs=1e-3)
    assert np.diag(opg_covariance(derivatives)) == pytest.approx(
        np.diag(oim_covariance(derivatives)), rel=0.05
    )


@TECHNIQUES
def test_running_out_of_iterations_is_reported(technique):
    found = fit(USUAL, Settings(technique=technique, iterations=2))
    assert (found.converged, found.iterations) == (False, 2)


def test_initial_values_that_overflow():
    with pytest.raises(NotEstimable, match="initial values"):
        fit(USUAL, Settings(initial=np.array([1e4, 0])))


def test_a_singular_covariance_is_refused():
    with pytest.raises(NotEstimable, match="Standard errors cannot be computed"):
        opg_covariance(Profile(np.array([[1.0, 2], [-1, -2]]), None))


def test_the_higher_of_two_peaks_is_found(monkeypatch):
    problem = sample("visits and tvc", 2, 16)
    found = fit(problem)
    monkeypatch.setattr("engine.numerics.npmle.restarts.MOST_EVENTS", 0)
    assert found.converged
    assert found.log_likelihood > fit(problem).log_likelihood + 0.1


@pytest.mark.parametrize("subjects", [1, 7, 400])
def test_visits_are_ordered_as_by_lexsort(subjects):
    rng = np.random.default_rng(subjects)
    subject, time = rng.integers(subjects, size=1000), rng.random(1000)
    order = np.lexsort((time, subject))
    assert (visit_order(subject, time) == order).all()
    assert (visit_order(subject[order], time[order]) == np.arange(1000)).all()
