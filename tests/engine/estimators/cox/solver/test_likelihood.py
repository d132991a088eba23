"""Every likelihood against its definition, written out slowly, and its derivatives against differences."""

import math
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import gammaln

from engine.base.monitor import Cancelled, Monitor, NotEstimable
from engine.estimators.cox.solver import Problem, Residuals, Settings, fit
from engine.estimators.cox.solver.fitting import derivatives
from engine.estimators.cox.solver.layout import Layout

every_method = pytest.mark.parametrize("ties", ["breslow", "efron", "exactm", "exactp"])


def simulated(seed, n=24, ties="breslow", *, weights=False, tvc=False, distinct=8):
    random = np.random.default_rng(seed)
    exit = random.integers(1, distinct + 1, n).astype(float)
    entry = np.where(random.random(n) < 0.4, np.floor(exit * random.random(n)), 0.0)
    return Problem(
        entry,
        exit,
        random.random(n) < 0.65,
        random.normal(size=(n, 2)) + 3,
        strata=random.integers(0, 2, n),
        weights=random.uniform(0.5, 2, n) if weights else None,
        offset=random.normal(size=n) / 2,
        ties=ties,
        z=random.normal(size=(n, 1)) if tvc else None,
        g=np.log if tvc else None,
    )


def rows_of(problem, rows):
    names = ("entry", "exit", "failed", "x", "strata", "offset")
    return replace(problem, **{name: getattr(problem, name)[rows] for name in names})


def risk_sets(problem, b):
    """For each stratum and failure time: the relative hazards, who is at risk and who fails."""
    strata = np.zeros(len(problem.exit)) if problem.strata is None else problem.strata
    for stratum, time in sorted(set(zip(strata[problem.failed], problem.exit[problem.failed], strict=True))):
        x = problem.x if problem.z is None else np.c_[problem.x, problem.z * problem.g(time)]
        at_risk = (strata == stratum) & (problem.entry < time) & (time <= problem.exit)
        risk = np.exp(x @ b + (0 if problem.offset is None else problem.offset))
        yield risk, at_risk, at_risk & problem.failed & (problem.exit == time)


def by_definition(problem, b):
    w = np.ones(len(problem.exit)) if problem.weights is None else problem.weights
    total = 0.0
    for risk, at_risk, fails in risk_sets(problem, b):
        size, tied, d = w[at_risk] @ risk[at_risk], risk[fails], int(fails.sum())
        if problem.ties == "breslow":
            total += w[fails] @ np.log(tied / size)
        elif problem.ties == "efron":
            total += np.log(tied / (size - np.arange(d) / d * tied.sum())).sum()
        elif problem.ties == "exactp":
            total += math.log(tied.prod() / sum(map(math.prod, combinations(risk[at_risk], d))))
        else:
            rest = risk[at_risk & ~fails].sum()
            total += math.log(
                sum(np.prod(o / (rest + np.cumsum(o))) for o in map(np.array, permutations(tied)))
            )
    return total


KINDS = [
    {"ties": "breslow"},
    {"ties": "breslow", "weights": True},
    {"ties": "breslow", "weights": True, "tvc": True},
    {"ties": "efron"},
    {"ties": "efron", "tvc": True},
    {"ties": "exactp"},
    {"ties": "exactm"},
]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_the_likelihood_and_its_derivatives(kind, seed):
    problem = simulated(seed, **kind)
    layout = Layout.of(problem)
    b = np.array([0.7, -0.4, 0.5])[: len(layout.columns)]
    at = derivatives(layout, b)
    assert at.log_likelihood == approx(by_definition(problem, b), abs=1e-11)
    for j, step in enumerate(np.eye(len(b)) * 1e-5):
        above, below = derivatives(layout, b + step), derivatives(layout, b - step)
        assert at.gradient[j] == approx((above.log_likelihood - below.log_likelihood) / 2e-5, abs=1e-7)
        assert at.information[j] == approx((below.gradient - above.gradient) / 2e-5, abs=1e-7)


@pytest.mark.parametrize("slope", [1e-9, 0.1, 1.0, 6.0])
def test_interpolating_in_time_loses_no_digits(slope):
    problem = simulated(1, n=400, ties="efron", tvc=True, distinct=300)
    b = np.array([0.3, -0.2, slope])
    assert derivatives(Layout.of(problem), b).log_likelihood == approx(by_definition(problem, b), rel=1e-13)


@pytest.mark.parametrize("ties", ["exactm", "exactp"])
def test_a_vast_tied_set_has_the_chance_of_one_subset(ties):
    failed = np.arange(3000) < 1200
    problem = Problem(np.zeros(3000), np.ones(3000), failed, np.empty((3000, 0)), ties=ties)
    assert fit(problem).log_likelihood == approx(gammaln(1201) + gammaln(1801) - gammaln(3001), rel=1e-12)


def test_weights_in_the_marginal_likelihood_are_powers():
    def integrand(t, ratios, weights):
        return np.prod((-np.expm1(-ratios * t)) ** weights) * np.exp(-t)

    problem = replace(simulated(2, ties="exactm", weights=True), strata=None)
    b, w, total = np.array([0.5, 0.2]), problem.weights, 0.0
    for risk, at_risk, fails in risk_sets(problem, b):
        if rest := (w * risk)[at_risk & ~fails].sum():
            total += math.log(
                quad(integrand, 0, np.inf, (risk[fails] / rest, w[fails]), epsabs=0, epsrel=1e-11)[0]
            )
    assert derivatives(Layout.of(problem), b).log_likelihood == approx(total, abs=1e-9)


