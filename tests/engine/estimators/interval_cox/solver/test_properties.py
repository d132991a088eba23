"""What must not change the result, and what the algorithms guarantee."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from engine.base.monitor import Cancelled, Monitor
from engine.estimators.interval_cox.solver.derivatives import profile
from engine.estimators.interval_cox.solver.prediction import cumulative_hazard
from engine.estimators.interval_cox.solver.variance import opg_covariance
from engine.numerics import products
from engine.numerics.npmle import Covariates, Problem, Settings, ascent, fit
from tests.engine.estimators.interval_cox.solver.samples import (
    IMPUTATION_RULES,
    KINDS,
    Recorder,
    follow_up,
    from_visits,
    intervals,
    plain,
    records,
    sample,
)

SEEDS = pytest.mark.parametrize("seed", range(3))
EVERY_KIND = pytest.mark.parametrize("kind", KINDS)


def summary(problem, units=1, **settings):
    found = fit(problem, Settings(**settings))
    errors = np.sqrt(np.diag(opg_covariance(profile(problem, found))))
    return np.concatenate(([found.log_likelihood], found.coefficients * units, errors * units))


def same(values):
    return pytest.approx(values, rel=1e-7, abs=1e-7)


@SEEDS
@pytest.mark.parametrize("kind", [kind for kind in KINDS if not kind.startswith("visits")])
def test_row_order(kind, seed):
    problem, rows = sample(kind, seed), np.random.default_rng(seed).permutation(120)
    covariates = Covariates(problem.covariates.x[rows], problem.covariates.timed[rows])
    shuffled = Problem(
        problem.left[rows], problem.right[rows], covariates, problem.codes[rows], problem.time_function
    )
    assert summary(shuffled) == same(summary(problem))


@pytest.mark.parametrize("rule", IMPUTATION_RULES)
def test_order_of_visit_records(rule):
    rng = np.random.default_rng(0)
    subject, time, status, x = records(*follow_up(0, 120))
    x[:, 0] += rng.normal(size=len(x))
    rows, names = rng.permutation(len(x)), rng.permutation(120)
    shuffled = from_visits(names[subject][rows], time[rows], status[rows], x[rows], rule=rule)
    assert summary(shuffled) == same(summary(from_visits(subject, time, status, x, rule=rule)))


@SEEDS
@EVERY_KIND
@pytest.mark.parametrize("unit", [1e-6 / 3, 365.25 * 86400])
def test_time_unit(kind, seed, unit):
    problem = replace(sample(kind, seed), time_function=None)
    covariates = problem.covariates
    if covariates.times is not None:
        covariates = replace(covariates, times=covariates.times * unit)
    scaled = replace(problem, left=problem.left * unit, right=problem.right * unit, covariates=covariates)
    units = np.where(np.arange(covariates.count) < 2, 1, unit)
    assert summary(scaled, units) == same(summary(problem))


@SEEDS
@EVERY_KIND
def test_covariate_shift_and_scale(kind, seed):
    problem = sample(kind, seed)
    old = problem.covariates
    new = replace(old, x=old.x * [1e5, 1] + [3e5, 2020], z=old.timed + 2020)
    units = np.where(np.arange(old.count) == 0, 1e5, 1)
    moved = replace(problem, covariates=new)
    assert summary(moved, units) == same(summary(problem))
    hazards = [
        cumulative_hazard(fit(one), one.covariates, np.arange(120), one.left, one.strata)
        for one in (problem, moved)
    ]
    assert hazards[0] == pytest.approx(hazards[1], rel=1e-5)


@EVERY_KIND
def test_number_of_threads(kind, monkeypatch):
    monkeypatch.setattr(products, "MIN_PARALLEL_LENGTH", 0)
    monkeypatch.setattr(products, "CHUNK", 1000)
    results = []
    for threads in "13":
        monkeypatch.setenv("INTERVALE_THREADS", threads)
        results.append(summary(sample(kind, 0, 4000)).tolist())
    assert results[0] == results[1]


def test_fits_on_several_threads_at_once():
    problems = [sample(kind, 1) for kind in KINDS] * 2
    with ThreadPoolExecutor(4) as pool:
        together = [result.tolist() for result in pool.map(summary, problems)]
    assert together == [summary(problem).tolist() for problem in problems]


@pytest.mark.parametrize("rule", IMPUTATION_RULES)
@pytest.mark.parametrize("technique", ["newton", "em"])
def test_visits_with_fixed_covariates_equal_their_one_row_form(rule, technique):
    x, event, visits = follow_up(5, 100)
    settings = {"technique": technique, "iterations": 30}
    by_visit = summary(from_visits(*records(x, event, visits), rule=rule), **settings)
    assert by_visit == same(summary(plain(*intervals(event, visits), x), **settings))


@SEEDS
@EVERY_KIND
def test_em_never_falls_and_never_passes_the_default(kind, seed):
    problem, full = sample(kind, seed, effect=seed), seed == 1
    values = {}
    for technique in ("em", "newton"):
        log = Recorder()
        found = fit(problem, Settings(full, technique, iterations=150), log)
        numbers, _, values[technique] = zip(*log.iterations, strict=True)
        assert numbers == tuple(range(found.iterations + 1))
        assert np.diff(values[technique]).min() > -1e-10
    assert values["newton"][-1] >= values["em"][-1] - 1e-10


@EVERY_KIND
def test_standard_errors_hardly_change_where_em_stops_short(kind):
    problem = sample(kind, 0, 200)
    early = summary(problem, technique="em", likelihood_tolerance=1e-4, gradient_tolerance=None)
    best, count = summary(problem), problem.covariates.count
    assert early[0] < best[0] - 1e-3
    assert early[-count:] == pytest.approx(best[-count:], rel=0.03)


@EVERY_KIND
def test_the_start_does_not_matter(kind):
    problem = sample(kind, 3)
    best = fit(problem)
    warm = fit(problem, start=fit(sample(kind, 15)))
    far = fit(problem, Settings(initial=np.full(problem.covariates.count, -3.0)))
    assert warm.coefficients == same(best.coefficients)
    assert far.coefficients == same(best.coefficients)
    assert fit(problem, start=best).iterations == 1


def test_a_resample_from_a_warm_start():
    whole = sample("fixed", 0)
    start = fit(plain(whole.left, whole.right))
    for rows in np.random.default_rng(0).integers(0, 120, (20, 120)):
        resample = plain(whole.left[rows], whole.right[rows])
        assert fit(resample, start=start).log_likelihood == pytest.approx(
            fit(resample).log_likelihood, abs=1e-9
        )


@EVERY_KIND
def test_skipping_the_confirming_step_costs_no_accuracy_that_shows(kind, monkeypatch):
    problem = sample(kind, 0, 3000)
    confirmed = summary(problem)
    monkeypatch.setattr(ascent, "MANY_EVENTS", 0)
    assert summary(problem) == pytest.approx(confirmed, abs=1e-6)


@pytest.mark.parametrize("technique", ["newton", "em"])
def test_cancel(technique):
    class Impatient(Monitor):
        checks = 0

        def check(self):
            self.checks += 1
            if self.checks > 20:
                raise Cancelled

    with pytest.raises(Cancelled):
        fit(sample("fixed", 0), Settings(technique=technique), Impatient())
