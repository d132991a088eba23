from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.estimators.flexible.solver.fitting import fit
from engine.estimators.flexible.solver.likelihood import evaluate, row_scores
from engine.estimators.flexible.solver.problem import Problem
from engine.estimators.flexible.solver.scales import Scale, log_failure
from engine.numerics.spline import Spline

KNOTS = np.array([-1.5, -0.3, 0.4, 1.0])
SCALES = [("hazard", False), ("odds", False), ("odds", True), ("normal", False)]


def every_kind_of_row(scale, free_theta, count=60):
    random = np.random.default_rng(1)
    time, kind = random.lognormal(0, 0.7, count), np.arange(count) % 4
    left = np.select([kind == 2, kind == 3], [0, time * 0.6], time)
    entry = np.where(np.arange(count) % 3 == 0, left / 3, 0)
    x = np.column_stack([random.normal(size=count), np.ones(count)])
    varying = np.column_stack([random.integers(2, size=count), np.ones(count)])
    ends = left, np.where(kind == 1, np.inf, time)
    weights, offset = random.uniform(0.5, 2, count), random.normal(0, 0.2, count)
    return Problem(
        *ends, entry, weights, x, varying, offset, True, Spline.plain(KNOTS), Scale(scale), free_theta
    )


def plain_contributions(problem, parameters):
    """Straight from the definitions, with a numerical density."""
    theta = np.exp(parameters[8]) if problem.free_theta else 1

    def survival(i, t):
        if t in (0, np.inf):
            return float(t == 0)
        x, (low, *inner, high) = np.log(t), KNOTS

        def cube(k):
            return max(x - k, 0) ** 3

        shares = [(high - k) / (high - low) for k in inner]
        basis = [x] + [
            cube(k) - s * cube(low) - (1 - s) * cube(high) for k, s in zip(inner, shares, strict=True)
        ]
        z = basis @ parameters[:6].reshape(3, 2) @ problem.varying[i] + problem.x[i] @ parameters[6:8]
        z += problem.offset[i]
        odds = (1 + theta * np.exp(z)) ** (-1 / theta)
        return {"hazard": np.exp(-np.exp(z)), "odds": odds, "normal": stats.norm.sf(z)}[problem.scale.name]

    def chance(i, left, right):
        if left == right:
            return (survival(i, left * np.exp(-1e-5)) - survival(i, left * np.exp(1e-5))) / 2e-5
        return survival(i, left) - survival(i, right)

    rows = enumerate(zip(problem.entry, problem.left, problem.right, strict=True))
    return np.log([chance(i, left, right) / survival(i, entry) for i, (entry, left, right) in rows])


def differences(function, at, step):
    return np.array(
        [(function(at + step * e) - function(at - step * e)) / (2 * step) for e in np.eye(len(at))]
    )


@pytest.mark.parametrize(("scale", "free_theta"), SCALES)
def test_value_gradient_and_hessian(scale, free_theta):
    problem = every_kind_of_row(scale, free_theta)
    pieces = problem.pieces(np.eye(8))
    at = np.array([0.2, 1.3, 0.02, -0.05, -0.03, 0.04, 0.4, -0.6, 0.7])[: 8 + free_theta]
    found = evaluate(pieces, at, problem.scale)
    assert found.log_likelihood == pytest.approx(plain_contributions(problem, at) @ problem.weights, rel=1e-8)
    gradient = differences(lambda p: evaluate(pieces, p, problem.scale).log_likelihood, at, 1e-6)
    assert found.gradient == pytest.approx(gradient, rel=1e-6)
    hessian = differences(lambda p: evaluate(pieces, p, problem.scale).gradient, at, 1e-6)
    assert -found.information == pytest.approx(hessian, rel=1e-6, abs=1e-6)
    scores = differences(lambda p: plain_contributions(problem, p), at, 1e-4).T
    assert row_scores(pieces, at, problem.scale, 60) == pytest.approx(scores, abs=1e-4)


@pytest.mark.parametrize(
    ("scale", "shift"), [("hazard", -900), ("odds", -900), ("odds", 900), ("normal", -60), ("normal", 60)]
)
def test_far_tails_do_not_underflow(scale, shift):
    problem = every_kind_of_row(scale, False)
    pieces, at = problem.pieces(np.eye(8)), np.array([0, 1, 0, 0, 0, 0, 0, shift], float)
    found = evaluate(pieces, at, problem.scale)
    assert np.isfinite(found.log_likelihood)
    gradient = differences(lambda p: evaluate(pieces, p, problem.scale).log_likelihood, at, 1e-5)
    assert found.gradient == pytest.approx(gradient, rel=1e-5, abs=1e-4)


def test_the_scales_against_scipy_in_both_tails():
    z = np.array([-60, -12, -1, 0, 3, 40.0])
    for name, law in (("normal", stats.norm), ("odds", stats.logistic)):
        at = Scale(name).hazard(z)
        assert log_failure(at.log_cumulative) == pytest.approx(law.logcdf(z), rel=1e-12)
        assert at.log_rate == pytest.approx(law.logpdf(z) - law.logsf(z), rel=1e-10)
        assert Scale(name).inverse(at.log_cumulative) == pytest.approx(z, abs=1e-9)


def test_the_orthogonal_basis_and_its_transform():
    x = np.random.default_rng(2).normal(size=200)
    plain = Spline.plain(KNOTS)
    spline = plain.orthogonalised(x)
    basis = np.column_stack([spline.basis(x), np.ones(200)])
    assert basis.T @ basis / 200 == pytest.approx(np.eye(4), abs=1e-10)
    assert (basis @ spline.transform)[:, :3] == pytest.approx(plain.basis(x), abs=1e-10)
    assert spline.slopes(x) == pytest.approx(
        (spline.basis(x + 1e-6) - spline.basis(x - 1e-6)) / 2e-6, abs=1e-6
    )


def test_the_fit_does_not_depend_on_the_number_of_threads(monkeypatch):
    problem = replace(every_kind_of_row("odds", False, 40_000), entry=np.zeros(40_000))
    fits = []
    for threads in "13":
        monkeypatch.setenv("INTERVALE_THREADS", threads)
        fits.append(fit(problem))
    assert fits[0].converged
    assert (fits[0].parameters == fits[1].parameters).all()