def test_late_entrants_with_vast_hazards_do_not_swamp_earlier_sets():
    entry, exit = np.array([0, 0, 0, 5, 5.0]), np.array([1, 2, 9, 6, 7.0])
    problem = Problem(entry, exit, np.ones(5, bool), np.array([[1], [0], [2], [90], [91.0]]))
    b = np.array([1.0])
    assert derivatives(Layout.of(problem), b).log_likelihood == approx(by_definition(problem, b), rel=1e-13)
    assert Residuals(problem, b).cox_snell()[3] == approx(1 / (1 + math.e))


@pytest.mark.parametrize("kind", KINDS[:5], ids=str)
def test_a_score_residual_is_the_slope_of_the_score_in_the_records_weight(kind):
    problem = simulated(5, **kind)
    b = fit(problem).coefficients
    scores, w = Residuals(problem, b).scores(), np.ones(24) if problem.weights is None else problem.weights
    assert w @ scores == approx(0, abs=1e-9)
    for i, step in enumerate(np.eye(24)[: 24 * (problem.ties == "breslow")] * 1e-6):
        above, below = (
            derivatives(Layout.of(replace(problem, weights=w + s)), b).gradient for s in (step, -step)
        )
        assert scores[i] == approx((above - below) / 2e-6, abs=1e-6)


@pytest.mark.parametrize("kind", KINDS[:3], ids=str)
def test_the_baseline_solves_its_equations(kind):
    problem = simulated(6, **kind)
    b, w = fit(problem).coefficients, np.ones(24) if problem.weights is None else problem.weights
    baseline = Residuals(problem, b).baseline()
    for k, (risk, at_risk, fails) in enumerate(risk_sets(problem, b)):
        size, jump = (w * risk)[at_risk].sum(), math.exp(baseline.log_product_limit[k])
        assert math.exp(baseline.log_hazard[k]) == approx(w[fails].sum() / size)
        assert ((w * risk)[fails] / -np.expm1(-jump * risk[fails])).sum() == approx(size, rel=1e-10)


@every_method
def test_order_units_and_origin_do_not_matter(ties):
    problem, scale = simulated(7, n=60, ties=ties), np.array([1e6, 1e-6])
    other = rows_of(problem, np.random.default_rng(0).permutation(60))
    first, second = fit(problem), fit(replace(other, x=(other.x + 2000) * scale, offset=other.offset + 900))
    assert second.coefficients * scale == approx(first.coefficients, rel=1e-8)
    assert second.covariance * np.outer(scale, scale) == approx(first.covariance, rel=1e-7)


@every_method
def test_covariates_that_risk_sets_cannot_tell_apart_are_fixed_at_zero(ties):
    problem = simulated(8, n=60, ties=ties)
    x = np.c_[problem.x[:, 0], np.full(60, 0.1), problem.strata, problem.x[:, 1], problem.x @ [2, 3]]
    found = fit(replace(problem, x=x))
    assert found.unidentified.tolist() == [False, True, True, False, True]
    assert found.coefficients[[0, 3]] == approx(fit(problem).coefficients)


@pytest.mark.parametrize("n", [30, 1500])
@every_method
def test_a_group_without_failures_has_an_infinite_coefficient(ties, n):
    problem = simulated(9, n=n, ties=ties, distinct=min(n // 3, 60))
    spared = ~problem.failed & (np.arange(n) % 2 == 0)
    found = fit(replace(problem, x=np.c_[problem.x, spared]))
    assert found.infinite.tolist() == [False, False, True]
    assert found.coefficients[:2] == approx(fit(rows_of(problem, ~spared)).coefficients, abs=1e-7)


@pytest.mark.parametrize("n", [6, 50, 2000])
def test_a_covariate_that_orders_the_failures_is_infinite(n):
    times = np.sort(np.random.default_rng(n).exponential(size=n))
    assert fit(Problem(np.zeros(n), times, np.ones(n, bool), -times[:, None])).infinite.all()


@pytest.mark.parametrize(
    ("time", "failed", "value"), [(1e-9, False, 99999.0), (1e-9, True, 999.0), (1e9, False, -9999.0)]
)
def test_a_wild_value_is_not_taken_for_infinity(time, failed, value):
    random = np.random.default_rng(3)
    x = random.normal(size=300)
    times = random.exponential(size=300) / np.exp(x)
    plain = fit(Problem(np.zeros(300), times, np.ones(300, bool), x[:, None]))
    found = fit(
        Problem(
            np.zeros(301), np.r_[times, time], np.r_[np.ones(300, bool), failed], np.r_[x, value][:, None]
        )
    )
    assert found.converged and not found.infinite.any()
    assert found.coefficients == approx(plain.coefficients, rel=1e-6)


def test_a_poor_start_and_too_few_iterations():
    problem = simulated(10, n=80)
    assert fit(problem, Settings(initial=np.array([25.0, -25]))).coefficients == approx(
        fit(problem).coefficients
    )
    stopped = fit(problem, Settings(iterations=1))
    assert not stopped.converged and not stopped.infinite.any()


def test_no_failures_and_cancelling():
    class Cancelling(Monitor):
        def check(self):
            raise Cancelled

    with pytest.raises(NotEstimable, match="no failures"):
        fit(replace(simulated(0), failed=np.zeros(24, bool)))
    with pytest.raises(Cancelled):
        fit(simulated(0), monitor=Cancelling())
