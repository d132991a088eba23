"""The solver against the model written out plainly."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.monitor import NotEstimable
from engine.estimators.interval_cox.solver.derivatives import profile
from engine.estimators.interval_cox.solver.prediction import cumulative_hazard, hazard_jump
from engine.estimators.interval_cox.solver.variance import oim_covariance
from engine.numerics.npmle import (
    Covariates,
    FixedStep,
    Settings,
    fit,
    jump_hessian,
    relative_risks,
    visit_covariates,
)
from engine.numerics.sandwich import sandwich
from tests.engine.estimators.interval_cox.solver.dense import Dense
from tests.engine.estimators.interval_cox.solver.samples import KINDS, Recorder, plain, sample

FULL = Settings(full=True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_the_fit_is_the_maximum(kind, seed):
    problem = sample(kind, seed, 60, digits=1)
    found, dense = fit(problem, FULL), Dense(problem)
    assert found.converged
    assert dense.terms(found.coefficients, dense.jumps_of(found)).sum() == pytest.approx(found.log_likelihood)
    b, h = dense.maximise(0 * found.coefficients, np.full(len(dense.nodes), 0.02))
    assert dense.terms(b, h).sum() <= found.log_likelihood + 1e-8
    assert b == pytest.approx(found.coefficients, abs=2e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_tiny_samples_get_a_true_likelihood_or_a_statement(kind):
    fitted = 0
    for seed in range(21):
        problem = sample(kind, seed, (2, 3, 5, 8, 12, 20, 30)[seed % 7], effect=seed % 4, digits=1)
        try:
            found = fit(problem, FULL)
        except NotEstimable as error:
            assert "cannot be estimated" in str(error)
            continue
        assert found.converged or found.infinite
        if not found.infinite:
            fitted += 1
            dense = Dense(problem)
            jumps = dense.jumps_of(found)
            assert dense.terms(found.coefficients, jumps).sum() == pytest.approx(found.log_likelihood)
            assert dense.terms(*dense.maximise(found.coefficients, jumps)).sum() < found.log_likelihood + 1e-6
    assert fitted >= 3


@pytest.mark.parametrize("kind", KINDS)
def test_em_goes_step_for_step(kind):
    problem = sample(kind, 4, 60, digits=1)
    dense, log = Dense(problem), Recorder()
    found = fit(problem, Settings(full=True, technique="em", iterations=6), log)
    strata = [stratum for stratum, _ in dense.nodes]
    b, h = np.zeros(problem.covariates.count), 1 / np.bincount(strata)[strata]
    expected = [dense.terms(b, h).sum()]
    for _ in range(6):
        b, h = dense.em_step(b, h)
        expected.append(dense.terms(b, h).sum())
    assert [value for _, _, value in log.iterations] == pytest.approx(expected, abs=1e-9)
    assert found.coefficients == pytest.approx(b, abs=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_profile_derivatives_are_those_of_the_dense_profile_likelihood(kind):
    problem = sample(kind, 1, 60, digits=1)
    found, dense, size = fit(problem, FULL), Dense(problem), 2e-3
    derivatives, jumps = profile(problem, found), dense.jumps_of(found)
    direction = np.linspace(1, -0.5, len(found.coefficients))
    up, down = (
        dense.terms(*dense.maximise(found.coefficients + step * direction, jumps, hold=True))
        for step in (size, -size)
    )
    assert derivatives.scores @ direction == pytest.approx((up - down) / (2 * size), abs=2e-3)
    bend = (2 * found.log_likelihood - up.sum() - down.sum()) / size**2
    assert direction @ derivatives.information @ direction == pytest.approx(bend, rel=1e-3)


@pytest.mark.parametrize("count", [4, 5, 9])
def test_many_covariates(count):
    """Their sums are taken four at a time."""
    usual = sample("strata", 1, 200, digits=1)
    x = np.random.default_rng(count).normal(size=(200, count))
    problem = replace(usual, covariates=Covariates(x))
    found, dense = fit(problem, FULL), Dense(problem)
    # A longer step would empty one of the jumps, where the profile likelihood has a kink.
    jumps, step = dense.jumps_of(found), np.linspace(5e-4, -1e-3, count)
    up, down = (dense.terms(*dense.maximise(found.coefficients + s, jumps, hold=True)) for s in (step, -step))
    derivatives = profile(problem, found)
    assert derivatives.scores @ step == pytest.approx((up - down) / 2, abs=5e-6)
    bend = 2 * found.log_likelihood - up.sum() - down.sum()
    assert step @ derivatives.information @ step == pytest.approx(bend, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_small_fixed_steps_approach_the_analytic_derivatives(kind):
    problem, log = sample(kind, 2), Recorder()
    found = fit(problem)
    analytic, stepped = (
        profile(problem, found),
        profile(problem, found, FixedStep(1e-4, (1,), 50, 1e-12), log),
    )
    assert stepped.converged
    assert stepped.scores == pytest.approx(analytic.scores, abs=5e-3)
    assert stepped.information == pytest.approx(analytic.information, rel=2e-3, abs=2e-2)
    assert log.steps[-1][0] == log.steps[-1][1]


def test_fixed_steps_count_in_standard_deviations_but_raw_units_for_indicators():
    problem = sample("fixed", 3, 60, digits=1)
    found, dense = fit(problem), Dense(problem)
    stepped = profile(problem, found, FixedStep(0.5, (1,), tolerance=1e-10), information=False)
    jumps = dense.jumps_of(found)
    for j, size in enumerate((0.5 / problem.covariates.x[:, 0].std(), 0.5)):
        moved = dense.maximise(found.coefficients + size * np.eye(2)[j], jumps, hold=True)
        change = dense.terms(*moved) - dense.terms(found.coefficients, jumps)
        assert stepped.scores[:, j] == pytest.approx(change / size, abs=1e-4)
    assert stepped.information is None


def test_the_joint_sandwich_pairs_clusters_across_fits():
    problems = [sample("fixed", 1, 80), sample("exact", 2, 60)]
    profiles = [profile(problem, fit(problem)) for problem in problems]
    clusters = [np.arange(80) // 2, 49 - np.arange(60) // 3]
    influence = np.zeros((50, 4))
    for e, (one, codes) in enumerate(zip(profiles, clusters, strict=True)):
        for score, code in zip(one.scores, codes, strict=True):
            influence[code, 2 * e : 2 * e + 2] += np.linalg.solve(one.information, score)
    found = sandwich([one.scores @ oim_covariance(one) for one in profiles], clusters)
    assert found.matrix == pytest.approx(influence.T @ influence)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_predicted_hazards(kind, seed):
    problem = sample(kind, seed, 40, digits=1)
    found, dense = fit(problem), Dense(problem)
    stratum = np.array([stratum for stratum, _ in dense.nodes])
    own = problem.codes[:, None] == stratum
    jumps = np.where(own, dense.jumps_of(found) * np.exp(dense.x @ found.coefficients), 0)
    rng = np.random.default_rng(seed)
    subjects, times = rng.integers(0, 40, 300), rng.integers(0, 60, 300) / 10
    arguments = (found, problem.covariates, subjects, times, problem.strata)
    passed, at = dense.times <= times[:, None] + 1e-9, np.abs(dense.times - times[:, None]) < 1e-9
    assert cumulative_hazard(*arguments) == pytest.approx(np.where(passed, jumps[subjects], 0).sum(1))
    assert hazard_jump(*arguments) == pytest.approx(np.where(at, jumps[subjects], 0).sum(1))


def test_predictions_at_missing_and_endless_times_and_covariates():
    found = fit(plain([0, 1, 0, 1], [1, np.inf, 1, np.inf], [0, 0, 1, 1]))
    covariates = Covariates(np.array([[0], [np.nan]]))
    hazard = cumulative_hazard(
        found, covariates, np.array([0, 0, 0, 0, 1]), np.array([0, 5, np.inf, np.nan, 5])
    )
    assert hazard == pytest.approx([0, np.log(2), np.inf, np.nan, np.nan], nan_ok=True)


def test_a_missing_covariate_spoils_only_later_hazards():
    found = fit(sample("fixed", 1))
    x = np.array([[0, 0], [np.nan, 0], [1, 0]])
    path, _ = visit_covariates(np.zeros(3, int), np.array([0, 1, 2.0]), x)
    hazard = cumulative_hazard(found, path, np.zeros(2, int), np.array([0.9, 3]))
    assert hazard[0] > 0
    assert np.isnan(hazard[1])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("path", ["conjugate gradients", "trees", "many panels", "many pieces"])
def test_the_paths_for_hard_problems_give_the_same_answer(kind, path, monkeypatch):
    problem = sample(kind, 2, 300)
    usual = fit(problem)
    derivatives = profile(problem, usual)
    changes = {
        "conjugate gradients": (jump_hessian, {"DIRECT_OPERATIONS": -1e9, "NARROW_BAND": 2}),
        "trees": (relative_risks, {"TREE_LOG_RISK_RANGE": -1.0}),
        "many panels": (relative_risks, {"TAYLOR_RADIUS": 0.05}),
        "many pieces": (relative_risks, {"CACHE_BLOCK": 7}),
    }
    for name, value in changes[path][1].items():
        monkeypatch.setattr(changes[path][0], name, value)
    other = fit(replace(problem))
    assert other.coefficients == pytest.approx(usual.coefficients, abs=1e-7)
    assert profile(problem, other).scores == pytest.approx(derivatives.scores, abs=1e-5)
