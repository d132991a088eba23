"""Fits against R's survreg, their invariances, and data that are hard or cannot be fitted."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.base.monitor import Cancelled, Monitor, NotEstimable
from engine.estimators.parametric.solver import AncillaryNotEstimable, Settings, fit, fitting, scores
from engine.session import Session
from tests.engine.estimators.parametric.solver.samples import every_kind_of_row, every_model, problem_of

# From survreg in R's survival 3.5-3: both log likelihoods, then the coefficients and ln(scale) and their
# errors. The formulas are Surv(years, recur) ~ hormon + nodes with grade as the weight, to whose likelihoods
# the failures' log times are added, and Surv(ltime, rtime, type = "interval2") ~ treat.
GBSG = {
    "exponential": (
        [-1549.48526391, -1485.56176429],
        [0.32224770, -0.05666799, 2.07565567],
        [0.08423090, 0.00438623, 0.05626201],
    ),
    "weibull": (
        [-1530.44387298, -1454.09796996],
        [0.27247393, -0.04733987, 1.89711978, -0.27929978],
        [0.06395713, 0.00338648, 0.04573748, 0.03315351],
    ),
    "lognormal": (
        [-1487.21308912, -1408.04582882],
        [0.31166682, -0.06354384, 1.66651727, 0.03743421],
        [0.06705851, 0.00528692, 0.05240016, 0.02994702],
    ),
    "loglogistic": (
        [-1508.04415941, -1424.80366190],
        [0.32012994, -0.06573698, 1.65967335, -0.50160655],
        [0.06737436, 0.00555861, 0.05123579, 0.03273363],
    ),
}
COSMESIS = {
    "exponential": ([-153.45143212, -149.72452324], [-0.74117737, 4.11815596], [0.27689092, 0.21839867]),
    "weibull": (
        [-148.65584405, -143.19228085],
        [-0.56742634, 3.89916316, -0.47857875],
        [0.17581400, 0.14059869, 0.11989701],
    ),
    "lognormal": (
        [-148.64335224, -146.48050261],
        [-0.42035963, 3.54727395, -0.12516307],
        [0.20323731, 0.15420307, 0.10949412],
    ),
    "loglogistic": (
        [-148.50877850, -145.45233664],
        [-0.48660472, 3.60859075, -0.69336546],
        [0.19525270, 0.15119701, 0.12082137],
    ),
}


def example(name, *variables):
    session = Session()
    session.run(f"example {name}")
    values = {column.name: column.values for column in session.data.columns}
    return [values[variable] for variable in variables]


def errors(found):
    return np.sqrt(np.diag(found.covariance))


def simulated(seed, count, z, sigma=0.5):
    """Exact times with a covariate whose effect on log time is 0.5, and whose z is drawn by a function."""
    random = np.random.default_rng(seed)
    x = random.normal(size=count)
    return np.exp(0.5 * x + sigma * z(random, count)), x


def extreme(random, count):
    return np.log(random.exponential(size=count))


@pytest.mark.parametrize("name", GBSG)
def test_against_survreg(name):
    years, recur, grade, *x = example("gbsg", "years", "recur", "grade", "hormon", "nodes")
    exact = problem_of(
        name, years, np.where(recur, years, np.inf), np.transpose(x), metric="time", weights=grade
    )
    left, right, treat = example("cosmesis", "ltime", "rtime", "treat")
    intervals = problem_of(name, left, np.where(np.isnan(right), np.inf, right), treat, metric="time")
    for problem, (likelihoods, parameters, standard_errors) in (
        (exact, GBSG[name]),
        (intervals, COSMESIS[name]),
    ):
        found = fit(problem)
        if name == "weibull":
            found.parameters[-1] *= -1
        assert found.converged and not (found.infinite | found.vague).any()
        assert [found.null_log_likelihood, found.log_likelihood] == approx(likelihoods, abs=1e-7)
        assert found.parameters == approx(parameters, abs=1e-7)
        assert errors(found) == approx(standard_errors, abs=1e-7)


def test_the_weibulls_metrics_are_one_model():
    hazard, time = (
        fit(replace(every_kind_of_row("weibull", metric, ancillary_covariates=False), offset=None))
        for metric in ("hazard", "time")
    )
    p = np.exp(time.parameters[-1])
    jacobian = np.diag([-p, -p, -p, 1])
    jacobian[:3, 3] = -p * time.parameters[:3]
    assert hazard.parameters == approx(np.diag(jacobian) * time.parameters, abs=1e-10)
    assert hazard.covariance == approx(jacobian @ time.covariance @ jacobian.T, abs=1e-8)


@every_model
@pytest.mark.parametrize("constant", [True, False])
def test_the_scores_sum_to_zero_and_a_start_is_kept(name, metric, constant):
    problem = replace(every_kind_of_row(name, metric, 400), constant=constant)
    found = fit(problem)
    weighted = scores(problem, found.parameters) * problem.weights[:, None]
    assert np.r_[weighted[:, 0] @ problem.designs[0], weighted.sum(axis=0)[int(not constant) :]] == approx(
        0, abs=1e-8
    )
    assert np.isnan(found.null_log_likelihood) != constant
    unmoved = fit(problem, settings=Settings(iterations=0), start=found.parameters + 0.01)
    assert unmoved.parameters == approx(found.parameters + 0.01)
    assert not unmoved.converged


@every_model
def test_units_order_and_the_scale_of_weights_change_nothing(name, metric):
    problem = every_kind_of_row(name, metric, 400, ancillary_covariates=False)
    order, seconds, units = np.random.default_rng(0).permutation(400), 3.15e7, np.array([1e6, 1e-5])
    changed = replace(
        problem,
        **{end: getattr(problem, end)[order] * seconds for end in ("entry", "left", "right")},
        weights=problem.weights[order] * 1e-9,
        offset=problem.offset[order],
        designs=((problem.designs[0][order] + 2000) * units, *problem.designs[1:]),
    )
    found, other = fit(problem), fit(changed)
    assert other.converged and not (other.infinite | other.vague).any()
    assert other.log_likelihood * 1e9 == approx(found.log_likelihood, rel=1e-11)
    assert other.null_log_likelihood * 1e9 == approx(found.null_log_likelihood, rel=1e-11)
    assert other.parameters[:2] * units == approx(found.parameters[:2], rel=1e-8)
    assert errors(other)[:2] * units * 1e-9**0.5 == approx(errors(found)[:2], rel=1e-6)
    per_second = seconds if name == "gompertz" else 1
    assert other.parameters[3:] * per_second == approx(found.parameters[3:], rel=1e-8)


@every_model
def test_splitting_records_changes_nothing(name, metric):
    time, x = simulated(1, 200, extreme)
    ends = np.r_[time / 3, time], np.r_[np.full(200, np.inf), time]
    split = fit(problem_of(name, *ends, np.r_[x, x], metric=metric, entry=np.r_[0 * time, time / 3]))
    whole = fit(problem_of(name, time, time, x, metric=metric))
    assert split.parameters == approx(whole.parameters, abs=1e-9)
    assert split.covariance == approx(whole.covariance, abs=1e-9)


@pytest.mark.parametrize("unit", [1, 3.15e7])
def test_ages_with_late_entry_and_a_steep_shape_in_each_stratum(unit):
    random, group = np.random.default_rng(3), np.arange(2000) % 2
    entry, p = random.uniform(72, 85, 2000), np.where(group, 13, 9)
    age = 85 * ((entry / 85) ** p + random.exponential(size=2000)) ** (1 / p)
    left, right = np.minimum(age, entry + 8) * unit, np.where(age < entry + 8, age, np.inf) * unit
    both = fit(problem_of("weibull", left, right, group, ancillary=[group], entry=entry * unit))
    first, second = (
        fit(problem_of("weibull", left[g::2], right[g::2], entry=entry[g::2] * unit)) for g in (0, 1)
    )
    assert both.converged and not (both.infinite | both.vague).any()
    assert both.log_likelihood == approx(first.log_likelihood + second.log_likelihood, rel=1e-12)
    assert both.parameters[[1, 3]] == approx(first.parameters, rel=1e-8)
    assert errors(both)[[1, 3]] == approx(errors(first), rel=1e-6)
    assert abs(first.parameters[1] - np.log(9)) < 2 * errors(first)[1]


def test_neither_the_cores_nor_the_pilot_fit_change_the_result(monkeypatch):
    problem, fits = every_kind_of_row("loglogistic", "time", 50_000), []
    for threads in "13":
        monkeypatch.setenv("INTERVALE_THREADS", threads)
        fits.append(fit(problem))
    assert (fits[0].parameters == fits[1].parameters).all()
    monkeypatch.setattr(fitting, "MANY_ROWS", 10**9)
    without_pilot = fit(problem)
    assert without_pilot.iterations > fits[0].iterations
    assert without_pilot.parameters == approx(fits[0].parameters, abs=1e-12)


@pytest.mark.parametrize("kappa", [-2, -0.1, 0.4, 2.5])
def test_the_generalised_gamma_finds_its_shape_and_beats_the_models_in_it(kappa):
    time, x = simulated(2, 600, lambda random, n: np.log(random.gamma(kappa**-2, kappa**2, n)) / kappa)
    found = fit(problem_of("ggamma", time, time, x))
    assert found.converged
    assert (np.abs(found.parameters - [0.5, 0, np.log(0.5), kappa]) < 3 * errors(found)).all()
    nested = [fit(problem_of(name, time, time, x)).log_likelihood for name in ("weibull", "lognormal")]
    assert found.log_likelihood >= max(*nested, found.null_log_likelihood)


def test_the_gompertz_finds_a_cured_fraction():
    cumulative = np.random.default_rng(5).exponential(size=2000)
    time = -np.log1p(-np.minimum(cumulative, 0.999))
    found = fit(
        problem_of("gompertz", np.where(cumulative < 1, time, 1e4), np.where(cumulative < 1, time, np.inf))
    )
    assert found.converged
    assert (np.abs(found.parameters - [0, -1]) < 3 * errors(found)).all()


@every_model
@pytest.mark.parametrize("all_failed_early", [False, True])
def test_a_group_without_information_has_an_infinite_coefficient(name, metric, all_failed_early):
    time, x = simulated(4, 200, extreme)
    time, group = 80 * time**0.05, np.arange(200) < 60
    ends = (np.where(group, 0, time), time) if all_failed_early else (time, np.where(group, np.inf, time))
    found = fit(problem_of(name, *ends, np.column_stack([group, x]), metric=metric))
    rest = fit(problem_of(name, time[60:], time[60:], x[60:], metric=metric))
    assert np.flatnonzero(found.infinite).tolist() == [0]
    assert found.parameters[1:] == approx(rest.parameters, rel=1e-6)
    assert errors(found)[1:] == approx(errors(rest), rel=1e-5)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ([3, 3, 3, 2], [3, 3, 3, np.inf]),
        ([1, 2, 0, 2], [3, 4, 5, np.inf]),
        ([0, 0, 3, 3], [3, 3, np.inf, np.inf]),
    ],
)
def test_data_that_one_time_fits(left, right):
    for name in ("weibull", "gompertz", "lognormal", "loglogistic", "ggamma"):
        with pytest.raises(AncillaryNotEstimable, match="could have come at time 3"):
            fit(problem_of(name, left, right))
    assert fit(problem_of("exponential", left, right)).converged


def refusal(problem):
    with pytest.raises(AncillaryNotEstimable) as raised:
        fit(problem)
    return raised.value.parameter, raised.value.direction


@pytest.mark.parametrize(
    ("name", "expected"),
    [("weibull", ("ln_p", 1)), ("gompertz", ("gamma", 1)), ("lognormal", ("lnsigma", -1))],
)
def test_covariates_that_leave_no_spread(name, expected):
    group = np.arange(10) % 2
    assert refusal(problem_of(name, 2.0 + group, 2.0 + group, group)) == expected


def test_a_stratum_whose_shape_runs_off_is_named_by_its_rows():
    time, _ = simulated(6, 30, extreme)
    group = np.arange(30) >= 29
    with pytest.raises(AncillaryNotEstimable) as raised:
        fit(problem_of("lognormal", time, time, group, ancillary=[group]))
    assert raised.value.rows.tolist() == [29]


def test_a_prevalence_that_falls_with_time():
    visit, failed = np.repeat([1.0, 2.0], 10), np.r_[np.arange(10) < 7, np.arange(10) < 4]
    ends = np.where(failed, 0, visit), np.where(failed, visit, np.inf)
    assert refusal(problem_of("weibull", *ends)) == ("ln_p", -1)
    assert refusal(problem_of("lognormal", *ends)) == ("lnsigma", 1)
    assert refusal(problem_of("gompertz", *ends)) == ("gamma", -1)


def test_two_visit_times_cannot_determine_three_parameters():
    visit, failed = np.repeat([1.0, 2.0], 10), np.r_[np.arange(10) < 3, np.arange(10) < 6]
    ends = np.where(failed, 0, visit), np.where(failed, visit, np.inf)
    assert refusal(problem_of("ggamma", *ends)) == ("kappa", 0)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_kappa_that_runs_off(direction):
    time = np.linspace(0.02, 1, 25) ** direction
    assert refusal(problem_of("ggamma", time, time)) == ("kappa", direction)


def test_no_events():
    with pytest.raises(NotEstimable, match="no failures"):
        fit(problem_of("exponential", [1, 2], [np.inf, np.inf]))


def test_cancel_is_looked_for_often_with_a_wide_design():
    class Impatient(Monitor):
        checks = 0

        def check(self):
            self.checks += 1
            if self.checks > 100:
                raise Cancelled

        def iteration(self, number, step, log_likelihood):
            raise AssertionError("The set-up ran through.")

    time, _ = simulated(7, 1000, extreme)
    with pytest.raises(Cancelled):
        fit(problem_of("weibull", time, time, np.random.default_rng(7).normal(size=(1000, 300))), Impatient())
